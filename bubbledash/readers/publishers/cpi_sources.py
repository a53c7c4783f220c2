"""The tables of many countries' consumer prices that prices outside the US are deflated by."""

from bubbledash.panel import Frequency
from bubbledash.panel.traits import CONSUMER_PRICES
from bubbledash.readers.options import ReadOptions
from bubbledash.readers.publishers.source import Source

GROUP = "inflation"

SOURCES = (
    Source(
        "bis-cpi",
        "BIS consumer prices",
        "BIS",
        "other",
        r"WS_LONG_CPI_csv_(col|flat)\.(csv|zip)",
        groups=(GROUP,),
        urls={"WS_LONG_CPI_csv_col.zip": "https://data.bis.org/static/bulk/WS_LONG_CPI_csv_col.zip"},
        frequency=Frequency.MONTHLY,
        options=ReadOptions(frequency="monthly"),
        traits={"measure": CONSUMER_PRICES, "publisher": "BIS"},
    ),
    Source(
        "world-bank-inflation",
        "World Bank inflation",
        "World Bank",
        "other",
        r"(API_FP\.CPI\.TOTL\.ZG\w*|world_?bank_(annual_)?inflation)\.(csv|xlsx?|zip)",
        groups=(GROUP,),
        urls={
            "API_FP.CPI.TOTL.ZG.zip": "https://api.worldbank.org/v2/en/indicator/FP.CPI.TOTL.ZG?downloadformat=csv"
        },
        frequency=Frequency.ANNUAL,
        options=ReadOptions(form="growth"),
        traits={"measure": CONSUMER_PRICES, "publisher": "World Bank"},
    ),
)
