import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import assert_about

import rsbook as rs


def flips(ones, n):
    return np.random.default_rng(1).permutation(np.arange(n) < ones)


def test_one_success_in_thirty_has_limits_between_0_and_1():
    found = rs.proportion_interval(flips(1, 30))
    assert (round(found.lower, 3), found.estimate, round(found.upper, 3)) == (0.001, 1 / 30, 0.172)
    assert not found.cautions and "at least 95%" in repr(found)


@pytest.mark.parametrize(("ones", "n"), [(0, 1), (0, 40), (7, 20), (20, 20), (3, 100_000)])
@pytest.mark.parametrize("alpha", [0.2, 0.001])
def test_a_proportion_agrees_with_scipy(ones, n, alpha):
    ours = rs.proportion_interval(flips(ones, n), alpha=alpha)
    theirs = stats.binomtest(ones, n).proportion_ci(1 - alpha)
    assert (ours.lower, ours.upper) == pytest.approx(theirs, rel=1e-5, abs=1e-11)


@pytest.mark.parametrize("n", [3, 30])
def test_a_proportions_exact_coverage_is_never_short(n):
    found = [rs.proportion_interval(flips(ones, n), alpha=0.1) for ones in range(n + 1)]
    for p in np.linspace(0, 1, 201):
        covering = [each.lower <= p <= each.upper for each in found]
        assert stats.binom.pmf(range(n + 1), n, p) @ covering >= 0.9


def test_a_proportion_refuses_other_values_and_doubts_one_long_run():
    with pytest.raises(ValueError, match=r"observation 2 is 0\.5.*ratio_interval"):
        rs.proportion_interval([1, 0.5])
    waited = rs.models.mm1(0.9).sample(2000, rng=1) > 5
    assert "n_skart" in rs.proportion_interval(waited).cautions[0]


def test_a_ratio_weights_days_by_their_traffic_and_allows_an_empty_one():
    answered, received = np.array([19, 0, 41, 90, 66]), np.array([20, 0, 50, 130, 80])
    found, ratio = rs.ratio_interval(answered, received), 216 / 280
    slope = np.array([1, -ratio]) / received.mean()
    error = np.sqrt(slope @ np.cov(answered, received) @ slope / 5)
    assert (found.lower, found.upper) == pytest.approx(stats.t.interval(0.95, 4, ratio, error))
    assert found.estimate == ratio and found.n == 5


def test_equal_denominators_give_the_t_interval():
    x = np.random.default_rng(1).normal(-5, 1, 12)
    ratio, mean = rs.ratio_interval(4e100 * x, [4e100] * 12), rs.mean_interval(x)
    assert (ratio.lower, ratio.upper) == pytest.approx((mean.lower, mean.upper))


def test_a_ratios_interval_covers():
    rng = np.random.default_rng(1)
    received = rng.poisson(rng.uniform(0, 200, (2000, 60)))
    found = map(rs.ratio_interval, rng.binomial(received, 0.8), received)
    assert_about(np.mean([each.lower <= 0.8 <= each.upper for each in found]), 0.95, 2000)


def test_series_are_paired_by_their_index():
    days = pd.DataFrame({"late": [1, 9, 4, 30], "all": [10, 40, 20, 60]})
    expected = rs.ratio_interval(days["late"], days["all"]).upper
    assert rs.ratio_interval(days["late"], days["all"].sort_values()).upper == expected
    with pytest.raises(ValueError, match="indexes do not match"):
        rs.ratio_interval(days["late"], days["all"].set_axis(range(1, 5)))


@pytest.mark.parametrize(
    ("y", "z", "words"),
    [
        ([1, 2], [1, 2, 3], "2 numerators but 3"),
        ([1, 2], [1, -2], "number 2 is -2"),
        ([1, 0, 0], [3, 0, 0], "two denominators"),
        ([1, np.nan], [1, 1], "'numerators'.*NaN"),
        ([1e280, 1], [1e-100, 1e-100], "beyond the range"),
    ],
)
def test_a_bad_ratio_is_named(y, z, words):
    with pytest.raises(ValueError, match=words):
        rs.ratio_interval(y, z)
