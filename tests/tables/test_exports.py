"""Tables as simulations export them: each is read, or asked about and then read in one call."""

import io
import json
import re
import shlex
import warnings
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import rsbook as rs
from rsbook.cli._hints import flags
from rsbook.cli._main import main

RNG = np.random.default_rng(1)


def design(n=10, **factors):
    """Return a row for each replication of each combination, one combination after another."""
    frame = pd.DataFrame(product(*factors.values(), range(1, n + 1)), columns=[*factors, "rep"])
    return frame.assign(cost=RNG.normal(10, 2, len(frame)).round(3))


def logged(runs, name="customer", fewest=15, most=15):
    """Give each run many rows, with a cost of their own."""
    log = runs.loc[runs.index.repeat(RNG.integers(fewest, most + 1, len(runs)))]
    log = log.assign(**{name: log.groupby(level=0).cumcount()}).reset_index(drop=True)
    return log.drop(columns="cost").assign(cost=RNG.normal(10, 2, len(log)).round(3))


def truth(frame, *factors, how="mean"):
    """Work out each system's values with pandas alone."""
    values = frame.groupby([*factors, "rep"])["cost"].agg(how)
    return {
        ", ".join(f"{name}=" * (len(factors) > 1) + str(x) for name, x in pairs): group.tolist()
        for key, group in values.reset_index().groupby(list(factors))["cost"]
        for pairs in [zip(factors, key if isinstance(key, tuple) else [key], strict=True)]
    }


@dataclass
class Case:
    """A table, and what it holds."""

    table: pd.DataFrame | str | dict
    expected: dict
    ordered: bool = True


def shuffled(frame):
    return frame.sample(frac=1, random_state=1)


def netlogo(frame):
    return (
        '"BehaviorSpace results (NetLogo 6.4.0)","Table version 2.0"\n"Shop.nlogo"\n"trial"\n'
        '"01/01/2026 10:00:00:000 +0000"\n"min-pxcor","max-pxcor","min-pycor","max-pycor"\n'
        '"-8","8","-8","8"\n'
    ) + frame.rename(columns={"step": "[step]"}).to_csv(index=False, quoting=1)


def numbered(frame, heading, *factors, first=1):
    """Put a number for each run, which no two systems share, in place of the replication's."""
    runs = frame.groupby([*factors, "rep"], sort=False).ngroup() + first
    return pd.concat([runs.rename(heading), frame.drop(columns="rep")], axis=1)


def mesa(frame):
    runs = numbered(frame, "RunId", "agents", "greedy", first=0)
    runs.insert(1, "iteration", frame["rep"] - 1)
    return runs.assign(width=10)


def across(frame, *factors, heading="Rep {}"):
    wide = frame.pivot(index=list(factors), columns="rep", values="cost")
    return wide.rename(columns=heading.format).rename_axis(columns=None).reset_index()


def arena(values):
    described = {"Statistic Name": ["Part.NumberOut", "Part.WaitTime"], "Type": ["Count", "Tally"]}
    reps = {f"Rep {j}": [190 + j, x] for j, x in enumerate(values, 1)}
    return pd.DataFrame(described | {"Identifier": "Part"} | reps)


def each_in_a_file(frame):
    return {name: rows.drop(columns="policy") for name, rows in frame.groupby("policy")}


ONE = design(policy=["fifo", "spt", "edd"])
TWO = design(policy=["fifo", "spt"], buffer=[5, 10])
NUMBERS = design(servers=[2, 3], buffer=[5, 10])
THREE = design(4, servers=[1, 2, 3], rate=[0.5, 0.75], rule=["own", "shared"])
TILLS = design(tills=[1, 2, 3])
GRID = design(6, tills=[1, 2], rate=[0.5, 0.8, 0.9])
AGENTS = design(5, agents=[10, 20, 30], greedy=[True, False])
CUSTOMERS = logged(ONE)
UNEVEN = logged(TWO, fewest=8, most=20)
STEPS = logged(TILLS, "step")
STOPPING = logged(GRID, "step", fewest=5, most=12)
MESA_STEPS = logged(AGENTS, "Step", 6, 6)
MESA_AGENTS = logged(AGENTS, "AgentID", 4, 9)
SEEDS = dict(enumerate([907, 12, -55, 2**70, 31, 8, 4410, 77, 5, 600], 1))
PIVOT = NUMBERS.pivot(index="rep", columns=["servers", "buffer"], values="cost")
MEASURES = NUMBERS.assign(wait=NUMBERS["cost"] ** 2)
BY_POLICY, BY_TWO = truth(ONE, "policy"), truth(TWO, "policy", "buffer")
BY_NUMBERS = truth(NUMBERS, "servers", "buffer")
COST = {"measure": "cost"}

CASES = {
    "two factors": Case(TWO, BY_TWO),
    "two factors, no numbers": Case(TWO.drop(columns="rep"), BY_TWO),
    "two factors in rotation": Case(
        TWO.sort_values("rep", kind="stable").drop(columns="rep"), BY_TWO
    ),
    "two factors, shuffled": Case(shuffled(TWO), BY_TWO),
    "shuffled, no numbers": Case(shuffled(TWO).drop(columns="rep"), BY_TWO, ordered=False),
    "two factors, a row lost": Case(TWO[:-1], truth(TWO[:-1], "policy", "buffer")),
    "two factors, runs counted": Case(numbered(TWO, "run", "policy", "buffer"), BY_TWO),
    "two factors, two measures": Case(TWO.assign(wait=TWO["cost"] ** 2), BY_TWO),
    "two factors, shared seeds": Case(TWO.rename(columns={"rep": "seed"}), BY_TWO),
    "a factor headed like a counter": Case(
        TWO.rename(columns={"buffer": "period"}),
        truth(TWO.rename(columns={"buffer": "period"}), "policy", "period"),
    ),
    "numbers for factors": Case(NUMBERS, BY_NUMBERS),
    "numbers for factors, and no others": Case(NUMBERS.drop(columns="rep"), BY_NUMBERS),
    "three factors": Case(THREE, truth(THREE, "rule", "servers", "rate")),
    "numbers as names": Case(TILLS.rename(columns={"tills": "scenario"}), truth(TILLS, "tills")),
    "pivot": Case(PIVOT, BY_NUMBERS),
    "pivot below a title": Case("Study 7\nModel:,shop\n" + PIVOT.to_csv(), BY_NUMBERS),
    "pivot, unnamed index": Case(PIVOT.rename_axis(index=None), BY_NUMBERS),
    "pivot of two measures": Case(
        MEASURES.pivot(index="rep", columns=["servers", "buffer"]), BY_NUMBERS
    ),
    "pivot of one factor": Case(ONE.pivot(index="rep", columns="policy"), BY_POLICY),
    "pivot with text": Case(TWO.pivot(index="rep", columns=["policy", "buffer"]), BY_TWO),
    "two rows of names": Case(
        PIVOT.to_csv(index=False),
        {re.sub(r"\w+=", "", name): x for name, x in BY_NUMBERS.items()},
    ),
    "a row a customer": Case(CUSTOMERS, truth(CUSTOMERS, "policy")),
    "a row a customer, by seed": Case(
        CUSTOMERS.assign(rep=CUSTOMERS["rep"].map(SEEDS))
        .rename(columns={"rep": "seed"})
        .drop(columns="customer"),
        truth(CUSTOMERS, "policy"),
    ),
    "customers counted throughout": Case(
        CUSTOMERS.assign(customer=CUSTOMERS.index)[["customer", "policy", "rep", "cost"]].rename(
            columns={"rep": "run"}
        ),
        truth(CUSTOMERS, "policy"),
    ),
    **{
        f"customers of two factors, {how}": Case(UNEVEN, truth(UNEVEN, "policy", "buffer", how=how))
        for how in ("mean", "sum", "max", "last")
    },
    "customers, factors in rotation": Case(
        UNEVEN.sort_values("rep", kind="stable").drop(columns="customer"),
        truth(UNEVEN, "policy", "buffer"),
    ),
    "customers, a column a system": Case(
        CUSTOMERS.pivot(index=["rep", "customer"], columns="policy", values="cost"),
        truth(CUSTOMERS, "policy"),
    ),
    **{
        f"runs headed {heading}": Case(
            CUSTOMERS.assign(rep=CUSTOMERS["rep"].map(label))
            .rename(columns={"rep": heading})
            .drop(columns="customer"),
            truth(CUSTOMERS, "policy"),
        )
        for heading, label in [("sim_run", int), ("run_id", hex), ("day", int), ("rng_seed", SEEDS)]
    },
    "a second round numbered afresh": Case(ONE.assign(rep=(ONE["rep"] - 1) % 5), BY_POLICY),
    "NetLogo, a row a run": Case(
        netlogo(numbered(TILLS, "[run number]", "tills").assign(rate=0.5, step=100)),
        truth(TILLS, "tills"),
    ),
    "NetLogo, in the order of finishing": Case(
        netlogo(shuffled(numbered(GRID, "[run number]", "tills", "rate").assign(step=100))),
        truth(GRID, "tills", "rate"),
    ),
    "NetLogo, steps first and more settings": Case(
        "Seed:,42\n"
        + netlogo(numbered(TILLS, "[run number]", "tills").assign(step=9).iloc[:, ::-1]),
        truth(TILLS, "tills"),
    ),
    "two small tables above": Case("a,b\n1,2\nc,d\n3,4\n" + TWO.to_csv(index=False), BY_TWO),
    "NetLogo, a row a step": Case(
        netlogo(numbered(STEPS, "[run number]", "tills")), truth(STEPS, "tills", how="last")
    ),
    "NetLogo, steps interleaved": Case(
        netlogo(shuffled(numbered(STOPPING, "[run number]", "tills", "rate"))),
        truth(STOPPING, "tills", "rate", how="last"),
    ),
    "Mesa, a row a run": Case(mesa(AGENTS).assign(Step=100), truth(AGENTS, "agents", "greedy")),
    "Mesa, a row a step": Case(mesa(MESA_STEPS), truth(MESA_STEPS, "agents", "greedy", how="last")),
    "Mesa, a row an agent": Case(
        mesa(MESA_AGENTS).assign(Step=100),
        truth(MESA_AGENTS, "agents", "greedy"),
    ),
    "a row a system": Case(across(ONE, "policy"), BY_POLICY),
    "a row a system, in the index": Case(across(ONE, "policy").set_index("policy"), BY_POLICY),
    "a row a system, unstacked": Case(
        NUMBERS.set_index(["servers", "buffer", "rep"])["cost"].unstack(), BY_NUMBERS
    ),
    "a row a system, transposed": Case(pd.DataFrame(BY_POLICY).T.rename_axis("x"), BY_POLICY),
    "systems in the index": Case(ONE.assign(wait=ONE["cost"] ** 2).set_index("policy"), BY_POLICY),
    "a row a system, runs": Case(across(ONE, "policy", heading="run_{}"), BY_POLICY),
    "a row a system, bare numbers": Case(across(ONE, "policy", heading="{}"), BY_POLICY),
    "a row a system, one short": Case(across(ONE[:-2], "policy"), truth(ONE[:-2], "policy")),
    "a row a system, with a mean": Case(
        across(ONE, "policy").assign(Mean=[9.5, 10.25, 11.5]), BY_POLICY
    ),
    "a row a system, two factors": Case(across(TWO, "policy", "buffer"), BY_TWO),
    "a row a system, numbers for factors": Case(across(NUMBERS, "servers", "buffer"), BY_NUMBERS),
    "a row a system, in German": Case(across(ONE, "policy", heading="Lauf {}"), BY_POLICY),
    "a row a system, all in German": Case(
        across(ONE, "policy", heading="Lauf {}").rename(columns={"policy": "Anlage"}), BY_POLICY
    ),
    "Arena": Case({name: arena(x) for name, x in BY_POLICY.items()}, BY_POLICY),
    "a file a system": Case(each_in_a_file(shuffled(ONE)), BY_POLICY),
    "a file a system, two measures": Case(each_in_a_file(ONE.assign(wait=1.5)), BY_POLICY),
    "a log a system": Case(each_in_a_file(CUSTOMERS), truth(CUSTOMERS, "policy")),
    "a file a policy": Case(
        each_in_a_file(TWO), {name.removeprefix("policy="): x for name, x in BY_TWO.items()}
    ),
    **{
        f"heading {heading}": Case(
            ONE.assign(wait=ONE["cost"] ** 2)
            .drop(columns="cost")
            .assign(**{heading: ONE["cost"]})
            .to_csv(sep="\t", index=False),
            BY_POLICY,
        )
        for heading in ['Cost("all")', 'it\'s "$x"', "a\\b", "-log p", "n0=3, delta=1", "x" * 80]
    },
    **{
        f"comments with {mark}": Case(
            f'{mark}seed = 1, 2, 3, 4, 5, 6\n{mark} a 5" pipe\n\n{mark},"open\n' * lines
            + TWO.to_csv(index=False),
            BY_TWO,
        )
        for mark, lines in [("#", 1), ("%", 2), ("//", 30)]
    },
}

BOTH = {"system": ["policy", "buffer"]}
LEVELS = {"system": ["servers", "buffer"]}
MEAN = {"replication": "rep", "aggregate": "mean"}
NETLOGO = {"replication": "[run number]", "aggregate": "last"}
MESA = {"system": ["agents", "greedy"]}
# What someone who knows the table would say. The first pattern that fits a case's name applies.
ANSWERS = {
    "two factors, two measures": BOTH | COST,
    **{
        f"customers of two factors, {how}": BOTH | MEAN | {"aggregate": how}
        for how in ("sum", "max", "last")
    },
    "customers of two|customers, factors": BOTH | MEAN,
    ".*two factors|shuffled|two small|comments": BOTH,
    "a factor headed": {"system": ["policy", "period"]},
    ".*numbers for factors|.*unstacked": LEVELS,
    "three factors": {"system": ["servers", "rate", "rule"]},
    ".*two measures|systems in the index": COST,
    "two rows of names": {"header": [1, 2]},
    ".*by seed": MEAN | {"replication": "seed"},
    "customers counted": MEAN | {"replication": "run"},
    "a row a customer|customers,|a log": MEAN,
    **{
        f"runs headed {x}": MEAN | {"replication": x}
        for x in ("sim_run", "run_id", "day", "rng_seed")
    },
    "a second round": {"skip_columns": ["rep"]},
    "NetLogo, a row a step": {"system": "tills"} | NETLOGO,
    "NetLogo, steps inter": {"system": ["tills", "rate"]} | NETLOGO,
    "NetLogo, in the order": {"system": ["tills", "rate"]},
    "NetLogo": {"system": "tills"},
    "Mesa, a row a step": MESA | {"replication": "RunId", "aggregate": "last"},
    "Mesa, a row an agent": MESA | {"replication": "RunId", "aggregate": "mean"},
    "Mesa": MESA,
    ".*all in German": {"system": "Anlage", "replication": "lauf"},
    ".*in German": {"replication": "lauf"},
    "Arena": {"measure": "Part.WaitTime"},
    "a file a policy": {"system": "buffer"},
    "heading x": {"measure": "column 4"},
}


def answer(name, file=True):
    if file and name.endswith(("transposed", "bare numbers")):
        return {"header": 1}
    own = {"measure": name.removeprefix("heading ")} if name.startswith("heading") else {}
    return next((x for pattern, x in ANSWERS.items() if re.match(pattern, name)), own)


def saved(case):
    """Write the case's files, and return their names."""
    tables = case.table if isinstance(case.table, dict) else {"data": case.table}
    for name, table in tables.items():
        if not isinstance(table, str):
            table = table.to_csv(index=any(table.index.names) or table.columns.nlevels > 1)
        Path(f"{name}.csv").write_text(table)
    return [f"{name}.csv" for name in tables]


def settled(source, options):
    """Read a table, which must be refused without the options if it needs any."""
    if options:
        with pytest.raises(ValueError, match="|".join(f"{name}=" for name in options)):
            rs.read(source)
    return rs.read(source, **options)


def factors_in(name):
    return frozenset(name.split(", "))


def check(table, case):
    found = {factors_in(name): x.dropna().tolist() for name, x in table.items()}
    assert found.keys() == set(map(factors_in, case.expected))
    order = list if case.ordered else sorted
    for name, values in case.expected.items():
        assert order(found[factors_in(name)]) == pytest.approx(order(values))


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", CASES)
def test_one_answer_gives_the_right_reading_of_a_file(name):
    files = saved(CASES[name])
    check(settled(files if len(files) > 1 else files[0], answer(name)), CASES[name])


FRAMES = [name for name, case in CASES.items() if isinstance(case.table, pd.DataFrame)]


@pytest.mark.parametrize("name", FRAMES)
def test_one_answer_gives_the_right_reading_of_a_dataframe(name):
    before = CASES[name].table.copy()
    check(settled(CASES[name].table, answer(name, file=False)), CASES[name])
    pd.testing.assert_frame_equal(CASES[name].table, before)


@pytest.mark.parametrize("name", CASES)
def test_the_flags_give_the_right_answer_from_the_command(name, capsys):
    case, typed = CASES[name], shlex.split(flags(**answer(name)))
    assert main(["compare", *saved(case), "--best", "min", "--json", *typed]) == 0
    out = capsys.readouterr().out
    means = {factors_in(row["name"]): row["mean"] for row in json.loads(out)["systems"]}
    assert means == pytest.approx({factors_in(k): np.mean(x) for k, x in case.expected.items()})


@pytest.mark.parametrize(
    "name", [name for name in FRAMES if not re.search("pivot|a column a system|German", name)]
)
def test_a_procedure_refuses_the_dataframe_and_points_to_read(name):
    case = CASES[name]
    with pytest.raises((TypeError, ValueError), match="one column of outputs") as refusal:
        rs.mcb(case.table, best="min")
    options = answer(name, file=False)
    assert ("rs.read(frame) in its place" in str(refusal.value)) == (not options)
    table = rs.read(case.table, **options)
    check(table, case)
    assert rs.mcb(table, best="min").means.tolist() == pytest.approx(table.mean().tolist())


@pytest.mark.parametrize("name", [name for name in FRAMES if "pivot" in name or "index" in name])
def test_a_workbook_with_merged_headings(name):
    pytest.importorskip("openpyxl")
    file = io.BytesIO()
    CASES[name].table.to_excel(file)
    check(settled(file.getvalue(), answer(name)), CASES[name])


def test_systems_are_named_in_the_order_of_the_columns_given():
    assert list(rs.read(NUMBERS, system=["buffer", "SERVERS"]))[1] == "buffer=10, servers=2"
    assert list(rs.read(ONE, system=["policy"])) == ["fifo", "spt", "edd"]


@pytest.mark.parametrize(
    ("table", "options", "skipped"),
    [
        (TWO.drop(columns="rep"), {}, ["buffer"]),
        (TWO, {}, ["buffer", "rep"]),
        (TWO, {"aggregate": "mean"}, ["buffer"]),
        (UNEVEN, {"aggregate": "mean"}, ["buffer"]),
        (CUSTOMERS.drop(columns="customer"), {}, ["rep"]),
        (CUSTOMERS.drop(columns="customer").rename(columns={"rep": "seed"}), {}, ["seed"]),
    ],
)
@pytest.mark.filterwarnings("ignore:The rows drift")  # from one buffer to the other
def test_rows_are_pooled_only_on_purpose(table, options, skipped):
    table = table.assign(cost=table["cost"] + table.get("buffer", 0))
    with pytest.raises(ValueError, match=f'(?s)- .*"{skipped[0]}".*skip_columns='):
        rs.read(table, measure="cost", system="policy", **options)
    pooled = rs.read(table, measure="cost", skip_columns=skipped, **options)
    rows = table.groupby(["policy", "rep"]).mean().reset_index() if options else table
    assert pooled.mean().to_dict() == pytest.approx(rows.groupby("policy")["cost"].mean().to_dict())


def test_stacked_runs_are_not_taken_for_one():
    log = CUSTOMERS[CUSTOMERS["policy"] == "spt"].drop(columns="policy")
    for options in ({}, {"system": False}, {"replication": False}):
        with pytest.raises(ValueError, match="is also in row 1, and 139 more rows repeat"):
            rs.read(log.rename(columns={"rep": "run"}), measure="cost", **options)
    assert rs.read(log, measure="cost", system="rep").shape == (15, 10)


def test_a_second_round_that_reuses_the_seeds_is_refused():
    table = ONE.assign(seed=(ONE["rep"] - 1) % 5 + 100)
    with pytest.raises(ValueError, match=r'seed "100" of the system "fifo" is also in row 1\b'):
        rs.read(table)
    assert rs.read(ONE.assign(seed=42)).shape == (10, 3)


@pytest.mark.parametrize(
    ("table", "column"),
    [
        (shuffled(TWO).drop(columns="rep").eval("cost = cost + buffer")[3:], "buffer"),
        (ONE.drop(columns="rep").assign(seed=42), "seed"),
    ],
)
def test_what_only_may_divide_a_system_draws_a_warning(table, column, capsys):
    with pytest.warns(UserWarning, match=re.escape(f'skip_columns=["{column}"]')) as caught:
        pooled = rs.read(table, measure="cost")
    assert [str(w.message) for w in caught] == [pooled.attrs["notes"][-1]]
    pd.testing.assert_frame_equal(pooled, rs.read(table, measure="cost", skip_columns=[column]))
    table.to_csv("data.csv", index=False)
    assert main(["compare", "data.csv", "--best", "min", "--measure", "cost", "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert f"--skip-columns {column}" in answer["warnings"][0]
    assert not any("--skip-columns" in note for note in answer["notes"])


def test_outputs_that_take_few_values_are_seldom_taken_for_factors():
    rng, refused = np.random.default_rng(2), 0
    for _ in range(150):
        n = rng.integers(5, 30)
        table = design(n, policy=["a", "b"]).drop(columns="rep")
        table["other"] = rng.choice([rng.binomial(1, 0.5, 2 * n), 3 + rng.poisson(2, 2 * n)])
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            try:
                rs.read(table, measure="cost", last_row=2 * n)
            except ValueError:
                refused += 1
    assert refused <= 1


def test_a_count_within_each_run_is_asked_about():
    table = design(3, policy=["a", "b"], buffer=range(1, 21))
    with pytest.raises(ValueError, match=r'"buffer".* splits the rows'):
        rs.read(table, measure="cost")


def test_seeds_shared_in_different_orders_pair_the_rows():
    table = shuffled(ONE).rename(columns={"rep": "seed"})
    for options in ({}, {"replication": "seed"}):
        check(rs.read(table, **options), Case(table, BY_POLICY))


def test_missing_values_within_a_replication():
    log = CUSTOMERS.assign(cost=CUSTOMERS["cost"].mask(CUSTOMERS.index == 3))
    with pytest.warns(UserWarning, match="missing in row 4,"):
        check(rs.read(log, aggregate="mean"), Case(log, truth(log, "policy")))
    assert "row 4" in rs.read(log, aggregate="mean", close_gaps=True).attrs["notes"][-1]
    log.loc[:14, "cost"] = np.nan
    with pytest.raises(ValueError, match=r'row 1, .* gap in the values of "fifo"'):
        rs.read(log, aggregate="sum")


def test_a_series_of_means_by_system_and_run():
    means = CUSTOMERS.groupby(["policy", "rep"])["cost"].mean()
    check(rs.read(means), CASES["a row a customer"])


def test_replications_may_have_names():
    log = CUSTOMERS.assign(date=CUSTOMERS["rep"].map("March {}th".format)).drop(columns="rep")
    check(rs.read(log, replication="date", aggregate="mean"), CASES["a row a customer"])


def test_a_hint_keeps_what_is_already_skipped():
    with pytest.raises(ValueError, match=re.escape("skip_rows=[3, 5]")):
        rs.read(b"A,B\n1.5,2\n9,?\n3,6\n7,?\n4,1\n", skip_rows=[3])


def test_files_of_one_name_go_by_their_folders():
    for name, rows in each_in_a_file(ONE).items():
        Path(name).mkdir()
        rows.to_csv(f"{name}/out.csv", index=False)
    assert sorted(rs.read(Path().glob("*/out.csv"))) == ["edd/out", "fifo/out", "spt/out"]
    with pytest.raises(ValueError, match='2 files would each give the name "edd/out"'):
        rs.read(["edd/out.csv", "edd/out.csv"])


def test_a_fault_in_one_of_several_files_is_located(capsys):
    files = saved(Case(each_in_a_file(ONE.drop(index=12)), {}))
    with pytest.raises(ValueError, match='"spt" has no replication "3"'):
        rs.read(files)
    Path("spt.csv").write_text("rep,cost\n1,2.5\n2,-inf\n")
    with pytest.raises(ValueError, match=r'in "spt.csv", row 3, column 2'):
        rs.read(files)
    assert main(["compare", "edd.csv", "absent.csv", "--best", "min"]) == 2
    assert "'absent.csv'" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("source", "options", "cause"),
    [
        (ONE, {"aggregate": "median"}, 'must be "mean"'),
        (ONE.drop(columns="rep"), {"aggregate": "mean"}, "which replication each row is from"),
        (ONE, {"system": []}, "list of texts"),
        (ONE, {"system": ["policy", "size"]}, 'no column "size"'),
        (ONE, {"header": 1}, "is for a file"),
        (ONE[:0], {}, "no values"),
        (ONE.assign(cost=np.inf), {}, "row 1, column 3.*infinite"),
        (ONE.groupby("policy"), {}, "not DataFrameGroupBy"),
        ([], {}, "empty"),
        ([b"1\n2\n"], {}, "their paths"),
        (b"a,b\n1,2\n", {"header": [1, 2]}, "is the last"),
    ],
)
def test_bad_sources_and_options(source, options, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        rs.read(source, **options)


@pytest.mark.parametrize("replications", [1, 3])
def test_a_printed_report_is_refused_as_one(replications):
    section = (
        "\n      Simulation Results\n\n   Summary for Replication {0} of 3\n\n   TALLIES\n\n"
        "Identifier      Average   Half Width  Minimum\n" + "_" * 45 + "\n\n"
        "Time in Shop    14.{0}     (Insuf)    .50000\n"
    )
    report = "".join(map(section.format, range(1, replications + 1)))
    with pytest.raises(ValueError, match=r"looks like a report.*export the result of each"):
        rs.read(report.encode())
