"""The audit can fail, passes what is right, and overlooks nothing public."""

import inspect
import math

import pandas as pd
import pytest

import rsbook as rs
from benchmarks import audit, audit_auto, audit_cautions
from benchmarks.audit_cases import BOTH, CORRECT, NOT_AUDITED, approximate, guaranteed
from benchmarks.audit_trials import Case

SHORT = ["rinott/two", "--trials", "500", "--workers", "1"]


def test_a_wrong_constant_is_caught_and_then_put_back(capsys):
    constant = rs.constants.rinott
    assert audit.main([*SHORT, "--wrong-constant", "0.4"]) == 1
    printed = capsys.readouterr().out
    assert "40% too small" in printed
    assert "2 of 2 checks failed" in printed
    assert rs.constants.rinott is constant


def test_the_right_constant_passes(capsys):
    assert audit.main(SHORT) == 0
    assert "0 of 2 checks failed" in capsys.readouterr().out


def test_every_public_procedure_is_audited_or_excused():
    public = {name for name in rs.__all__ if inspect.isfunction(getattr(rs, name))} | {"Study"}
    measured = {case.procedure for case in (guaranteed() | approximate()).values()}
    assert public == measured | set(NOT_AUDITED)
    assert not measured & set(NOT_AUDITED)


@pytest.mark.parametrize("name", guaranteed() | approximate())
def test_every_case_runs_and_is_judged(name):
    kept, _ = audit.successes(name, trials=8, seed=1, cut=None)
    assert kept
    assert min(kept) > 0


def test_the_p_value_is_the_binomial_tail():
    tail = sum(math.comb(20, j) * 0.9**j * 0.1 ** (20 - j) for j in range(16))
    assert audit.p_value(15, 20, 0.9) == pytest.approx(tail)


def scripted(name, promise, misses):
    """A case in which the selection is always right, and so many trials have no coverage."""

    def run(trials, rng):
        return pd.DataFrame(
            {"correct": True, "covered": [None] * misses + [True] * (trials - misses)}
        )

    return {name: Case(name, "", 0.1, (promise,), run)}


def test_the_level_is_shared_among_the_checks(monkeypatch):
    assert 0.005 < audit.p_value(876, 1000, 0.9) < 0.01
    cases = scripted("short", BOTH, 124) | scripted("fine", CORRECT, 0)
    monkeypatch.setattr(audit, "guaranteed", lambda: cases)
    options = ["--trials", "1000", "--workers", "1"]
    assert audit.main(["short", *options]) == 1
    assert audit.main(["short", "fine", *options]) == 0


def test_an_approximate_level_cannot_fail(monkeypatch, capsys):
    monkeypatch.setattr(audit, "approximate", lambda: scripted("poor", BOTH, 100))
    assert audit.main(["poor", "--trials", "1000", "--workers", "1"]) == 0
    assert "| 0.5000 |" in capsys.readouterr().out


def test_workers_and_filters_change_no_row(capsys):
    def rows(*argv):
        audit.main([*argv, "--trials", "200"])
        return [line for line in capsys.readouterr().out.splitlines() if line.startswith("| `")]

    (alone,) = rows("quantile_interval", "--workers", "1")
    assert rows("mean_interval", "quantile_interval", "--workers", "2")[1] == alone


@pytest.mark.parametrize(
    ("argv", "cause"),
    [
        (["rinot/"], "no case starts with 'rinot/'"),
        (["kn", "--wrong-constant"], "no case starts with 'kn'"),
        (["--trials", "0"], "at least 100"),
        (["--wrong-constant", "10"], "between 0 and 1"),
    ],
)
def test_bad_arguments_are_refused(argv, cause, capsys):
    with pytest.raises(SystemExit, match="2"):
        audit.main(argv)
    assert cause in capsys.readouterr().err


def test_every_procedure_on_replications_has_its_false_cautions_measured():
    sampling = {
        name
        for name in rs.__all__
        if inspect.isfunction(function := getattr(rs, name))
        and {"systems", "executor"} <= inspect.signature(function).parameters.keys()
    }
    measured = {name.partition("/")[0] for name in audit_cautions.CALLS}
    assert sampling <= measured
    for name in audit_cautions.CALLS:
        counts, _ = audit_cautions.cautioned(f"cautions/{name}", trials=4, seed=1)
        assert max(counts) < 4


@pytest.mark.parametrize("name", ["mixed", "long-jobs", "machines"])
def test_the_processes_made_for_the_audit_have_the_means_that_they_claim(name):
    for process in audit_auto.contests()[f"auto/{name}"].processes:
        means = process.sample(100_000, runs=10, rng=1).mean(axis=1)
        assert abs(means.mean() - process.true_mean) < 4 * means.std(ddof=1) / 10**0.5


def test_the_automatic_first_stage_keeps_its_promise_and_can_fail(monkeypatch, capsys):
    options = ["auto/empty", "--trials", "1500", "--workers", "1"]
    assert audit.main(options) == 0
    monkeypatch.setattr("rsbook.selection._long_first_stage._failing", lambda *_: "")
    monkeypatch.setattr("rsbook.selection._long_first_stage._unsure", lambda *_: "")
    assert audit.main(["auto/0.75-middle", *options[1:]]) == 1
    assert "**FAIL**" in capsys.readouterr().out


@pytest.mark.parametrize("name", audit_cautions.studies())
def test_every_sound_study_runs(name):
    assert audit_cautions.cautioned(name, trials=3, seed=1)[0][0] < 3


def test_frequent_cautions_fail_the_audit(monkeypatch, capsys):
    options = ["cautions/tukey", "--trials", "1000", "--workers", "1"]
    assert audit.main(options) == 0
    monkeypatch.setattr("rsbook.cautions._replications.LEVEL", 0.2)
    assert audit.main(options) == 1 and "**FAIL**" in capsys.readouterr().out
