"""Keys under which the spellings of one place's name are equal, in any language."""

import re
import unicodedata

SHORT_FORMS = {"saint": "st", "sankt": "st", "fort": "ft", "mount": "mt"}
_LETTERS = str.maketrans({"ø": "o", "ł": "l", "ı": "i", "æ": "ae", "œ": "oe", "ð": "d", "đ": "d", "þ": "th"})
# Words that say what sort of place it is, or only join other words.
_FILLERS = frozenset(
    """the of and de del la du des di e y et og och und
    region regione regiao province provincia provincie provinz prefecture state estado county co canton kanton
    voivodeship voivodship wojewodztwo woj lan fylke maakunta kraj land bundesland freistaat gewest departement
    comunidad comunitat autonoma foral principado autonomous municipality pv sheng shi ken ili""".split()  # noqa: SIM905
)
_ISO_CODE = re.compile(r"[A-Z]{2}-[A-Z\d]{1,3}")
_EASTERN_SUFFIX = re.compile(
    r"(?<=\w\w)(壮族自治区|回族自治区|维吾尔自治区|自治区|省|市|県|府|특별자치[시도]|특별시|광역시|시|도)$"
)


def plain_words(text: str) -> list[str]:
    """Return the words in lower case, without accents, and with "Saint" and its like cut short."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    words = re.findall(r"[^\W_]+", re.sub(r"['’]|(?<=\b\w)\.(?=\w\b)", "", plain))
    return [SHORT_FORMS.get(word, word) for word in words]


def name_key(text: str) -> str:
    """Return the name without case, accents, punctuation, "the", "of", "and" or word order."""
    words = plain_words(text)
    return " ".join(sorted([word for word in words if word not in ("the", "of", "and")] or words))


def run_together(text: str) -> str:
    """Return the name's letters alone, so that "De Kalb" is "DeKalb", and "Sainte Genevieve" "Ste. Genevieve"."""
    return "".join("ste" if word == "sainte" else word for word in plain_words(text) if word != "and")


def place_key(text: str) -> str:
    """Return the name's key, also without words such as "province", "län" and "省"."""
    if _ISO_CODE.fullmatch(text):
        return text.lower()  # The hyphen matters: TR-52 is Ordu, and TR52 is Konya's region.
    # Chinese tables pad short names with spaces.
    text = _EASTERN_SUFFIX.sub("", re.sub(r"(?<=[一-鿿])\s+", "", text.strip()))
    words = [word.translate(_LETTERS) for word in plain_words(text)]
    return " ".join(sorted([word for word in words if word not in _FILLERS] or words))
