"""Prices whose stages can be told by eye."""

from functools import cache

import numpy as np
import pandas as pd

import bubbledash as bd
from bubbledash.geo.regions import with_regions
from bubbledash.reports.monitor.findings import stage_history

INDEX = pd.period_range("1990Q1", "2012Q4", freq="Q")


def path(boom, seed=0):
    """Flat until 1999, then rising ever faster by `boom` in all until 2005, flat in 2006, and falling back."""
    rise = 1.15 ** np.arange(24)
    growth = np.r_[
        np.zeros(40), np.log1p(boom) * rise / rise.sum(), np.zeros(6), np.full(22, -np.log1p(boom) / 22)
    ]
    return 100 * np.exp(np.cumsum(growth + np.random.default_rng(seed).normal(0, 0.002, len(INDEX))))


@cache
def cycle(*names):
    """The first series doubles, the second rises 60%, and the rest stay flat."""
    booms = [1.0, 0.6, *[0] * len(names)]
    frame = pd.DataFrame({name: path(booms[at], at) for at, name in enumerate(names)}, INDEX)
    panel = with_regions(bd.Panel(frame, traits={"prices": "real"}))
    return stage_history(bd.monitor(panel), panel)
