import itertools

import numpy as np
import pytest
from support import assert_at_least

import rsbook as rs

each = pytest.mark.parametrize("procedure", [rs.rinott_plus, rs.kn_plus, rs.kn_plus_plus])
BUSY = rs.models.queues([0.8, 0.78, 0.8])
NOISE = rs.models.ar1(0)


@each
def test_auto_is_the_fixed_procedure_at_the_length_that_it_reaches(procedure):
    auto = procedure(BUSY, delta=0.4, n0="auto", rng=1)
    n0 = auto.working["n0"]
    fixed = procedure(BUSY, delta=0.4, n0=n0, rng=1)
    assert n0 in 1000 * 2 ** np.arange(2, 9) and auto.working["batch_size"] == n0 // 10
    assert auto.n.equals(fixed.n) and auto.selected == fixed.selected
    assert "asymptotic" in auto.guarantee and auto.cautions == ()


@each
@pytest.mark.parametrize(("best", "times"), [("min", [0.82, 0.8, 0.82]), ("max", [0.8, 0.8, 0.82])])
def test_the_guarantee_on_busy_queues(procedure, best, times):
    model = rs.models.queues(times)
    delta = np.ptp(model.true_means)
    measured = rs.evaluate(procedure, model, delta=delta, n0="auto", best=best, trials=50, rng=1)
    assert_at_least(measured.pcs, 0.95, 50)


@pytest.mark.parametrize(("alpha", "z"), [(0.05, 1.645), (0.01, 2.326)])
@pytest.mark.parametrize("delta", [0.1, 0.025])
def test_the_first_stage_is_long_enough_to_see_a_gap_of_delta(alpha, z, delta):
    pair = {name: rs.models.ar1(0.5, mean=-50) for name in "AB"}
    settings = {"delta": delta, "alpha": alpha, "n0": "auto", "best": "max"}
    reached = [rs.kn_plus(pair, rng=seed, **settings).working["n0"] for seed in range(15)]
    # Each variance parameter is 3, and doubling overshoots by up to twice.
    assert 0.8 < np.median(reached) / max(6 * (z / delta) ** 2, 2000) < 2.5


def test_neither_a_hopeless_system_nor_shared_noise_lengthens_the_first_stage():
    def reached(mean, crn=False):
        pair = {"A": rs.models.ar1(0, sigma=10), "B": rs.models.ar1(0, mean=mean, sigma=10.1)}
        return rs.kn_plus(pair, delta=0.2, n0="auto", best="min", crn=crn, rng=1).working["n0"]

    assert reached(0.2) >= 8000 and reached(10) == reached(0.2, crn=True) == 2000


@each
def test_a_delta_out_of_reach_is_refused_before_much_is_simulated(procedure):
    def noise(rng):
        yield from rng.normal(size=(64, 1000))  # and then stops, which is another error

    with pytest.raises(rs.PlanTooLarge):
        procedure(dict.fromkeys("AB", rs.Process(noise)), delta=1e-9, n0="auto", best="min", rng=1)


@pytest.mark.parametrize("k", [3, 100])
def test_an_easy_problem_stays_cheap(k):
    model = rs.models.slippage(k, 0.5)
    sizes = [rs.rinott_plus(model, delta=0.5, n0="auto", rng=s).n.max() for s in range(20)]
    assert np.median(sizes) == 2000 and max(sizes) <= 8000
    assert rs.rinott_plus(model, delta=0.5, n0="auto", batch_size=400, rng=1).n.min() >= 8000


def test_a_rare_event_is_waited_for_and_a_constant_is_not():
    def rare(rng):
        while True:
            yield 1e4 * (rng.random(4096) < 5e-4)

    options = {"delta": 2, "best": "min", "rng": 1}
    grown = rs.kn_plus({"rare": rs.Process(rare), "noise": NOISE}, n0="auto", **options)
    assert grown.selected == "noise" and grown.working["n0"] >= 8000 and not grown.cautions
    flat = {"flat": rs.Process(lambda rng: itertools.repeat(np.ones(999))), "noise": NOISE}
    for n0, reached in (("auto", 256_000), (1000, 1000)):
        result = rs.kn_plus(flat, n0=n0, **options)
        assert result.working["n0"] == reached and "never vary" in result.cautions[0]


def test_one_burst_in_a_fixed_first_stage_draws_a_caution():
    data = {"calm": NOISE.sample(9000, rng=1), "burst": NOISE.sample(9000, rng=2)}
    data["burst"][500] = 200
    (caution,) = rs.rinott_plus(data, delta=9, n0=1000, best="min").cautions
    assert "for burst" in caution and 'n0="auto"' in caution


def test_an_unstable_system_is_named_soon():
    def overloaded(rng):
        level = 0
        while True:
            walk = level + np.cumsum(rng.normal(0.05, 1.4, 4096))
            level = walk[-1]
            yield walk

    systems = {"slow": rs.Process(overloaded), "noise": NOISE}
    with pytest.raises(ValueError, match="no steady state for slow"):
        rs.kn_plus(systems, delta=1, n0="auto", best="min", rng=1)
    with pytest.raises(rs.PlanTooLarge, match="too short for slow"):
        rs.kn_plus(systems, delta=1, n0="auto", best="min", rng=1, max_observations=50_000)


@each
@pytest.mark.parametrize("n0", ["auto", 2000])
def test_an_exported_study_ends_in_a_few_rounds(procedure, n0):
    live = procedure(BUSY, delta=0.1, n0=n0, rng=1)
    whole, have = BUSY.sample(4 * live.n.max(), rng=1), dict.fromkeys(live.n.index, 1000)
    told = []
    for _ in range(16):
        try:
            data = {name: whole[name].to_numpy()[:n] for name, n in have.items()}
            result = procedure(data, delta=0.1, n0=n0, best="min")
            break
        except rs.NeedMoreData as short:
            told += short.cautions
            assert short.most is None or (short.most >= short.likely).all()
            have = {name: n + short.likely[name] for name, n in have.items()}
    assert result.n.equals(live.n)
    assert any("too short for" in caution for caution in told)


@pytest.mark.parametrize(("n0", "words"), [("Auto", 'unless "auto"'), (None, "n0")])
def test_other_words_are_refused(n0, words):
    with pytest.raises(TypeError, match=words):
        rs.kn_plus(BUSY, delta=1, n0=n0)
