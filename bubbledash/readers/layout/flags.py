"""Labels that say only yes or no, and so mean what their heading says."""

from collections.abc import Iterable

from bubbledash.readers.cells import vocabulary
from bubbledash.readers.cells.vocabulary import Vocabulary

_YES = Vocabulary("1|1 0|true|t|yes|y|x|ja|j|oui|si|sim|s|tak|wahr|vrai|verdadero|verdadeiro|да|是")
_NO = Vocabulary("0|0 0|false|f|no|n|nein|nee|nej|nei|non|nao|nie|falsch|faux|falso|нет|否")
# Headings under which a yes or no is likely to say whether inflation was taken out.
OF_INFLATION = Vocabulary(
    r"infl\w*|defl\w*|real\w*|reel\w*|nominal\w*|cpi|ipca?|vpi|\w*bereinigt|adj(usted)?|constant\w*"
)


def is_flag(heading: str, texts: Iterable[str]) -> bool:
    """Return whether a label's distinct texts are one yes and one no. A blank may stand for no."""
    distinct = set(texts)
    if len(distinct) != 2 or heading.startswith("\0") or heading in vocabulary.PLACE:
        return False
    return any(map(_YES.is_all_of, distinct)) and any(not text or _NO.is_all_of(text) for text in distinct)


def named(heading: str, text: str) -> str:
    """Return a label for a measure's name: 'Inflation = 1' where '1' alone would say nothing."""
    is_bare = _YES.is_all_of(text) or _NO.is_all_of(text) or (text.isdigit() and len(text) < 3)
    if is_bare and not heading.startswith("\0"):
        return f"{heading.strip()} = {text}"
    return text


def stated_prices(heading: str, text: str) -> str:
    """Return "real" or "nominal" for a yes or no under a heading such as 'Inflation adjusted', or else ''."""
    is_yes = _YES.is_all_of(text)
    if not is_yes and not _NO.is_all_of(text):
        return ""
    kind = vocabulary.real_or_nominal(heading)
    if not kind or is_yes:
        return kind
    return "nominal" if kind == "real" else "real"


def stated_adjustment(heading: str, text: str) -> str:
    """Return the words for a yes or no under a heading such as 'Seasonally adjusted', or else ''."""
    if vocabulary.seasonal(heading) != "adjusted":
        return ""
    return "seasonally adjusted" if _YES.is_all_of(text) else "not seasonally adjusted"
