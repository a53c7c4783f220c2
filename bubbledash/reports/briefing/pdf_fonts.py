"""The fonts of a PDF briefing, and which of them draws each letter."""

import html
import io
import itertools
import unicodedata
from functools import cache
from pathlib import Path

import matplotlib
from fontTools import ttLib
from fontTools.varLib.instancer import instantiateVariableFont
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.cidfonts import UnicodeCIDFont
from reportlab.pdfbase.ttfonts import TTFont

from bubbledash.resources import ASSETS

TEXT, STRONG, HEADING = "Briefing-Text", "Briefing-Strong", "Briefing-Heading"
# Each font's file and weight, and the one of matplotlib's that has the letters beyond Western Europe's.
_FONTS = {
    TEXT: ("inter.woff2", 400, "DejaVuSans"),
    STRONG: ("inter.woff2", 600, "DejaVuSans-Bold"),
    HEADING: ("source-serif-4.woff2", 600, "DejaVuSerif-Bold"),
}
# Fonts that a PDF names and its reader supplies, each with the encoding that lists its letters.
_EAST_ASIAN = {"STSong-Light": "gbk", "HeiseiKakuGo-W5": "shift_jis", "HYGothic-Medium": "euc_kr"}
_BY_THE_READER = "Chinese, Japanese and Korean letters show only if your PDF reader has fonts for them."
_BY_NUMBER = "Letters that this PDF cannot draw are given by their Unicode numbers, in square brackets."


class Lettering:
    """Sets one document's text, and records the letters that it could not embed."""

    def __init__(self) -> None:
        self._letters = _registered()
        self._doubts: set[str] = set()

    @property
    def notice(self) -> str:
        """What a reader should know of the letters set so far, or nothing."""
        if not self._doubts:
            return ""
        return " ".join([*sorted(self._doubts), "The HTML and Word briefings have every letter."])

    def markup(self, text: object, font: str) -> str:
        """Return plain text as the markup of a ReportLab paragraph."""
        return "".join(
            f'<font name="{name}">{html.escape(run, quote=False)}</font>'
            for name, run in self._runs(text, font)
        )

    def width(self, text: object, font: str, size: float) -> float:
        """Return the text's width on one line, in points."""
        return sum(pdfmetrics.stringWidth(run, name, size) for name, run in self._runs(text, font))

    def _runs(self, text: object, font: str) -> list[tuple[str, str]]:
        drawn = [self._drawn(letter, font) for letter in unicodedata.normalize("NFC", str(text))]
        groups = itertools.groupby(drawn, key=lambda pair: pair[0])
        return [(name, "".join(letter for _, letter in pairs)) for name, pairs in groups]

    def _drawn(self, letter: str, font: str) -> tuple[str, str]:
        """Return the font for a letter, and what to write in it."""
        if unicodedata.category(letter) in ("Cc", "Cs"):
            return font, " "
        # ReportLab would set a right-to-left word backwards.
        if unicodedata.bidirectional(letter) not in ("R", "AL"):
            for name in (font, _FONTS[font][2], _FONTS[TEXT][2]):
                if ord(letter) in self._letters[name]:
                    return name, letter
        for name, encoding in _EAST_ASIAN.items():
            if unicodedata.east_asian_width(letter) in ("W", "F") and letter.encode(encoding, "ignore"):
                self._doubts.add(_BY_THE_READER)
                return name, letter
        self._doubts.add(_BY_NUMBER)
        return font, f"[U+{ord(letter):04X}]"


@cache
def _registered() -> dict[str, frozenset[int]]:
    """Register the fonts with ReportLab, and return the code points of each embedded one."""
    folder, fonts = Path(matplotlib.get_data_path()) / "fonts" / "ttf", []
    for name, (file, weight, fallback) in _FONTS.items():
        fonts += [TTFont(name, _at_weight(file, weight, name)), TTFont(fallback, folder / f"{fallback}.ttf")]
    for font in [*fonts, *map(UnicodeCIDFont, _EAST_ASIAN)]:
        pdfmetrics.registerFont(font)
    # ReportLab's subsets cannot name a letter beyond the first 65,536.
    return {font.fontName: frozenset(at for at in font.face.charToGlyph if at < 0xFFFF) for font in fonts}


def _at_weight(file: str, weight: int, name: str) -> io.BytesIO:
    """Return one weight of a variable web font, as the TrueType file that a PDF can embed."""
    font = ttLib.TTFont(ASSETS / "fonts" / file)
    # ReportLab reads none of these, and they take most of the time.
    for table in ("GDEF", "GPOS", "GSUB", "HVAR"):
        del font[table]
    instantiateVariableFont(font, {"wght": weight}, inplace=True)
    # ReportLab takes two fonts with one PostScript name for the same font.
    for record in font["name"].names:
        if record.nameID == 6:
            record.string = name
    font.flavor, saved = None, io.BytesIO()
    font.save(saved)
    saved.seek(0)
    return saved
