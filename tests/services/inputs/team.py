"""A made-up library whose right answers are plain: prices, incomes and consumer prices grow at fixed rates."""

import numpy as np
import pandas as pd

from bubbledash.readers import ReadOptions, read_files
from bubbledash.services.accounts.users import User
from bubbledash.services.library.datasets import Dataset
from bubbledash.services.workspace import Workspace

YEARS = pd.period_range("1991", "2020", freq="Y")
STATES, COUNTRIES = ("Texas", "Ohio", "Utah", "Iowa"), ("France", "Japan", "Peru")
USERS = {"ann": "analyst", "bob": "analyst", "val": "viewer"}


def table(name, places, rate, index=YEARS):
    values = 100 * (1 + rate) ** np.arange(len(index))
    frame = pd.DataFrame({place: values * (1 + at) for at, place in enumerate(places)}, index)
    return [(f"{name}.csv", frame.to_csv(index_label="date").encode())]


def inflation(name, rate):
    codes = dict(zip(COUNTRIES, ("FRA", "JPN", "PER"), strict=True))
    # Steady in the middle years only: a constant would not be read as a rate.
    rates = {
        year: 100 * rate + (0 if 2000 < year.year < 2010 else 3 * np.sin(2 * year.year)) for year in YEARS
    }
    rows = (f"{country},{code},{year},{rates[year]}\n" for country, code in codes.items() for year in YEARS)
    return [(f"{name}.csv", ("Country,Country Code,Year,CPI\n" + "".join(rows)).encode())]


def desk(services, user):
    return Workspace(services, User(user, USERS[user]))


def upload(workspace, files, kind=None):
    return workspace.uploads.save(workspace.uploads.start(files), ReadOptions(), kind=kind).id


def publisher(services, key, files, kind="other"):
    record = Dataset(key, key, publisher_key=key, kind=kind, origin="download")
    return services.library.put(record, files, read_files(files).panel).id


def growth(frame):
    """Return the growth of each series in a year in the middle of the sample."""
    return set((frame.loc["2005"] / frame.loc["2004"] - 1).round(4).to_numpy().ravel())
