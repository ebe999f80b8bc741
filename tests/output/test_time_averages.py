import numpy as np
import pytest
from queue_logs import queue_log

import rsbook as rs


def test_it_matches_a_clock_that_ticks():
    rng = np.random.default_rng(1)
    for width in (1, 2, 7, 50):
        times = np.cumsum(rng.choice([0, 1, 2, 30], 300)) - 40
        values = rng.normal(size=300)
        ticks = np.repeat(values[:-1], np.diff(times))
        expected = ticks[: len(ticks) // width * width].reshape(-1, width).mean(axis=1)
        np.testing.assert_allclose(rs.time_averages(times, values, width=width), expected, 0, 1e-12)


def test_a_queues_length_at_events_is_too_high_and_its_time_average_is_right():
    log = queue_log(100_000)
    assert log["length"].mean() == pytest.approx(1.5, abs=0.06)
    averages = rs.time_averages(log["time"], log["length"], width=10)
    assert averages.mean() == pytest.approx(1.0, abs=0.06)


def test_rounding_loses_no_interval_and_invents_no_variation():
    assert rs.time_averages([0, 0.13, 0.3], [0.7, 0.7, 9], width=0.1).tolist() == [0.7] * 3
    assert rs.time_averages([0, 1, 2, 4], [1e200, 1, 3, 0], width=1).tolist() == [1e200, 1, 3, 3]


@pytest.mark.parametrize(
    ("times", "values", "width", "words"),
    [
        ([0, 2, 1], [1, 1, 1], 1, "time 3 is 1, after 2"),
        ([0, 1, 2], [1, 1], 1, "3 times but 2 values"),
        ([0, np.nan], [1, 1], 1, "'times'.*NaN"),
        ([0, 1], [np.inf, 1], 1, "'values'.*finite"),
        ([0], [1], 1, "times has 1"),
        ([3, 3], [1, 1], 1, "longer than the log"),
        ([0, 1], [1, 1], 0, "width"),
        ([0, 1], [1, 1], 1e-320, "larger width"),
    ],
)
def test_bad_input_is_named(times, values, width, words):
    with pytest.raises(ValueError, match=words):
        rs.time_averages(times, values, width=width)


def test_the_period_observed_may_reach_beyond_the_events():
    day = rs.time_averages([100, 250, 400], [1, 2, 0], width=60, start=0, end=480)
    assert len(day) == 8 and day.mean() == pytest.approx(0.9375)
    assert rs.time_averages([3], [5], width=2, start=0, end=6).tolist() == [0, 2.5, 5]
    assert rs.time_averages([], [], width=2, start=0, end=4).tolist() == [0, 0]


@pytest.mark.parametrize(("start", "end"), [(-20, 900), (33, 410), (None, 700), (50, None)])
def test_any_period_matches_a_clock_that_ticks(start, end):
    rng = np.random.default_rng(2)
    times, values = np.cumsum(rng.choice([0, 1, 2, 30], 70)) + 5, rng.normal(size=70)
    moments = range(times[0] if start is None else start, times[-1] if end is None else end)
    ticks = np.array([values[times <= t][-1] if t >= times[0] else 0 for t in moments])
    expected = ticks[: len(ticks) // 7 * 7].reshape(-1, 7).mean(axis=1)
    found = rs.time_averages(times, values, width=7, start=start, end=end)
    np.testing.assert_allclose(found, expected, 0, 1e-12)


@pytest.mark.parametrize("origin", [0, 1e4, 1.7e9, -1.7e9, 1.7e12])
@pytest.mark.parametrize("width", [0.1, 0.3, 0.7])
def test_a_large_clock_loses_no_interval(origin, width):
    for count in range(3, 12):
        times, levels = origin + width * np.arange(count + 1), ([2, 0, 3, 1] * 3)[: count + 1]
        assert rs.time_averages(times, levels, width=width).tolist() == levels[:-1]


def test_a_bad_period_is_named():
    with pytest.raises(ValueError, match="end at 1, before its start at 5"):
        rs.time_averages([0, 1], [1, 1], width=1, start=5)
    with pytest.raises(ValueError, match="end must be a finite"):
        rs.time_averages([0, 1], [1, 1], width=1, end=np.inf)
