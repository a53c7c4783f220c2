import pytest

from bubbledash.services.jobs.time_estimate import TimeEstimate


def estimates(progress_at, seconds):
    estimate = TimeEstimate()
    return [estimate.seconds_left(tick / 4, progress_at(tick / 4)) for tick in range(4 * seconds + 1)]


def test_steady_work_is_estimated_exactly_once_it_has_been_watched():
    left = estimates(lambda now: now / 100, 40)
    assert left[:8] == [None] * 8 and left[12] == pytest.approx(97) and left[-1] == pytest.approx(60)


def test_a_slow_start_and_a_cached_stage_are_forgotten():
    # Ten seconds of compiling, a jump of 30%, and then 1% a second.
    left = estimates(lambda now: 0.01 if now < 10 else 0.3 + (now - 10) / 100, 30)
    assert left[39] is None and left[-1] == pytest.approx(50)
