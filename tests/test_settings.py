from typing import ClassVar

import numpy as np
import pytest
from pydantic import ValidationError

from bubbledash.errors import SettingsError
from bubbledash.settings import Settings, option


class Example(Settings):
    PRESETS: ClassVar = {"paper": {"lags": 4, "trend": True}}

    preset: str | None = option(None, "Preset", "", choices={None: "None", "paper": "Paper"})
    lags: int | None = option(None, "Lags", "", ge=0)
    level: float = option(0.95, "Level", "", choices={0.9: "90%", 0.95: "95%"})
    trend: bool = option(False, "Trend", "")


@pytest.mark.parametrize(
    "values",
    [{}, {"lags": 0, "level": 0.9}, {"preset": "paper"}, {"preset": "paper", "lags": None, "trend": False}],
)
def test_a_query_holds_only_the_changes_and_rebuilds_the_settings(values):
    settings = Example(**values)
    assert settings.changes() == values
    assert Example.from_query(settings.to_query()) == settings
    assert hash(Example(**settings.changes())) == hash(settings)


def test_a_preset_fills_what_is_not_given():
    assert dict(Example(preset="paper", lags=1)) == {
        "preset": "paper",
        "lags": 1,
        "level": 0.95,
        "trend": True,
    }


def test_other_keys_and_blanks_in_a_query_are_passed_over():
    assert Example.from_query({"page": "map", "lags": "", "trend": "yes"}) == Example(trend=True)


def test_numpy_numbers_become_plain():
    assert type(Example(lags=np.int64(2)).lags) is int


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"lags": -1}, r"Lags cannot be -1: it should be greater than or equal to 0"),
        ({"lags": "two"}, "cannot be 'two': it should be a valid integer."),
        ({"level": float("nan")}, "finite"),
        ({"lag": 1}, "no setting 'lag'. The settings are: preset, lags"),
    ],
)
def test_errors_name_the_setting(values, message):
    with pytest.raises(SettingsError, match=message):
        Example(**values)


def test_settings_are_frozen_and_replace_checks_again():
    settings = Example(lags=1)
    with pytest.raises(ValidationError):
        settings.lags = 2
    assert settings.replace(trend=True) == Example(lags=1, trend=True)
    with pytest.raises(SettingsError):
        settings.replace(lags=-1)
