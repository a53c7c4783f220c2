"""Facts about first-level regions that the packages lack: names in use, statistical codes and groupings.

Each entry of `NAMES` is `ISO code=names`, with `|` between names and `;` between entries. The first name is
shown; an entry that starts with `|` keeps ISO's.
"""

NAMES = {
    "AT": "1=|AT11; 2=Carinthia|AT21; 3=Lower Austria|AT12; 4=Upper Austria|AT31; 5=|AT32; 6=Styria|AT22; "
    "7=Tyrol|AT33; 8=|AT34; 9=Vienna|AT13",
    "AU": "QLD=|Qld; VIC=|Vic; TAS=|Tas",
    "BE": "BRU=Brussels|Brussels-Capital|Bruxelles|Brussel|BE1; VLG=Flanders|Flemish Region|Vlaanderen|Flandre|BE2; "
    "WAL=Wallonia|Walloon Region|Wallonie|Waals Gewest|BE3; VAN=Antwerp; VBR=Flemish Brabant; VOV=East Flanders; "
    "VWV=West Flanders; WBR=Walloon Brabant",
    "CA": "QC=|Que.|PQ; NL=|Newfoundland|N.L.; PE=|PEI; BC=|B.C.; ON=|Ont.; AB=|Alta.; SK=|Sask.; MB=|Man.",
    "CH": "BE=Bern; FR=Fribourg; GE=Geneva; GR=Graubünden; VS=Valais; LU=Lucerne; ZH=Zurich",
    "CN": "NM=Inner Mongolia|内蒙古; XZ=Tibet|Xizang|西藏; GX=Guangxi|广西; NX=Ningxia|宁夏; XJ=Xinjiang|新疆",
    "CZ": "10=Prague|Praha|Hlavní město Praha; 20=Central Bohemia; 31=South Bohemia; 32=Plzeň; 41=Karlovy Vary; "
    "42=Ústí nad Labem; 51=Liberec; 52=Hradec Králové; 53=Pardubice; 63=Vysočina; 64=South Moravia; 71=Olomouc; "
    "72=Zlín; 80=Moravia-Silesia",
    "DE": "BW=|DE1; BY=Bavaria|DE2; BE=|DE3; BB=|DE4; HB=|DE5; HH=|DE6; HE=Hesse|DE7; "
    "MV=|Mecklenburg-Western Pomerania|DE8; NI=Lower Saxony|DE9; NW=North Rhine-Westphalia|NRW|DEA; "
    "RP=Rhineland-Palatinate|DEB; SL=|DEC; SN=Saxony|DED; ST=Saxony-Anhalt|DEE; SH=|DEF; TH=Thuringia|DEG",
    "DK": "84=Capital Region|Capital Region of Denmark|DK01; 85=Zealand|DK02; 83=Southern Denmark|DK03; "
    "82=Central Jutland|Central Denmark|DK04; 81=North Jutland|North Denmark|DK05",
    "ES": "AN=Andalusia|ES61; AR=Aragon|ES24; AS=Asturias|ES12; IB=Balearic Islands|Baleares|ES53; "
    "CN=Canary Islands|Islas Canarias|ES70; CB=|ES13; CL=Castile and León|ES41; CM=Castile-La Mancha|ES42; "
    "CT=Catalonia|ES51; VC=Valencian Community|Comunitat Valenciana|ES52; EX=|ES43; GA=|ES11; MD=Madrid|ES30; "
    "MC=Murcia|ES62; NC=Navarre|Navarra|ES22; PV=Basque Country|País Vasco|Euskadi|ES21; RI=|ES23; CE=|ES63; "
    "ML=|ES64; PM=Balearic Islands|Baleares; A=Alicante|Alacant; CS=Castellón|Castelló; V=Valencia; "
    "VI=Álava|Araba; BI=Biscay|Vizcaya; SS=Gipuzkoa|Guipúzcoa; NA=Navarre|Navarra; SE=Seville",
    "FI": "01=Åland|Ahvenanmaa; 02=South Karelia; 03=South Ostrobothnia; 04=South Savo; 06=Kanta-Häme; "
    "07=Central Ostrobothnia; 08=Central Finland; 10=Lapland; 12=Ostrobothnia; 13=North Karelia; "
    "14=North Ostrobothnia; 15=North Savo; 19=Southwest Finland",
    "FR": "20R=Corsica|FRM; BRE=Brittany|FRH; NOR=Normandy|FRD; IDF=|FR1; CVL=|FRB; BFC=|FRC; HDF=|FRE; "
    "GES=Grand Est|FRF; PDL=Pays de la Loire|FRG; NAQ=|FRI; OCC=|FRJ; ARA=|FRK; PAC=|PACA|FRL; 75C=|FR-75",
    "IS": "1=Capital Region|Höfuðborgarsvæðið; 2=Southern Peninsula; 4=Westfjords",
    "IT": "21=Piedmont|ITC1; 23=Aosta Valley|Vallée d'Aoste|ITC2; 25=Lombardy|ITC4; 42=|ITC3; "
    "32=|Trentino-Alto Adige/Südtirol|Trentino-South Tyrol; 34=|ITH3; 36=|ITH4; 45=|ITH5; 52=Tuscany|ITI1; "
    "55=|ITI2; 57=|ITI3; 62=|ITI4; 65=|ITF1; 67=|ITF2; 72=|ITF3; 75=Apulia|ITF4; 77=|ITF5; 78=|ITF6; "
    "82=Sicily|ITG1; 88=Sardinia|ITG2",
    "JP": "13=Tokyo|東京都|東京|Tokyo-to; 26=Kyoto|京都府|Kyoto-fu; 27=Osaka|Osaka-fu; 01=Hokkaido|北海道",
    "KR": "11=Seoul|서울; 26=Busan|부산; 27=Daegu|대구; 28=Incheon|인천; 29=Gwangju|광주; 30=Daejeon|대전; "
    "31=Ulsan|울산; "
    "50=Sejong|세종; 41=Gyeonggi|경기; 42=Gangwon|Gangwon-do|강원; 43=North Chungcheong|Chungbuk|충북|충청북도; "
    "44=South Chungcheong|Chungnam|충남|충청남도; 45=North Jeolla|Jeonbuk|전북|전라북도; "
    "46=South Jeolla|Jeonnam|전남|전라남도; 47=North Gyeongsang|Gyeongbuk|경북|경상북도; "
    "48=South Gyeongsang|Gyeongnam|경남|경상남도; 49=Jeju|Jeju-do|제주",
    "MX": "CMX=Mexico City|CDMX|Distrito Federal; MEX=State of Mexico|Edomex; COA=Coahuila; VER=Veracruz; "
    "MIC=Michoacán; QUE=|Querétaro de Arteaga",
    "NL": "GR=|NL11|PV20; FR=Friesland|NL12|PV21; DR=|NL13|PV22; OV=|NL21|PV23; FL=|NL23|PV24; GE=|NL22|PV25; "
    "UT=|NL31|NL35|PV26; NH=North Holland|NL32|PV27; ZH=South Holland|NL33|NL36|PV28; ZE=|NL34|PV29; "
    "NB=North Brabant|NL41|PV30; LI=|NL42|PV31",
    "NZ": "WGN=Wellington; MWT=Manawatū-Whanganui|Manawatu-Wanganui",
    "PL": "02=Lower Silesia; 04=Kuyavia-Pomerania; 06=Lublin; 08=Lubusz; 10=Łódź; 12=Lesser Poland; "
    "14=Masovia|Mazovia; 16=Opole; 18=Subcarpathia; 20=Podlaskie; 22=Pomerania; 24=Silesia; 26=Świętokrzyskie; "
    "28=Warmia-Masuria; 30=Greater Poland; 32=West Pomerania",
    "SE": "AB=Stockholm; AC=Västerbotten; BD=Norrbotten; C=Uppsala; D=Södermanland; E=Östergötland; F=Jönköping; "
    "G=Kronoberg; H=Kalmar; I=Gotland; K=Blekinge; M=Skåne|Scania; N=Halland; O=Västra Götaland; S=Värmland; "
    "T=Örebro; U=Västmanland; W=Dalarna; X=Gävleborg; Y=Västernorrland; Z=Jämtland",
    "TR": "03=|Afyon; 33=|İçel; 46=|K. Maraş",
}

# Natural Earth's misspellings, and its names for parts of a region.
ATLAS_NAMES = {
    "Meurhe-et-Moselle": "FR-54",
    "Seien-et-Marne": "FR-77",
    "Jervis Bay Territory": "AU-NSW",
    "Reykjavík": "IS-1",
    "North Tipperary": "IE-TA",
    "South Tipperary": "IE-TA",
    "South Dublin": "IE-D",
    "Fingal": "IE-D",
    "Dún Laoghaire–Rathdown": "IE-D",
}

# Code: the atlas's names for it, and then its own names.
UK_REGIONS = {
    "TLC": ("North East", "North East|North East England|UKC|E12000001"),
    "TLD": ("North West", "North West|North West England|UKD|E12000002"),
    "TLE": ("Yorkshire and the Humber", "Yorkshire and the Humber|Yorkshire and Humberside|Yorks & Hside|"
            "Yorks & Humber|Yorkshire|UKE|E12000003"),
    "TLF": ("East Midlands", "East Midlands|East Mids|UKF|E12000004"),
    "TLG": ("West Midlands", "West Midlands|West Mids|UKG|E12000005"),
    "TLH": ("East", "East of England|East|Eastern|Eastern England|UKH|E12000006"),
    "TLI": ("Greater London", "London|Greater London|UKI|E12000007"),
    "TLJ": ("South East", "South East|South East England|UKJ|E12000008"),
    "TLK": ("South West", "South West|South West England|UKK|E12000009"),
    "TLL": ("Wales", "Wales|Cymru|UKL|GB-WLS|W92000004"),
    "TLM": ("Scotland", "Scotland|UKM|GB-SCT|S92000003"),
    "TLN": ("Northern Ireland", "Northern Ireland|N Ireland|UKN|GB-NIR|N92000002"),
}  # fmt: skip
ENGLAND = "England|GB-ENG|E92000001"

# The four areas of Istat's house price index, by the ISO codes of their regions.
ITALIAN_AREAS = {
    "ITC": ("21 23 25 42", "North-west|Nord-ovest"),
    "ITH": ("32 34 36 45", "North-east|Nord-est|ITD"),
    "ITI": ("52 55 57 62", "Centre|Centro|Center|ITE"),
    "ITFG": ("65 67 72 75 77 78 82 88", "South and Islands|Sud e Isole|Mezzogiorno"),
}

# Norway's counties since 2024, by those of before 2018. A few municipalities have changed county since.
NORWAY = {
    "03": ("Oslo", "Oslo"),
    "11": ("Rogaland", "Rogaland"),
    "15": ("Møre og Romsdal", "Møre og Romsdal"),
    "18": ("Nordland", "Nordland"),
    "31": ("Østfold", "Østfold"),
    "32": ("Akershus", "Akershus"),
    "33": ("Buskerud", "Buskerud"),
    "34": ("Hedmark|Oppland", "Innlandet"),
    "39": ("Vestfold", "Vestfold"),
    "40": ("Telemark", "Telemark"),
    "42": ("Aust-Agder|Vest-Agder", "Agder"),
    "46": ("Hordaland|Sogn og Fjordane", "Vestland"),
    "50": ("Sør-Trøndelag|Nord-Trøndelag", "Trøndelag"),
    "55": ("Troms", "Troms"),
    "56": ("Finnmark", "Finnmark"),
}
NORWAY_2020 = {
    "30": ("31 32 33", "Viken"),
    "38": ("39 40", "Vestfold og Telemark"),
    "54": ("55 56", "Troms og Finnmark"),
}

# Türkiye's 26 statistical regions, by the ISO codes of their provinces.
TURKISH_REGIONS = {
    "TR10": "34", "TR21": "59 22 39", "TR22": "10 17", "TR31": "35", "TR32": "09 20 48", "TR33": "45 03 43 64",
    "TR41": "16 26 11", "TR42": "41 54 81 14 77", "TR51": "06", "TR52": "42 70", "TR61": "07 32 15", "TR62": "01 33",
    "TR63": "31 46 80", "TR71": "71 68 51 50 40", "TR72": "38 58 66", "TR81": "67 78 74", "TR82": "37 18 57",
    "TR83": "55 60 19 05", "TR90": "61 52 28 53 08 29", "TRA1": "25 24 69", "TRA2": "04 36 76 75",
    "TRB1": "44 23 12 62", "TRB2": "65 49 13 30", "TRC1": "27 02 79", "TRC2": "63 21", "TRC3": "47 72 73 56",
}  # fmt: skip
