"""Invented numbers in the layouts of national statistics offices."""

from itertools import product

from tests.readers.samples import (
    MONTHS,
    QUARTERS,
    UK,
    M,
    Q,
    Y,
    along,
    check,
    comma,
    count,
    each,
    growth,
    level,
    price,
    text,
    workbook,
    zipped,
)

GERMAN_MONTHS = "Januar Februar März April Mai Juni Juli August September Oktober November Dezember"
LAENDER = ["Bayern", "Thüringen", "Hessen"]
INSEE = [
    f"Indice des prix des logements anciens - {place} - Appartements - Base 100 en 2015 - Série CVS"
    for place in ("Paris", "Province", "Agglomération de Lyon")
]


def test_land_registry_full_file():
    header = "Date,RegionName,AreaCode,AveragePrice,Index,IndexSA,1m%Change,12m%Change,AveragePriceSA"
    header += ",SalesVolume,DetachedPrice,DetachedIndex,Detached1m%Change,NewPrice,NewIndex"
    rows = [header.split(",")]
    for (p, name), (t, m) in product(enumerate(UK), M):
        adjusted = [level(p, t, 1), price(p + 5, t)] if p == 2 else ["", ""]
        rows.append([
            m.strftime("01/%m/%Y"), name, f"E1200000{p}", price(p, t), level(p, t), adjusted[0], growth(p, t),
            growth(p + 1, t), adjusted[1], count(p, t), price(p + 7, t), level(p, t, 2), growth(p + 2, t),
            price(p + 9, t), level(p, t, 3),
        ])  # fmt: skip
    check(text(rows), UK, MONTHS)
    check(text(rows), UK, MONTHS, price, value="AveragePrice")


def test_ons_workbook_with_cover_notes_and_flags():
    def table(title, value):
        top = [[title], ["This worksheet contains one table."], ["Time period", *UK]]
        return top + [[m.strftime("%b %Y") + " [r]" * (t > 26), *each(value, t)] for t, m in M]

    data = workbook({
        "Cover": [["UK House Price Index"], ["Published 17 July 2020"], ["Next release 19 August 2020"]],
        "Contents": [["Table", "Title"], [1, "Annual change"], [2, "Index"], [3, "Average price"]],
        "1": table("Table 1: Annual house price percentage change", growth),
        "2": table("Table 2: House price index (January 2015 = 100)", level),
        "3": table("Table 3: Average house price (£)", price),
        "4": table("Table 4: Number of house sales", count),
    })  # fmt: skip
    check(data, UK, MONTHS)
    check(data, UK, MONTHS, price, sheet="3")
    assert "price levels" in " ".join(check(data, UK, MONTHS, growth, sheet="1").notes)


def test_ons_time_series_with_three_frequencies():
    rows = [
        ["Title", "House price index: UK"],
        ["CDID", "HP7X"],
        ["Source dataset ID", "MM23"],
        ["PreUnit", ""],
    ]
    rows += [["Unit", "Index, base year = 100"], ["Release date", "17-07-2020"], ["Important notes", ""]]
    rows += [[y.year, level(4, t)] for t, y in Y] + [[f"{q.year} Q{q.quarter}", level(0, t)] for t, q in Q]
    rows += [[m.strftime("%Y %b").upper(), level(0, t)] for t, m in M]
    check(text(rows, quoted=True), ["House price index: UK"], MONTHS)
    check(text(rows, quoted=True), ["House price index: UK"], QUARTERS, frequency="quarterly")


def test_ons_small_areas_by_year_ending():
    rows = [["Table 2a"], ["Median price paid by local authority, year ending Mar 2015 to Dec 2018"], []]
    ends = [q.end_time.strftime("Year ending %b %Y") for q in QUARTERS]
    rows += [
        ["Region/Country code", "Region/Country name", "Local authority code", "Local authority name", *ends]
    ]
    names = ["Hartlepool", "Darlington", "York"]
    for p, name in enumerate(names):
        rows.append([f"E1200000{p // 2}", UK[p // 2], f"E0600000{p}", name, *along(price, p, Q)])
    check(workbook({"2a": rows}), names, QUARTERS, price)


def test_london_datastore_with_a_row_of_codes():
    rows = [[None, *UK[:2], None, UK[2]], [None, "E09000001", "E09000002", None, "E12000007"]]
    rows += [[m.start_time, price(0, t), price(1, t), None, price(2, t)] for t, m in M]
    check(workbook({"Average price": rows}), UK, MONTHS, price)


def test_abs_time_series_workbook():
    cities = ["Sydney", "Melbourne", "Weighted average of eight capital cities"]
    what = ["", " percentage change from previous quarter"]
    titles = [f"Residential Property Price Index{kind} ;  {city} ;" for kind in what for city in cities]
    first, last = (q.asfreq("M").start_time for q in QUARTERS[[0, -1]])
    rows = [
        [None, *titles],
        ["Unit", *["Index Numbers"] * 3, *["Percent"] * 3],
        ["Series Type", *["Original"] * 6],
    ]
    rows += [["Data Type", *["INDEX"] * 3, *["PERCENT"] * 3], ["Frequency", *["Quarter"] * 6]]
    rows += [["Collection Month", *[3] * 6], ["Series Start", *[first] * 6], ["Series End", *[last] * 6]]
    rows += [["No. Obs", *[16] * 6], ["Series ID", *(f"A8372838{n}L" for n in range(6))]]
    rows += [[q.asfreq("M").start_time, *each(level, t), *each(growth, t)] for t, q in Q]
    index = [["Data Item Description", "Series ID", "Series Start", "Series End", "No. Obs."]]
    index += [[title, f"A8372838{n}L", first, last, 16] for n, title in enumerate(titles)]
    check(workbook({"Index": index, "Data1": rows, "Inquiries": [["Call us"]]}), cities, QUARTERS)


def test_abs_mean_price_is_preferred_to_the_value_of_the_stock():
    kinds = [
        "Value of dwelling stock; Owned by All Sectors",
        "Mean price of dwellings",
        "Number of dwellings",
    ]
    rows = [[None, *(f"{kind} ;  {name} ;" for kind in kinds for name in UK)]]
    rows += [[q.asfreq("M").start_time, *each(price, t), *each(level, t), *each(count, t)] for t, q in Q]
    check(workbook({"Data1": rows}), UK, QUARTERS)


def test_statcan_bulk_zip():
    places = ["Canada", "Toronto, Ontario", "Québec, Quebec"]
    header = (
        "REF_DATE,GEO,DGUID,New housing price indexes,UOM,UOM_ID,SCALAR_FACTOR,SCALAR_ID,VECTOR,COORDINATE"
    )
    rows = [[*header.split(","), "VALUE", "STATUS", "SYMBOL", "TERMINATED", "DECIMALS"]]
    kinds = ["Total (house and land)", "House only", "Land only"]
    for (t, m), (p, place), (k, kind) in product(M, enumerate(places), enumerate(kinds)):
        rows.append([
            m, place, f"2016A00001{p}", kind, "Index, 201612=100", 347, "units", 0, f"v1119554{p}{k}",
            f"{p + 1}.{k + 1}", level(p, t, k), "E" * (k == 2), "", "", 1,
        ])  # fmt: skip
    about = [
        ["Cube Title", "Start Reference Period", "End Reference Period"],
        ["NHPI", "1981-01-01", "2020-06-01"],
    ]
    data = zipped({"18100205.csv": text(rows, encoding="utf-8-sig"), "18100205_MetaData.csv": text(about)})
    check(data, places, MONTHS)
    check(data, places, MONTHS, lambda p, t: level(p, t, 2), value="Land only")


def test_statcan_as_displayed():
    places = ["Canada", "Atlantic Region", "Ontario"]
    rows = [
        ["New housing price index, monthly 1 2"],
        ["Frequency: Monthly"],
        ["Table: 18-10-0205-01"],
        [],
        [],
    ]
    rows += [["", "Total (house and land)"], ["Geography", *(m.strftime("%B %Y") for m in MONTHS)]]
    rows += [["", "Index, 201612=100"]]
    rows += [[name, *(f"{v}{'E' * (p == 1)}" for v in along(level, p, M))] for p, name in enumerate(places)]
    rows += [[], ["Symbol legend:"], ["E", "use with caution"], ["Footnotes:"], [1, "Revised in 2017."]]
    check(text(rows, quoted=True), places, MONTHS)


def test_insee_series_down_newest_first():
    rows = [["Libellé", *(c for title in INSEE for c in (title, "Codes"))]]
    rows += [["idBank", *(c for n in range(3) for c in (f"01056701{n}", ""))]]
    rows += [["Dernière mise à jour", *["28/02/2019 08:45", ""] * 3], ["Période", *[""] * 6]]
    for t, q in Q[::-1]:
        rows.append(
            [f"{q.year}-T{q.quarter}", *(c for v in each(level, t) for c in (v, "P" if t > 14 else "A"))]
        )
    assert not check(text(rows, ";", quoted=True), ["~Paris", "~Province", "~Lyon"], QUARTERS).rejected


def test_insee_series_across_with_rows_of_codes():
    rows = [
        [
            "Libellé",
            "idBank",
            "Dernière mise à jour",
            "Période",
            *(f"{q.year}-T{q.quarter}" for q in QUARTERS),
        ]
    ]
    for p, title in enumerate(INSEE):
        rows += [[title, f"01056701{p}", "28/02/2019 08:45", "", *along(level, p, Q)]]
        rows += [["Codes", "", "", "", *"A" * 16]]
    assert not check(text(rows, ";", quoted=True), ["~Paris", "~Province", "~Lyon"], QUARTERS).rejected


def test_destatis_table_with_years_over_quarters():
    rows = [["GENESIS-Tabelle: 61262-0002"], ["Häuserpreisindex: Deutschland, Quartale"], ["(2015=100)"]]
    rows += [["", *(q.year if q.quarter == 1 else "" for q in QUARTERS)]]
    rows += [["", *(f"{q.quarter}. Quartal" for q in QUARTERS)]]
    rows += [[name, *map(comma, along(level, p, Q))] for p, name in enumerate(LAENDER)]
    rows += [["__________"], ["© Statistisches Bundesamt (Destatis), 2019"], ["Stand: 12.03.2019 / 10:15:02"]]
    check(text(rows, ";", "cp1252"), LAENDER, QUARTERS)


def test_destatis_table_with_named_months():
    rows = [["Tabelle: 61111-0002"], ["", "", "Häuserpreisindex", "Veränderung zum Vorjahresmonat"]]
    rows += [["", "", "2015=100", "in (%)"]]
    for t, m in M:
        rows.append(
            [m.year, GERMAN_MONTHS.split()[m.month - 1], comma(level(0, t)), "+" + comma(growth(0, t))]
        )
    check(text([*rows, [2020, "Juli", "...", "..."]], ";", "cp1252"), ["~Häuserpreisindex"], MONTHS)


def test_destatis_flat_file():
    header = ["Statistik_Code", "Statistik_Label", "Zeit_Code", "Zeit_Label", "Zeit"]
    header += [f"{n}_{a}_{b}" for n in (1, 2) for a in ("Merkmal", "Auspraegung") for b in ("Code", "Label")]
    header += [
        "PRE026__Haeuserpreisindex__2015=100",
        "PRE026__Haeuserpreisindex__q",
        "CH04__Veraenderung__Prozent",
    ]
    rows = [header]
    for (t, q), (p, name) in product(Q, enumerate(LAENDER)):
        rows.append([
            61262, "Preisindizes für Wohnimmobilien", "JAHR", "Jahr", q.year, "DLAND", "Bundesländer",
            f"0{p + 1}", name, "QUARTG", "Quartale", f"QUART{q.quarter}", f"{q.quarter}. Quartal",
            comma(level(p, t)), "e", comma(growth(p, t)),
        ])  # fmt: skip
    check(text(rows, ";"), LAENDER, QUARTERS)


def test_cbs_open_data_with_years_among_quarters():
    header = (
        "ID;RegioS;Perioden;PrijsindexVerkoopprijzen_1;OntwikkelingTOVVoorgaandePeriode_2;VerkochteWoningen_4"
    )
    rows = [[*header.split(";"), "GemiddeldeVerkoopprijs_7", "TotaleWaardeVerkoopprijzen_8"]]
    names = ["NL01", "PV20", "GM0363"]
    for (p, name), (t, q) in product(enumerate(names), Q):
        values = [f"{level(p, t):8}", growth(p, t), count(p, t), price(p, t), count(p, t) * 3]
        rows.append([len(rows) - 1, f"{name:6}", f"{q.year}KW0{q.quarter}", *values])
        if q.quarter == 4:
            rows.append([len(rows) - 1, f"{name:6}", f"{q.year}JJ00", level(p, t, 1), *values[1:]])
    check(text(rows, ";", quoted=True), names, QUARTERS)


def test_cbs_statline():
    rows = [
        ["Regio's", "Perioden", "Prijsindex verkoopprijzen (2015=100)", "Ontwikkeling t.o.v. een jaar (%)"]
    ]
    names = ["Nederland", "Groningen (PV)", "Amsterdam"]
    for (p, name), (t, q) in product(enumerate(names), Q):
        when = f"{q.year} {q.quarter}e kwartaal{'*' * (t > 13)}"
        rows.append([name, when, comma(level(p, t)), comma(growth(p, t))])
    check(text([*rows, ["Bron: CBS"]], ";"), names, QUARTERS)


def test_ine_with_three_decimals_and_a_blank_for_the_nation():
    header = "Total Nacional;Comunidades y Ciudades Autónomas;General, vivienda nueva y de segunda mano"
    rows = [[*header.split(";"), "Índices y tasas", "Periodo", "Total"]]
    places = ["", "01 Andalucía", "13 Madrid, Comunidad de"]
    kinds = ["General", "Vivienda nueva", "Vivienda segunda mano"]
    measures = ["Índice", "Variación anual"]
    for (p, place), (k, kind), what, (t, q) in product(
        enumerate(places), enumerate(kinds), measures, Q[::-1]
    ):
        value = level(p, t, k) if what == "Índice" else growth(p, t)
        rows.append(["Nacional", place, kind, what, f"{q.year}T{q.quarter}", comma(f"{value:.3f}")])
    check(text(rows, ";", "cp1252"), ["Nacional", *places[1:]], QUARTERS)


def test_pxweb_with_the_measure_before_each_date():
    names = ["Hele landet", "Oslo med Bærum", "Bergen"]
    rows = [["07221: Prisindeks for brukte boliger, etter region og kvartal"], []]
    kinds = ["Prisindeks for brukte boliger", "Prisindeks for brukte boliger, sesongjustert"]
    rows += [["region", "boligtype", *(f"{kind} {q.year}K{q.quarter}" for kind in kinds for q in QUARTERS)]]
    for p, name in enumerate(names):
        rows.append([name, "Alle boligtyper", *(level(p, t, k) for k in (1, 0) for t, _ in Q)])
    check(text(rows, ";", "cp1252"), names, QUARTERS)


def test_cso_ireland():
    header = "STATISTIC,Statistic Label,TLIST(M1),Month,C02803V03373,Type of Residential Property,UNIT,VALUE"
    rows = [header.split(",")]
    names = ["National - all residential properties", "Dublin - houses", "Dublin - apartments"]
    kinds = [("Residential Property Price Index", "Base 2015=100", level), ("Percentage Change", "%", growth)]
    for (k, (kind, unit, value)), (t, m), (p, name) in product(enumerate(kinds), M, enumerate(names)):
        when = [m.strftime("%Y%m"), m.strftime("%Y %B")]
        rows.append([f"HPM09C0{k + 1}", kind, *when, f"0{p}" if p else "-", name, unit, value(p, t)])
    check(text(rows), names, MONTHS)


def test_bls_table_of_years_by_months():
    rows = [["Series Id:", "CUUR0000SEHA"], ["Base Period:", "1982-84=100"], ["Years:", "2018 to 2020"], []]
    rows += [["Year", *(m.strftime("%b") for m in MONTHS[:12]), "Annual", "HALF1", "HALF2"]]
    for y in range(3):
        months = (level(0, t) if t < 30 else None for t in range(12 * y, 12 * y + 12))
        rows.append([2018 + y, *months, 300 + y, 310 + y, 320 + y])
    check(workbook({"BLS Data Series": rows}), ["~"], MONTHS)
