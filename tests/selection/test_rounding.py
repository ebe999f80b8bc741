"""Rounding error alone never rules a system out."""

from functools import partial

import numpy as np
import pytest

import rsbook as rs


@pytest.mark.parametrize(("mean", "std"), [(0, 1), (-50, 1), (1e9, 3), (1e-200, 1e-200)])
def test_the_same_outputs_by_other_arithmetic_are_level(mean, std):
    for seed in range(60):
        a = np.random.default_rng(seed).normal(mean, std, 20 if seed % 2 else 500)
        data, best = {"a": a, "b": a * 0.1 * 10}, "max" if seed % 3 else "min"
        assert rs.screen(data, crn=True, best=best).subset == ("a", "b")
        assert rs.bonferroni(data, best=best).contenders == ("a", "b")


def test_a_tiny_real_difference_still_counts():
    a = np.random.default_rng(1).normal(5, 1, 20)
    assert rs.screen({"a": a, "b": a + 1e-12}, crn=True, best="max").subset == ("b",)
    assert rs.bonferroni({"a": a, "b": a + 1e-12}, best="max").contenders == ("b",)


@pytest.mark.parametrize("best", ["max", "min"])
@pytest.mark.parametrize(
    "procedure",
    [
        rs.screen,
        rs.gupta,
        partial(rs.nsgs, delta=1, n0=5),
        rs.mcb,
        rs.tukey,
        partial(rs.dunnett, control="a"),
        partial(rs.bonferroni, method="welch"),
    ],
)
def test_constants_that_differ_by_rounding_are_level(procedure, best):
    worse = 0.2 if best == "max" else 0.4
    result = procedure({"a": [0.3] * 5, "b": [0.1 * 3] * 5, "c": [worse] * 5}, best=best)
    assert (result.contenders if isinstance(result, rs.Comparison) else result.subset) == ("a", "b")
