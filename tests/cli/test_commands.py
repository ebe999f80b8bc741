import re
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import rsbook as rs
from rsbook.cli import _compare

SELECT = "select data.csv --delta 0.5 --best max"
COMPARE = "compare data.csv --best max"
PROCEDURES = ["rinott", "dudewicz-dalal", "nsgs", "nelson-matejcik", "two-stage-bonferroni", "kn"]
MODEL = rs.models.normal({"A": -3.0, "B": -2.5, "C": -3.0})
TABLE = MODEL.sample(400, rng=1)


@pytest.mark.parametrize("best", ["min", "max"])
@pytest.mark.parametrize("procedure", PROCEDURES)
def test_rounds_end_where_an_unbroken_run_does(cli, procedure, best):
    line = f"select data.csv --delta 0.8 --best {best} --procedure {procedure} --json"
    have, answers = dict.fromkeys(TABLE, 7), []
    while not answers or answers[-1]["status"] == "need_more_data":
        answers.append(cli(line, {name: TABLE[name][:n] for name, n in have.items()}).json)
        have = {row["name"]: row["recorded"] + row["needed"] for row in answers[-1]["systems"]}
    whole = getattr(rs, procedure.replace("-", "_"))(MODEL, delta=0.8, best=best, rng=1)
    assert answers[-1]["selected"] == whole.selected
    assert answers[-1]["guarantee"][:60] == whole.guarantee[:60]
    assert have == whole.n.to_dict()
    assert {answer["n0"] for answer in answers} == {20}
    # Only the last request may promise to be the last.
    assert all(answer["more_may_follow"] for answer in answers[:-2])


def test_the_plan_is_rinotts_formula(cli):
    answer = cli(SELECT + " --n0 10 --alpha 0.1 --json", TABLE[:12]).json
    totals = np.ceil((rs.constants.rinott(3, 10, 0.1) * TABLE[:10].std() / 0.5) ** 2)
    needed = [row["needed"] for row in answer["systems"]]
    assert needed == np.maximum(totals - 12, 0).tolist()
    assert answer["more_may_follow"] is False
    words = cli(SELECT + " --n0 10 --alpha 0.1").words
    assert f"{sum(needed)} more replications are needed" in words and "will decide" in words


def test_select_says_what_comes_next(cli):
    assert "B" in cli(SELECT, TABLE).out.splitlines()[2].split()
    assert "With probability at least 95%" in cli(SELECT).words
    assert (
        "more may be needed after that"
        in cli(SELECT + " --procedure kn --delta 0.1", TABLE[:20]).words
    )
    words = cli(SELECT, TABLE[:8]).words
    assert "more may be needed after that" in words and "--n0 8" in words
    assert "crn=" not in cli(SELECT + " --procedure nelson_matejcik", TABLE).words


def test_ties_repeat_and_follow_the_seed(cli):
    tied = {"A": [1.5] * 20, "B": [1.5] * 20}
    assert len({cli(SELECT, tied).out for _ in range(8)}) == 1
    assert {cli(f"{SELECT} --json --seed {s}").json["selected"] for s in range(10)} == {"A", "B"}


def limits(answer):
    return np.array([[row["lower"], row["upper"]] for row in answer["intervals"]])


def test_compare_agrees_with_scipy(cli):
    a, b, c = TABLE[:30].to_numpy().T
    tukey = cli(COMPARE + " --method tukey --json", TABLE[:30]).json
    assert [row["system"] + row["versus"] for row in tukey["intervals"]] == ["AB", "AC", "BC"]
    expected = np.array(stats.tukey_hsd(a, b, c).confidence_interval())
    assert limits(tukey) == pytest.approx(expected[:, [0, 0, 1], [1, 2, 2]].T, abs=1e-4)
    p = stats.tukey_hsd(a, b, c).pvalue[[0, 0, 1], [1, 2, 2]]
    assert [row["p_value"] for row in tukey["intervals"]] == pytest.approx(p, abs=1e-4)
    assert f"{p[0]:.2g}" in cli(COMPARE + " --method tukey").words.split()
    dunnett = cli(COMPARE + " --method dunnett --control b --json").json
    assert dunnett["control"] == dunnett["intervals"][0]["versus"] == "B"
    expected = stats.dunnett(a, c, control=b, random_state=1).confidence_interval()
    assert limits(dunnett) == pytest.approx(np.transpose(expected), abs=0.01)
    tests = {"paired": stats.ttest_rel(a, b), "welch": stats.ttest_ind(a, b, equal_var=False)}
    for method, test in tests.items():
        answer = cli(f"{COMPARE} --method {method} --control B --alpha 0.1 --json").json
        assert limits(answer)[0] == pytest.approx(test.confidence_interval(0.95))


@pytest.mark.parametrize("best", ["min", "max"])
def test_compare_is_mcb_by_default(cli, best):
    answer = cli(f"compare data.csv --best {best} --n0 100 --json", TABLE).json
    expected = rs.mcb(TABLE[:100], best=best)
    assert limits(answer) == pytest.approx(expected.intervals[["lower", "upper"]].to_numpy())
    assert answer["contenders"] == list(expected.contenders)
    assert (answer["systems"][0]["recorded"], answer["systems"][0]["used"]) == (400, 100)


def test_a_long_table_points_to_json(cli):
    words = cli(COMPARE, rs.models.slippage(k=35, delta=1).sample(10, rng=1)).words
    assert "--json has them all" in words and "table()" not in words


def test_numbers_as_names_are_strings(cli):
    table = TABLE.set_axis(["10", "20", "30"], axis=1)
    line = COMPARE + " --header 1 --method dunnett --control 10 --json"
    answer = cli(line, table).json
    assert (answer["control"], answer["contenders"]) == ("10", ["20"])


def test_steady_by_hand(cli):
    x = 5 + np.random.default_rng(1).normal(size=2000)
    x[:100] += 30
    answer = cli(
        "steady data.csv --column wait --json", {"Wait": x, "Cost": np.append(x + 1, x + 2)}
    ).json
    assert (answer["column"], answer["recorded"]) == ("Wait", 2000)
    assert 100 <= answer["cutoff"] < 300
    m = (2000 - answer["cutoff"]) // 16
    means = x[-16 * m :].reshape(16, m).mean(axis=1)
    expected = stats.ttest_1samp(means, 0).confidence_interval()
    assert [answer["lower"], answer["upper"]] == pytest.approx(expected)
    assert f"{answer['cutoff']} of 2,000" in cli("steady data.csv --column Wait").words


# Fields may be added here, but never renamed or removed.
FIELDS = {
    "select": "procedure best delta alpha n0 crn seed status selected guarantee more_may_follow "
    "systems intervals",
    "compare": "method best alpha crn control contenders guarantee systems intervals",
    "steady": "column alpha recorded cutoff too_short used batches batch_size lower estimate "
    "upper half_width guarantee method",
}
ROWS = {
    "select": "name recorded used needed mean likely most",
    "compare": "name recorded used mean",
}
MANUAL = (Path(__file__).parents[2] / "docs" / "command-line.md").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("line", "rows"),
    [(SELECT, 400), (SELECT, 1), (COMPARE, 20), ("steady data.csv --column A", 400)],
)
def test_json_fields_are_stable_and_documented(cli, line, rows):
    answer, command = cli(line + " --json", TABLE[:rows]).json, line.split()[0]
    assert list(answer) == ["command", *FIELDS[command].split(), "warnings", "notes"]
    for row in answer.get("systems", []):
        assert list(row) == ROWS[command].split()
        assert type(row["recorded"]) is int and type(row["used"]) in (int, type(None))
    for row in answer.get("intervals", []):
        more = ["p_value"] * (command == "compare")
        assert list(row) == ["system", "versus", "lower", "estimate", "upper", *more]
    assert [name for name in answer if f"`{name}`" not in MANUAL] == []


@pytest.mark.parametrize("command", FIELDS)
def test_help_has_an_example_and_every_flag_is_documented(cli, command):
    words = cli(f"{command} --help").words
    assert f"examples: rsbook {command} " in words
    flags = set(re.findall(r"--[a-z][\w-]*", words))
    assert len(flags) > 15 and [flag for flag in flags if f"`{flag}" not in MANUAL] == []


@pytest.mark.parametrize(
    ("line", "rows", "name", "start"),
    [
        (SELECT, 400, "p.png", b"\x89PNG"),
        (SELECT, 20, "p.SVG", b"<?xml"),
        (COMPARE, 20, "p.pdf", b"%PDF"),
        ("steady data.csv --column C", 400, "p.jpg", b"\xff\xd8"),
    ],
)
def test_plots(cli, line, rows, name, start):
    table = TABLE[:rows].rename(columns={"A": r"$\nonsense$", "B": "工場"})
    assert cli(f"{line} --plot {name} --json", table).json["command"] == line.split()[0]
    assert Path(name).read_bytes().startswith(start)


def test_kn_ends_in_a_few_rounds_by_appending_the_likely_number(cli):
    whole, line = rs.models.slippage(3, 0.2).sample(3000, rng=1), "--procedure kn --delta 0.2"
    have, rounds = dict.fromkeys(whole, 20), 0
    while True:
        data = {name: whole[name][:n] for name, n in have.items()}
        answer = cli(f"{SELECT} {line} --json", data).json
        if answer["status"] == "selected":
            break
        total = sum(row["likely"] for row in answer["systems"])
        assert f"{total:,} more replications are probably needed" in cli(f"{SELECT} {line}").words
        assert all(row["needed"] <= row["likely"] <= row["most"] for row in answer["systems"])
        have = {row["name"]: row["recorded"] + row["likely"] for row in answer["systems"]}
        rounds += 1
    assert 1 <= rounds <= 3 and answer["selected"] == rs.kn(whole, delta=0.2, best="max").selected


def test_too_many_pairs_are_refused_before_the_comparison(cli, monkeypatch):
    monkeypatch.setattr(_compare, "_MOST_IN_JSON", 2)
    monkeypatch.setattr(rs, "tukey", None)
    assert "3 pairs" in cli(COMPARE + " --method tukey --json", TABLE).refusal
    assert len(cli(COMPARE + " --method welch --control A --json").json["intervals"]) == 2
