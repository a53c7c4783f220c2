"""The BIS's tables of countries' credit."""

from bubbledash.panel import Frequency
from bubbledash.readers.options import ReadOptions
from bubbledash.readers.publishers import signatures
from bubbledash.readers.publishers.source import Source

GROUP = "credit"


def _bis(key: str, name: str, table: str, measure: str) -> Source:
    return Source(
        key,
        name,
        "BIS",
        "other",
        rf"{table}_csv_col\.(csv|zip)",
        groups=(GROUP,),
        urls={f"{table}_csv_col.zip": f"https://data.bis.org/static/bulk/{table}_csv_col.zip"},
        frequency=Frequency.QUARTERLY,
        options=ReadOptions(value=measure),
        traits={"publisher": "BIS", "prices": "other"},
    )


HOUSEHOLDS = _bis(
    "bis-household-credit",
    "BIS household credit",
    "WS_TC",
    signatures.BIS_HOUSEHOLD_CREDIT,
)
GAP = _bis("bis-credit-gap", "BIS credit gap", "WS_CREDIT_GAP", signatures.BIS_CREDIT_GAP)
SOURCES = (HOUSEHOLDS, GAP)
