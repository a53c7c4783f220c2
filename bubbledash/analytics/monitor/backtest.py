"""The track record: what followed each stage and each band of risk, on the user's own data."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from bubbledash.analytics.core import runtime
from bubbledash.analytics.core.result import Result
from bubbledash.analytics.monitor import events
from bubbledash.analytics.monitor.distribution import HORIZONS
from bubbledash.analytics.monitor.outcomes import bust_ahead, change_ahead
from bubbledash.analytics.monitor.result import Monitor
from bubbledash.analytics.monitor.risk import BAND_EDGES, BUST_FALL, BUST_YEARS, RISK_BANDS, band_codes
from bubbledash.analytics.monitor.scores import Scored
from bubbledash.analytics.monitor.settings import MonitorSettings
from bubbledash.analytics.monitor.stages import BOOM, STAGES, STALLED
from bubbledash.analytics.monitor.trust import MISLED, in_sample_note
from bubbledash.errors import InputError
from bubbledash.panel import periods
from bubbledash.settings import Settings, option, takes

# The stages in order of danger, for ranking: quiet, mild, rising, falling, boom, stalled.
_DANGER = np.array([0, 1, 2, 4, 5, 3, np.nan])
_CALIBRATION_EDGES = (0.025, 0.05, 0.1, 0.2, 0.35, 0.5)
GROWTH_YEARS = 5
# The share of outcomes that each band of the fan should hold.
FAN_BANDS = (0.5, 0.9)


class RecordSettings(Settings):
    """What counts as a bust, and as a warning."""

    fall: float = option(
        BUST_FALL,
        "Size of a bust",
        "A bust is a fall in prices of more than this. 0.2 is 20%.",
        ge=0.02,
        le=0.9,
    )
    years: int = option(BUST_YEARS, "Horizon", "The years within which the fall must come.", ge=1, le=15)
    warning: Literal["stage", "risk"] = option(
        "stage",
        "Warning",
        "What the lists of busts and false alarms count as a warning.",
        choices={"stage": "Boom or stalled", "risk": "Elevated or high risk"},
    )

    @property
    def outlook_years(self) -> int:
        """The horizon of the chance that is scored: the outlook reaches no further than five years."""
        return min(self.years, HORIZONS[-1])


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TrackRecord(Result):
    """How the monitor's warnings fared. Rates count only dates whose horizon has run.

    `low` and `high` bound a 90% interval over samples of whole years and whole series. They are blank where
    the history is under two horizons long, or where every date had the same outcome.

    Attributes
    ----------
    rates : DataFrame
        For each stage and band: its `dates`, the `rate` at which a bust followed, the median change in
        prices over the horizon, and the separate `spells` behind them.
    busts : DataFrame
        Each bust's top, trough and fall, its first warning, and that warning's lead on the top.
    warnings : DataFrame
        Each spell of warnings, and its outcome: "bust followed", "false alarm" or "still open".
    scores : DataFrame
        The same scores for the stage, the risk, exuberance alone and growth over five years. The risk's area is
        that of the chance of this fall within these years, or within five if they are more.
    calibration : DataFrame
        The mean of that chance, as `risk`, against the rate at which such a fall followed.
    coverage : DataFrame
        For each horizon in `years` and each central `band` of the outlook: the `dates` whose outcome is known, and
        the shares of them that it `held`, or that ended `below` or `above` it.
    usual_rate : float
        The rate at which a bust followed any date.
    monitor_settings : MonitorSettings
        The settings of the stages.
    """

    settings: RecordSettings
    monitor_settings: MonitorSettings
    rates: pd.DataFrame
    busts: pd.DataFrame
    warnings: pd.DataFrame
    scores: pd.DataFrame
    calibration: pd.DataFrame
    coverage: pd.DataFrame
    usual_rate: float

    def tables(self) -> dict[str, pd.DataFrame]:
        names = ("rates", "busts", "warnings", "scores", "calibration", "coverage")
        return {name: getattr(self, name) for name in names}

    def heading(self) -> str:
        row = self.scores.loc[self.settings.warning]
        return (
            f"Track record: {row['warned']:.0f} of {row['busts']:.0f} busts warned of by the top, "
            f"{row['false_alarms']:.0f} false alarms, {row['open']:.0f} warnings still open"
        )


def run_record(result: Monitor, settings: RecordSettings) -> TrackRecord:
    """Return the track record of a monitor's result. The risk is left out where it is withheld."""
    if not result.has_stages:
        raise InputError(f"There is no track record without stages. {next(iter(result.skipped.values()))}")
    has_risk = "risk" not in result.withheld
    if settings.warning == "risk" and not has_risk:
        raise InputError(f"{result.withheld['risk']} Choose the stages as the warning.")
    # From its first value that is not positive, a series is no price.
    prices = result.data.mask((result.data <= 0).cummax())
    coverage = _coverage(result, prices.to_numpy())
    staged = result.codes.notna().to_numpy()
    history = events.History.of(prices, staged, result.per_year, settings.fall, settings.years)
    scored = Scored(history.followed, _years(result), settings.years)
    groups: list[tuple[str, Sequence[str], np.ndarray]] = [("stage", STAGES, result.codes.to_numpy())]
    if has_risk:
        groups.append(("risk", RISK_BANDS, band_codes(result.risk.to_numpy())))
    change = change_ahead(prices.to_numpy(), settings.years * result.per_year)
    with runtime.stage(0, 0.3):
        rates = runtime.serial_map(lambda group: _rates(*group, scored, change, result.per_year), groups)
    chance = result.chance(settings.fall, settings.outlook_years).to_numpy()
    rivals = _warning_scores(result, prices, chance, has_risk)
    judged = {name: history.judge(warned) for name, (_, warned) in rivals.items()}
    with runtime.stage(0.3, 0.9):
        scores = runtime.serial_map(lambda name: _scores(*rivals[name], scored, *judged[name]), rivals)
    busts, warnings = judged[settings.warning]
    return TrackRecord(
        settings=settings,
        monitor_settings=result.settings,
        provenance=result.provenance,
        notes=(*in_sample_note(result.data.index, result.in_sample, has_risk), *result.notes),
        skipped=result.skipped,
        rates=pd.concat(rates, ignore_index=True),
        busts=busts,
        warnings=warnings,
        scores=pd.DataFrame(scores, pd.Index(list(rivals), name="warning")),
        calibration=_calibration(result, prices.to_numpy(), chance, settings),
        coverage=coverage,
        usual_rate=scored.usual_rate,
    )


def _years(result: Monitor) -> np.ndarray:
    index = result.data.index
    if periods.is_dated(index):
        return periods.start_times(index).year.to_numpy()
    return np.arange(len(index)) // result.per_year


def _rates(
    by: str, names: Sequence[str], codes: np.ndarray, scored: Scored, change: np.ndarray, per_year: int
) -> pd.DataFrame:
    extra = []
    for code in range(len(names)):
        marked = (codes == code) & scored.known
        ended_in_bust = [
            scored.followed[spell, column].any()
            for column in range(marked.shape[1])
            for spell in events.spells(marked[:, column], per_year)
        ]
        typical = np.median(change[marked]) if marked.any() else np.nan
        extra.append((typical, len(ended_in_bust), int(sum(ended_in_bust))))
    columns = pd.DataFrame(extra, columns=["typical_change", "spells", "spells_with_bust"])
    return pd.concat(
        [pd.DataFrame({"by": by, "group": names}), scored.rates(codes, len(names)), columns], axis=1
    )


def _warning_scores(
    result: Monitor, prices: pd.DataFrame, chance: np.ndarray, has_risk: bool
) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    """Return, for each warning rule that is compared, its score at each date and where it warns."""
    codes, risk = result.codes.to_numpy(), result.risk.to_numpy()
    exuberant = (result.explosive.rolling(result.per_year).min() == 1).to_numpy()
    growth = (prices / prices.ffill().shift(GROWTH_YEARS * result.per_year) - 1).to_numpy()
    found = {"stage": (_DANGER[np.nan_to_num(codes, nan=-1).astype(int)], np.isin(codes, (BOOM, STALLED)))}
    if has_risk:
        found["risk"] = (chance, risk >= BAND_EDGES[1])
    found["exuberance"] = (exuberant, exuberant)
    found["growth"] = (growth, (growth > result.settings.large_rise) & ~np.isnan(codes))
    return found


def _scores(
    score: np.ndarray, warned: np.ndarray, scored: Scored, busts: pd.DataFrame, warnings: pd.DataFrame
) -> dict[str, float]:
    of_busts, of_warnings = busts["outcome"].value_counts(), warnings["outcome"].value_counts()
    return {
        **dict(zip(("auc", "auc_low", "auc_high"), scored.area(score), strict=True)),
        **scored.rates(warned, 2).loc[1, ["rate", "low", "high"]],
        "busts": int((busts["outcome"] != events.TOO_EARLY).sum()),
        "warned": of_busts.get(events.WARNED, 0),
        "warned_late": of_busts.get(events.LATE, 0),
        "missed": of_busts.get(events.MISSED, 0),
        "lead_years": busts.loc[busts["outcome"] == events.WARNED, "lead_years"].median(),
        "right": of_warnings.get(events.RIGHT, 0),
        "false_alarms": of_warnings.get(events.FALSE_ALARM, 0),
        "open": of_warnings.get(events.OPEN, 0),
    }


def _coverage(result: Monitor, prices: np.ndarray) -> pd.DataFrame:
    rows = []
    for years in HORIZONS if result.has_fan else ():
        change = change_ahead(prices, years * result.per_year)
        known = ~np.isnan(change) & result.codes.notna().to_numpy()
        for band in FAN_BANDS if known.any() else ():
            low, high = (result.quantile(0.5 + side * band / 2, years).to_numpy() for side in (-1, 1))
            below, above = (change < low)[known].mean(), (change > high)[known].mean()
            rows.append((years, band, int(known.sum()), 1 - below - above, below, above))
    return pd.DataFrame(rows, columns=["years", "band", "dates", "held", "below", "above"])


def _calibration(
    result: Monitor, prices: np.ndarray, risk: np.ndarray, settings: RecordSettings
) -> pd.DataFrame:
    followed = bust_ahead(prices, settings.fall, settings.outlook_years * result.per_year)
    # A risk that is withheld for its own record is still scored here, since this is the evidence.
    shown = ~np.isnan(risk) & (result.withheld.get("risk", MISLED) == MISLED)
    scored = Scored(np.where(shown, followed, np.nan), _years(result), settings.outlook_years)
    bins = np.searchsorted(_CALIBRATION_EDGES, risk)
    means = pd.Series(risk[scored.known], name="risk").groupby(bins[scored.known]).mean()
    return means.to_frame().join(scored.rates(bins, len(_CALIBRATION_EDGES) + 1)).reset_index(drop=True)


@takes(RecordSettings)
def track_record(result: Monitor, **settings: Any) -> TrackRecord:
    """Return what followed a monitor's stages and risks, with each bust and each false alarm.

    Parameters
    ----------
    result : Monitor
        What `monitor` returned.

    Returns
    -------
    TrackRecord
        Its tables are `rates`, `busts`, `warnings`, `scores`, `calibration` and `coverage`.

    Examples
    --------
    >>> import bubbledash as bd
    >>> prices = pd.Series([100.0] * 9 + [130, 135, 134, 100], pd.period_range("2000", periods=13, freq="Y"))
    >>> track_record(bd.monitor(prices)).busts[["top", "outcome"]].astype(str).values.tolist()
    [['2010', 'warned late']]
    """
    if not isinstance(result, Monitor):
        raise InputError(f"Expected the result of monitor(data), not {type(result).__name__}.")
    return run_record(result.at_one_level(), RecordSettings(**settings))
