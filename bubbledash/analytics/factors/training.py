"""Chooses the bubble-free training sample on which the cross-sectional method estimates its loadings."""

import numpy as np
import pandas as pd

from bubbledash.analytics.factors.principal import Spectrum, cross_section
from bubbledash.analytics.factors.settings import FactorSettings
from bubbledash.analytics.stamping import run_stamping
from bubbledash.errors import InputError, SampleTooShortError
from bubbledash.panel import Panel, periods
from bubbledash.wording import extent

MIN_TRAINING = 12
_REMEDY = (
    "Start the sample in calmer years, set End of training (training_end) by hand, or use PANIC, which "
    "needs no training sample but can take local bubbles for a national one."
)


def training_length(levels: np.ndarray, index: pd.Index, settings: FactorSettings) -> tuple[int, list[str]]:
    """Return how many periods train the loadings, and what to tell the user about the choice."""
    if settings.method == "panic":
        return len(index), [
            "PANIC learns from the whole sample, booms included. Where regions have bubbles of their own, "
            "it reports a national one and misses theirs; CS2 guards against that."
        ]
    length, notes = (
        _by_hand(index, settings.training_end) if settings.training_end else _by_test(levels, index, settings)
    )
    if length < MIN_TRAINING:
        raise SampleTooShortError(
            f"The training sample would have {length} periods, and at least {MIN_TRAINING} are needed. {_REMEDY}",
            MIN_TRAINING,
        )
    return length, notes


def _by_hand(index: pd.Index, end: str) -> tuple[int, list[str]]:
    length = periods.between(index, last=end).stop
    if length == 0 or periods.between(index, first=end).start == len(index):
        raise InputError(f"End of training ({end}) is outside the periods in use, {extent(index)}.")
    return length, ["The training sample was set by hand, and was not checked for bubbles."]


def _by_test(levels: np.ndarray, index: pd.Index, settings: FactorSettings) -> tuple[int, list[str]]:
    """Return the periods up to the first episode, and any doubt. A rise or a fall would bend the loadings."""
    if settings.method == "cs1":
        name, guide = "The mean price", levels.mean(axis=1)
    else:
        loadings = Spectrum.of(np.diff(levels, axis=0)).loadings(1)
        name, guide = "The first PANIC factor", cross_section(levels, loadings)[:, 0]
    stamping = settings.stamping()
    if settings.training_lags is not None:
        stamping = stamping.replace(lags=settings.training_lags)
    stamps = run_stamping(Panel(pd.DataFrame({name: guide})), stamping)
    starts = stamps.episodes["start"][~stamps.episodes["from_recheck"]]
    if starts.empty:
        return len(index), [
            f"{name} has no explosive episode, so training is the whole sample, as in PANIC. If you know of a "
            "boom, set End of training (training_end) before it."
        ]

    start, test = int(starts.iloc[0]), stamps.summary.iloc[0]
    calm = start - int(stamps.statistic[name].notna().argmax())
    when = periods.label(index[start])
    if calm == 0:
        raise SampleTooShortError(
            f"There is no calm stretch to train on. {name} is already explosive at {when}, the first date "
            f"that can be tested, so a bubble may run from the very start. {_REMEDY}",
            MIN_TRAINING,
        )
    if calm >= test["min_duration"]:
        return start + 1, []
    return start + 1, [
        f"{name} turns explosive at {when}, just after the first date that can be tested. The boom may have "
        "begun inside the training sample, which would make local bubbles look national."
    ]
