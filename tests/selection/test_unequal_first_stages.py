import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import assert_at_least, least_favourable

import rsbook as rs

MODEL = rs.models.normal([-50, -49, -49.2, -60], sigma=[1, 3, 2, 1], best="max")
SIZES = dict(zip(MODEL.names, [30, 6, 12, 4], strict=True))
DATA = MODEL.sample(3000, rng=1)
PILOT = {name: DATA[name][:n] for name, n in SIZES.items()}


def test_it_follows_the_steps_by_hand():
    n, pilot, level = pd.Series(SIZES), pd.DataFrame(PILOT), 0.975 ** (1 / 3)
    margins = stats.t.ppf(level, n - 1) * pilot.std() / np.sqrt(n)
    kept = [
        i
        for i, mean in pilot.mean().items()
        if (mean >= pilot.mean() - (np.hypot(margins[i], margins) - 0.5).clip(lower=0)).all()
    ]
    h = rs.constants.rinott(2, 4, 1 - level)
    n[kept] = np.maximum(n, np.ceil((h * pilot.std() / 0.5) ** 2))[kept]
    result = rs.nsgs(MODEL, delta=0.5, n0=SIZES, rng=1)
    assert result.subset == tuple(kept) and 1 < len(kept) < 4
    assert result.n.tolist() == n.tolist() and result.working["n0"].to_dict() == SIZES
    assert rs.nsgs(MODEL, delta=0.5, n0=list(SIZES.values()), rng=1).n.equals(result.n)


@pytest.mark.parametrize(("best", "position"), [("max", 0), ("min", 1), ("max", 2)])
def test_the_guarantee(best, position):
    model = least_favourable(3, 1, position=position, best=best, sigma=[6, 3, 9])
    n0 = dict(zip(model.names, [8, 40, 12], strict=True))
    runs = rs.evaluate(rs.nsgs, model, trials=700, delta=1, alpha=0.2, n0=n0, rng=1).runs
    assert_at_least((runs["correct"] & runs["covered"]).mean(), 0.8, 700)


def test_equal_sizes_by_name_are_the_usual_procedure():
    named = rs.nsgs(MODEL, delta=0.5, n0=dict.fromkeys(SIZES, 9), rng=1)
    assert named.table().equals(rs.nsgs(MODEL, delta=0.5, n0=9, rng=1).table())


def test_a_pilot_or_its_summary_gives_the_plan_and_then_the_answer():
    expected, pilot = rs.nsgs(MODEL, delta=0.5, n0=SIZES, rng=1), pd.DataFrame(PILOT)
    with pytest.raises(rs.NeedMoreData) as plan:
        rs.nsgs(PILOT, delta=0.5, n0=None, best="max")
    assert str(plan.value).splitlines()[0].endswith(f"same first stage: n0={SIZES}")
    needed = plan.value.needed
    assert (needed + pilot.count()).tolist() == expected.n.tolist()
    assert rs.nsgs(DATA, delta=0.5, n0=SIZES, best="max").means.equals(expected.means)

    summary = rs.summary(means=pilot.mean(), stds=pilot.std(), n=pilot.count())
    with pytest.raises(rs.NeedMoreData) as plan:
        rs.nsgs(summary, delta=0.5, n0=None, best="max")
    assert plan.value.needed.equals(needed)
    both = summary.extended(means=expected.means, n=expected.n, overall=True)
    np.testing.assert_allclose(rs.nsgs(both, delta=0.5, n0=SIZES, best="max").means, expected.means)
    with pytest.raises(ValueError, match="n0=None"):
        rs.nsgs(summary, delta=0.5, best="max")


@pytest.mark.parametrize(
    ("n0", "words"),
    [
        ({"System 1": 5}, "no value for system 'System 2'"),
        (SIZES | {"System 2": 1}, "at least 2"),
        (SIZES | {"System 2": 1e30}, "beyond the limit"),
    ],
)
def test_bad_sizes_are_named(n0, words):
    with pytest.raises(ValueError, match=words):
        rs.nsgs(MODEL, delta=1, n0=n0)
