"""Finds the encoding of a text file."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import islice

from bubbledash.errors import InputError

CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp850", "mac_roman")
CODE_PAGES_ASIAN = ("cp932", "gb18030", "cp949", "big5")

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(
    rb"""(?:<meta[^>]*charset|<\?xml[^>]*encoding|CODEPAGE)=["']?([\w-]+)""", re.IGNORECASE
)
# Files that declare these standards are written in Windows' supersets of them.
_SUPERSETS = {"iso8859-1": "cp1252", "gb2312": "gb18030", "euc_kr": "cp949", "shift_jis": "cp932"}
# What other code pages look like in cp1252: symbols inside words, or runs of accented letters.
_GARBLED = re.compile(
    r"[^\W\d][ƒ‡ˆ‰‹›Ÿ¡¢£¤¥¦§¨¬¯±¸¼½¾¿„‚]+[^\W\d]|[£¥¯³Œ][a-zà-ÿ]{3}|[À-ÿ]{4}|[a-z][³¹ŠŽ][a-z]|\ufffd"
)
# Accented letters that occur together in one country's files. The first code page that yields only such letters wins.
_ALPHABETS = (
    ("cp1252", "àâçéèêëîïôùûüÿœæäöß áàâãçéèêíïóòôõúüñºª àèéìòù åäöæøéüšž"),
    ("cp1254", "çğıİöşüâî"),
    ("cp1250", "ąćęłńóśźż áčďéěíňóřšťúůýž áäčďéíľňóôšťúýž áéíóöőúüű ăâîşţ čćđšž"),
    ("cp1257", "ąčęėįšųūž āčēģīķļņšūž"),
)
# For each Asian code page: the bytes of its everyday characters, and some that are frequent in tables of places.
_EVERYDAY = {
    "cp932": (rb"[\x81-\x83\x88-\x98].", "県都府市区年月"),
    "cp949": (rb"[\xa1-\xa3\xb0-\xc8][\xa1-\xfe]", "시도구군국서울산주전대아스리라지수"),
    "gb18030": (rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]", "市省区县国京津海广南北东江城成都安价格年"),
    "big5": (rb"[\xa1\xa4-\xc6].", "市縣區國台臺北中南新高年"),
}


@contextmanager
def explaining(encoding: str) -> Iterator[None]:
    """Turn a failure to decode into an error that says what to do."""
    try:
        yield
    except UnicodeError:
        raise InputError(f"The text is not valid {encoding}. Give its encoding, such as cp1252.") from None
    except LookupError:
        raise InputError(f"There is no text encoding '{encoding}'. Try utf-8 or cp1252.") from None


def settle(data: bytes, given: str | None, dos: bool = False) -> tuple[bytes, str, bool]:
    """Return the bytes to decode, their encoding, and whether it is a guess. `dos` says to expect DOS text."""
    encoding = given or _evident(data)
    if encoding:
        return data, encoding, False
    mended = _mended_utf8(data)
    if mended:
        return mended, "utf-8", False
    declared = _DECLARED.search(data[:4000])
    if declared:
        with suppress(LookupError, UnicodeError):
            name = codecs.lookup(declared[1].decode()).name
            encoding = _SUPERSETS.get(name, name)
            data.decode(encoding)
            return data, encoding, False
    return data, _guess_code_page(data, dos), True


def _evident(data: bytes) -> str:
    """Return the Unicode encoding that the bytes show, or ''."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > 0.7 * len(zeros) and head.count(0) < 0.55 * len(head):
            return encoding
    try:
        pieces = (data[start : start + 2**20] for start in range(0, len(data), 2**20))
        for _ in codecs.iterdecode(pieces, "utf-8"):
            pass
    except UnicodeError:
        return ""
    return "utf-8"


def _mended_utf8(data: bytes) -> bytes | None:
    """Return UTF-8 into which a few cp1252 bytes were pasted, made whole; None for any other text."""
    text = data.decode("utf-8", "surrogateescape")
    stray = re.compile("[\udc80-\udcff]")
    if _asian_code_page(_non_ascii_cells(data)) or 5 * len(re.findall("[À-ÿ]", text)) < len(
        stray.findall(text)
    ):
        return None
    return stray.sub(lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", "replace"), text).encode()


def _guess_code_page(data: bytes, dos: bool) -> str:
    sample = _non_ascii_cells(data)
    asian = _asian_code_page(sample)
    if asian:
        return asian
    # Many programs write Windows text where DOS text is due. The two keep their accented letters in different bytes.
    dos_letters = re.findall(rb"(?<=[A-Za-z])[\x80-\xa5]|[\x80-\xa5](?=[A-Za-z])", sample)
    if dos and len(dos_letters) > len(re.findall(rb"[\xc0-\xff]", sample)):
        return "cp850"
    for encoding, alphabets in _ALPHABETS:
        letters = set(re.findall(r"[^\x00-\x7f\xa0€°–—’“”]", sample.decode(encoding, "replace")))
        if any(letters <= set(alphabet + alphabet.upper()) for alphabet in alphabets.split()):
            return encoding
    if not _GARBLED.search(sample.decode("cp1252", "replace")):
        return "cp1252"
    from charset_normalizer import from_bytes

    ranked = [match.encoding for match in from_bytes(sample, cp_isolation=[*CODE_PAGES, *CODE_PAGES_ASIAN])]
    return ranked[0] if ranked else "latin-1"


def _asian_code_page(sample: bytes) -> str:
    """Return the code page in which the sample is everyday Chinese, Japanese or Korean, or ''.

    Two names are enough for this, where a statistical detector needs sentences.
    """
    scores = {}
    for encoding, (everyday, frequent) in _EVERYDAY.items():
        with suppress(UnicodeError):
            text = sample.decode(encoding)
            letters = re.findall(r"[^\x00-\x7f]", text)[:500]
            # An accent in a Latin word also makes a character, but a lone one.
            in_words = sum(map(len, re.findall(r"[^\x00-\x7f]{2,}", text)))
            usual = sum(bool(re.fullmatch(everyday, letter.encode(encoding), re.S)) for letter in letters)
            if usual >= 0.75 * len(letters) and in_words > 0.6 * len(letters):
                scores[encoding] = (usual + sum(letter in frequent for letter in letters)) / len(letters)
    return max(scores, key=scores.__getitem__, default="")


def _non_ascii_cells(data: bytes) -> bytes:
    """Return the distinct cells that are not ASCII, since columns of digits mislead a detector."""
    cells: dict[bytes, None] = {}
    for found in islice(re.finditer(rb'[\x80-\xff][^\t\r\n,;"<>]*', data), 5000):
        before = re.split(rb'[\t\r\n,;"<>]', data[max(0, found.start() - 60) : found.start()])[-1]
        cells[before + found[0]] = None
    return b" ".join(cells)[:100_000]
