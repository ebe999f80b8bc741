from functools import partial

import numpy as np
import pytest
from scipy import stats
from support import assert_about

import rsbook as rs
from rsbook.constants._equicoordinate import cover_and_narrow

PROCEDURES = {
    "paired": partial(rs.bonferroni, n0=4),
    "welch": partial(rs.bonferroni, method="welch", control="b"),
    "tukey": rs.tukey,
    "dunnett": partial(rs.dunnett, control="b"),
    "greater": partial(rs.dunnett, control="c", alternative="greater"),
    "less": partial(rs.dunnett, control="d", alternative="less"),
    "mcb max": partial(rs.mcb, best="max"),
    "mcb min": partial(rs.mcb, best="min"),
}
every = pytest.mark.parametrize("procedure", PROCEDURES.values(), ids=PROCEDURES)
either = pytest.mark.parametrize("sizes", [(8, 8, 8, 8), (4, 20, 7, 12)])


def data(sizes):
    rng, means = np.random.default_rng(1), (-50, -49.5, -51, -48.5)
    return {name: rng.normal(mu, 1, n) for name, mu, n in zip("abcd", means, sizes, strict=True)}


@either
def test_they_agree_with_scipy(sizes):
    samples = data(sizes)
    a, b, c, d = samples.values()
    theirs = stats.tukey_hsd(a, b, c, d).pvalue[np.triu_indices(4, 1)]
    np.testing.assert_allclose(rs.tukey(samples).p_values, theirs, 1e-6, 1e-11)
    for alternative in ("two-sided", "less", "greater"):
        theirs = stats.dunnett(a, c, d, control=b, alternative=alternative, rng=1).pvalue
        ours = rs.dunnett(samples, control="b", alternative=alternative).p_values
        np.testing.assert_allclose(ours, theirs, atol=5e-4)
    theirs = [min(3 * stats.ttest_ind(x, b, equal_var=False).pvalue, 1) for x in (a, c, d)]
    np.testing.assert_allclose(PROCEDURES["welch"](samples).p_values, theirs)


@every
@either
def test_each_is_the_alpha_at_which_its_row_is_decided(procedure, sizes):
    def decided(name, alpha):
        lower, _, upper = procedure(samples, alpha=alpha).intervals.loc[name]
        return lower >= 0 or upper <= 0

    samples = data(sizes)
    result = procedure(samples)
    assert result.p_values.index.equals(result.intervals.index)
    tested = result.p_values[result.p_values.between(1e-11, 0.6)]
    assert len(tested)
    for name, p in tested.items():
        assert decided(name, p * 1.0001) and not decided(name, p / 1.0001)


def test_many_rows_are_as_accurate_as_few():
    result = rs.tukey(rs.models.normal(np.linspace(0, 3, 40)), n0=5, rng=1)
    q = result.intervals["estimate"].abs() / result.working["pooled_std"] * np.sqrt(5)
    theirs = stats.studentized_range.sf(q.iloc[::60], 40, 160)
    np.testing.assert_allclose(result.p_values.iloc[::60], theirs, 1e-6, 1e-11)


@every
def test_no_noise_and_huge_gaps_give_no_nan(procedure):
    exact = procedure({"a": [1] * 4, "b": [1] * 4, "c": [0] * 4, "d": [5] * 4})
    assert set(exact.p_values) <= {0, 1}
    decided = (exact.intervals["lower"] > 0) | (exact.intervals["upper"] < 0)
    assert (exact.p_values[decided] == 0).all()
    far = procedure({name: x + 1e9 * i for i, (name, x) in enumerate(data([5] * 4).items())})
    assert ((far.p_values < 1e-12) | (far.p_values == 1)).all()


def test_a_tie_for_best_is_never_decided():
    assert rs.mcb({"a": [1, 1], "b": [1, 1], "c": [0, 0]}, best="max").p_values.tolist() == [
        1,
        1,
        0,
    ]


def test_hsus_sample_size():
    assert rs.mcb_sample_size(8, sigma=3000, delta=5000, power=0.90) == 6
    constants = {n: rs.constants.equicoordinate(7, 8 * (n - 1), 0.05) for n in range(2, 8)}
    chances = [
        cover_and_narrow(7, 8 * (n - 1), d, 5 / 3 * (n / 2) ** 0.5 / d)
        for n, d in constants.items()
    ]
    assert np.round(chances, 4).tolist() == [0.0391, 0.1218, 0.3641, 0.7105, 0.9088, 0.9477]


@pytest.mark.parametrize(("k", "df"), [(2, None), (5, None), (3, 6)])
def test_the_size_is_the_smallest_with_that_power(k, df):
    def chance(n):
        dof, rng = df or k * (n - 1), np.random.default_rng(1)
        errors, s = rng.normal(0, n**-0.5, (k, 10**5)), np.sqrt(rng.chisquare(dof, 10**5) / dof)
        width = rs.constants.equicoordinate(k - 1, dof, 0.1) * s * (2 / n) ** 0.5
        return np.mean((errors[1:].max(axis=0) - errors[0] <= width) & (width <= 0.8))

    n = rs.mcb_sample_size(k, sigma=1, delta=0.8, alpha=0.1, df=df, power=0.75)
    assert chance(n - 1) < 0.75 < chance(n)


def test_sizes_at_the_extremes():
    size = partial(rs.mcb_sample_size, 4, sigma=1)
    assert size(delta=1e300, power=0.9) == 2
    assert size(delta=0.1, df=np.inf, power=0.5) == size(delta=0.1, df=np.inf)
    assert size(delta=1e-5, power=0.9) == pytest.approx(size(delta=1e-5), rel=1e-4)
    with pytest.raises(ValueError, match=r"below 1 - alpha = 0\.95"):
        size(delta=1, power=0.95)


def test_with_equal_means_the_smallest_p_is_uniform():
    model = rs.models.normal([-5] * 3)
    smallest = [rs.tukey(model, n0=3, rng=seed).p_values.min() for seed in range(300)]
    assert_about(np.mean(np.less(smallest, 0.3)), 0.3, 300)
