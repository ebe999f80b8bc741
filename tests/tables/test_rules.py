"""The reader's rules, each on tables of one kind under several headings."""

import json
import warnings
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import rsbook as rs
from rsbook.cli._main import main
from rsbook.tables._question import Unclear

SEEDS = pytest.mark.parametrize("rng", [1, 2, 3], indirect=True)


@pytest.fixture
def rng(request):
    return np.random.default_rng(getattr(request, "param", 1))


@pytest.fixture
def command(tmp_path, capsys):
    """Run a command on a table, and return its JSON, or the words of its refusal."""

    def run(line, table, *more):
        path = tmp_path / "data.csv"
        path.write_text(table if isinstance(table, str) else table.to_csv(index=False))
        name, *flags = line.split()
        code = main(
            [name, str(path), "--json", *flags, *more, *["--best", "min"] * (name != "steady")]
        )
        out, err = capsys.readouterr()
        return err if code else json.loads(out)

    return run


def grid(rng, **levels):
    table = pd.DataFrame(product(*levels.values()), columns=list(levels))
    return table.assign(y=rng.normal(50, 1, len(table)).round(3))


def read(table, **options):
    return rs.read(table.to_csv(index=False).encode(), **options)


def asked(table, **options):
    with pytest.raises(Unclear) as error:
        read(table, **options)
    return error.value


def test_the_question_shows_every_column_and_raises_every_doubt(rng):
    table = grid(rng, bench=["old", "new"], vm=range(4), lap=range(10)).assign(z=rng.random(80))
    error = asked(table.assign(rep=table["lap"]))
    lines = [" ".join(line.split()) for line in str(error).splitlines()]
    assert '1 "bench" text 2 distinct "old", "new"' in lines
    assert '3 "lap" whole numbers 10 distinct 0, 1, 2, …' in lines
    assert all(any(f'"{name}"' in doubt for doubt in error.doubts) for name in ("vm", "rep", "z"))
    assert error.measures == ("y", "z") and "not supported" in lines[-1] and "pandas" in lines[-1]
    assert '="' not in str(error)  # no option is offered with a guess for its value


def test_an_answer_begins_with_what_was_read(rng, command):
    table = grid(rng, policy=["lean", "buffered"], rep=range(10)).assign(weight=rng.random(20))
    said = '2 systems (lean, buffered) from "policy", each with 10 replications of "y"; '
    said += 'not used: "weight".'
    assert read(table, measure="y").attrs["notes"][0] == said
    assert command("compare --measure y", table)["notes"][0] == said


@SEEDS
@pytest.mark.parametrize(
    "names", [("Baseline", "Alternative"), ("Scenario", "Other"), ("a", "System")]
)
@pytest.mark.parametrize("n", [8, 30, 300])
def test_whole_outputs_under_a_heading_for_systems(rng, names, n):
    table = pd.DataFrame(rng.poisson([30, 36], (n, 2)), columns=names)
    assert read(table, last_row=n + 1).mean().tolist() == pytest.approx(table.mean().tolist())


@pytest.mark.parametrize(
    "labels",
    [
        range(12),
        np.arange(12) / 4 + 0.1,
        [f"set {c}" for c in "abcdefghijkl"],
        pd.date_range("2024-01-01", periods=12).astype(str),
    ],
)
@pytest.mark.parametrize("heading", ["repetition", "Wdh", "instance", "date"])
def test_a_column_that_pairs_the_rows_pairs_them(rng, labels, heading, tmp_path):
    table = grid(rng, solver=["a", "b"], **{heading: labels})
    table["y"] += np.tile(rng.normal(0, 9, 12), 2)
    expected = stats.ttest_rel(table["y"][:12], table["y"][12:]).confidence_interval()
    mixed = table.groupby("solver").sample(frac=1, random_state=1)
    for name, rows in mixed.groupby("solver"):
        rows.drop(columns="solver").to_csv(tmp_path / f"{name}.csv", index=False)
    for found in (read(mixed), rs.read(mixed), rs.read(sorted(tmp_path.iterdir()), measure="y")):
        limits = rs.bonferroni(found, method="paired", crn=True).intervals.iloc[0]
        assert [limits["lower"], limits["upper"]] == pytest.approx(expected)
        assert f'paired by "{heading}"' in found.attrs["notes"][0]
    grouped = mixed.groupby("solver")["y"]
    with pytest.raises(ValueError, match=f"sort_values..{heading}"):
        rs.bonferroni(grouped, method="paired", crn=True)
    assert rs.bonferroni(mixed.sort_values(heading).groupby("solver")["y"], crn=True).n.sum() == 24


def test_pairing_that_is_incomplete_or_in_conflict(rng):
    table = grid(rng, solver=["a", "b"], task=range(12))
    with pytest.warns(UserWarning, match='not paired by "task"'):
        assert read(table.drop(index=[3, 20])).shape == (11, 2)
    assert read(table[:-4]).count().tolist() == [12, 8]
    both = table.assign(rep=np.r_[range(12), rng.permutation(12)])
    assert "in different ways" in str(asked(both))
    assert read(both, replication="task")["b"].tolist() == table["y"][12:].tolist()
    crossed = grid(rng, problem=list("pqrstu"), solver=["a", "b", "c"])
    assert "could name the systems" in str(asked(crossed))
    assert list(read(crossed, system="solver")) == ["a", "b", "c"]


@SEEDS
@pytest.mark.parametrize(
    ("outer", "inner"), [("fork", "iteration"), ("jvm", "sample_no"), ("Gerät", "Messung")]
)
@pytest.mark.parametrize("options", [{}, {"measure": "y"}, {"measure": "y", "system": "bench"}])
def test_rows_nested_in_runs_are_asked_about(rng, outer, inner, options):
    table = grid(rng, bench=["old", "new"], **{outer: range(1, 5), inner: range(1, 11)})
    table["y"] += np.repeat(rng.normal(0, 2, 8), 10)
    assert outer in str(asked(table, **options).doubts)
    found = read(table, replication=outer, aggregate="mean", measure="y")
    assert found.T.to_numpy().ravel() == pytest.approx(table["y"].to_numpy().reshape(8, 10).mean(1))


@pytest.mark.parametrize("run", ["Run", "ExecutionId", "fold"])
def test_stacked_measures_under_any_heading(rng, run):
    table = grid(rng, algo=["x", "z"], what=["HV", "IGD", "time"], **{run: range(10)})
    table["y"] *= table["what"].map({"HV": 1, "IGD": 2, "time": 9})
    for options in ({}, {"system": "algo", "measure": "y"}):
        assert '"HV", "IGD" and "time"' in str(asked(table, **options))
    expected = table[table["what"] == "HV"].groupby("algo")["y"].mean()
    assert read(table, measure="HV").mean().tolist() == pytest.approx(expected.tolist())


@pytest.mark.parametrize(
    "sizes",
    [
        np.repeat([100, 1000, 5000], 4),
        np.tile([2, 4, 8], 4),
        2 ** np.arange(12),
        np.arange(12) * 0.5,
    ],
)
def test_a_setting_beside_the_systems_is_asked_about(rng, sizes):
    table = pd.DataFrame(rng.normal(10, 1, (12, 3)).round(2), columns=["ant", "bee", "cat"])
    assert '"Load"' in asked(table.assign(Load=sizes)).doubts[0]


@SEEDS
def test_named_columns_are_believed_and_other_outputs_stop_nothing(rng):
    table = grid(rng, plan=["a", "b", "c"], repetition=range(10))
    more = {
        "met": table["y"] > 50,
        "status": np.where(table["y"] + rng.normal(size=30) > 50, "ok", "late"),
    }
    more |= {"host": ["n1", "n2"] * 15, "at": pd.date_range("2024-03-01", periods=30, freq="min")}
    assert read(table.assign(**more), measure="y").equals(read(table))
    lone = table.drop(columns="repetition").assign(met=more["met"], host=more["host"])
    assert read(lone, system="plan", measure="y").equals(read(table))


def test_rounded_values_are_seldom_taken_for_totals_or_settings(rng):
    for _ in range(20):
        table = grid(rng, model=[f"m{i}" for i in range(26)], fold=range(6))
        table["y"] = rng.binomial(180, 0.95, len(table)) / 180
        assert read(table).shape == read(table.drop(columns="fold")).shape == (6, 26)
        wide = pd.DataFrame(rng.normal(0.9, 0.02, (5, 4)).round(2), columns=list("ABCD"))
        assert read(wide).equals(wide)


@pytest.mark.parametrize("heading", ["time_unit", "Unit", "Score Units", "timeUnit"])
def test_units_that_differ_are_refused(rng, heading, tmp_path):
    table = grid(rng, name=["copy", "swap"], rep=range(6)).assign(**{heading: "us"})
    assert read(table).shape == (6, 2)
    table.loc[6:, heading] = "ms"
    for name, rows in table.groupby("name"):
        rows.drop(columns="name").to_csv(tmp_path / f"{name}.csv", index=False)
    for source in (table, sorted(tmp_path.iterdir())):
        with pytest.raises(ValueError, match=f'"{heading}" gives different units, "us" and "ms"'):
            rs.read(source, measure="y")


@pytest.mark.parametrize("counter", ["replication", "Wdh"])
@pytest.mark.parametrize("row", [12, 19])
def test_a_lone_spelling_is_named(rng, counter, row):
    table = grid(rng, policy=["Lean", "Buffered"], **{counter: range(10)})
    table.loc[row, "policy"] = "Bufered"
    with pytest.raises(ValueError, match=f'"Bufered" is only in row {row + 2}.*"Buffered"'):
        read(table, close_gaps=True)


def test_causes_are_named(rng):
    table = grid(rng, scenario=["A", "B", "C"], rep=range(3))
    for failed in (np.nan, "error"):
        spoilt = table.assign(y=table["y"].astype(object).mask(table["scenario"] == "B", failed))
        with pytest.raises(ValueError, match=r"skip_rows=\[5, 6, 7\]"):
            read(spoilt)
        assert list(read(spoilt, skip_rows=[5, 6, 7])) == ["A", "C"]
    for heading in ("scenario", "Anlage"):
        with pytest.raises(ValueError, match=f'"{heading}".* is empty'):
            read(table.assign(scenario="").rename(columns={"scenario": heading}))
    for options in ({}, {"header": 2}):
        with pytest.raises(ValueError, match=r'row 2, below the names, holds only "-".*=\[2\]'):
            rs.read(b"A,B\n-,-\n1.5,2\n3,4.5\n", **options)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Benchmark,Samples,Score,Error\nfast,5,75.4,1.2\nslow,5,64.3,2.0\n", "rs.summary"),
        ("policy,mean,sd,n\na,7.5,1.2,10\nb,6.4,2.0,10\n", "rs.summary"),
        (
            "run,1,2,3,4\ntills,2,2,3,3\nsteps,50,50,50,50\n\nfinal,q,q,q,q\n,7.4,8.6,9.1,9.8\n",
            "reshape",
        ),
        ("run,type,attr,value\n" + "r1,attr,Shop,\nr1,attr,Town,\nr1,scalar,,9.1\n" * 3, "reshape"),
    ],
)
def test_layouts_that_are_not_supported(text, words):
    with pytest.raises(ValueError, match=words):
        rs.read(text.encode())


@pytest.mark.parametrize("mark", ["#", "# ", "% ", "// ", "@ "])
def test_comments_anywhere_and_lines_quoted_whole(rng, mark):
    table = pd.DataFrame(rng.normal(size=(6, 3)).round(4), columns=["logp", "rate", "theta"])
    names, *rows = table.to_csv(index=False).splitlines()
    lines = [
        f"{mark}made by a sampler",
        names,
        f"{mark}scales:",
        f"{mark}a = 0.3, 0.7, 1",
        *rows[:2],
    ]
    lines += [f'{mark}a 5" pipe', *rows[2:], mark.strip(), f"{mark}took 2 seconds"]
    assert rs.read("\n".join(lines).encode()).equals(table)
    quoted = table.to_csv(index=False, quoting=1).replace('"', '""').splitlines()
    assert rs.read("".join(f'"{line}"\n' for line in quoted).encode()).equals(table)


@pytest.mark.parametrize("how", ["median", "max", "std"])
def test_other_statistics_of_the_columns_are_no_systems(rng, how):
    table = pd.DataFrame(rng.normal(10, 1, (20, 3)), columns=["a", "b", "c"])
    assert '"d") is worked out' in asked(table.assign(d=table.agg(how, axis=1))).doubts[0]
    assert "rs.summary" in str(asked(table.set_axis(["servers", "mean", "sd"], axis=1)))


def test_numbers_beside_named_instances_may_be_the_systems(rng):
    for heading, levels in (("policy", [1, 2, 3]), ("Anlage", [10, 20, 40])):
        table = grid(rng, **{heading: levels}, instance=list("pqrstu"))
        assert "could name the systems" in str(asked(table, measure="y"))
        assert read(table, system=heading).shape == (6, 3)


def test_a_label_may_begin_with_a_mark():
    text = "metric,system,value\n% idle,A,1.5\nwait,A,2\n% idle,B,2.5\nwait,B,4\n"
    assert rs.read(text.encode(), measure="% idle").iloc[0].tolist() == [1.5, 2.5]
    assert list(rs.read(b"Study 7\n% idle,cost\n1.5,2\n3,4.5\n")) == ["% idle", "cost"]


@pytest.mark.parametrize("heading", ["time", "Zeit", "t_ms", "step"])
@pytest.mark.parametrize("flags", ["", "--no-time"])
def test_an_even_clock_beside_a_series(rng, command, heading, flags):
    table = pd.DataFrame({heading: np.arange(200) * 0.5, "stock": rng.normal(10, 1, 200)})
    assert command(f"steady {flags}", table) | {"notes": 0} == command(
        "steady", table[["stock"]]
    ) | {"notes": 0}


def test_directives_above_a_series(rng, command):
    x = rng.normal(1, 0.1, 120).round(4)
    text = '# solver\n@ title "Pressure"\n@TYPE xy\n' + "".join(
        f"{2 * i:9.3f} {y:9.4f}\n" for i, y in enumerate(x)
    )
    assert rs.read(text.encode())["column 2"].tolist() == x.tolist()
    assert command("steady", text)["recorded"] == 120


@pytest.mark.parametrize("heading", ["Time", "elapsed", "n"])
@pytest.mark.parametrize("markers", [False, True])
@pytest.mark.parametrize("flags", ["", "--no-time", "--column x"])
def test_a_clock_that_starts_again_is_refused(rng, command, heading, markers, flags):
    runs = [
        pd.DataFrame({heading: rng.exponential(1, 100).cumsum(), "x": rng.normal(10, 1, 100)})
        for _ in range(3)
    ]
    ends = [pd.DataFrame({heading: [-1.0 - i], "x": [0.0]})[: int(markers)] for i in range(3)]
    table = pd.concat([part for pair in zip(runs, ends, strict=True) for part in pair])
    assert "starts again" in command(f"steady {flags}", table)


@SEEDS
@pytest.mark.parametrize("labels", [[1, 2, 3], ["north", "east", "south"]])
@pytest.mark.parametrize("in_turn", [False, True])
def test_labels_in_a_log_matter_only_if_their_rows_differ(rng, command, labels, in_turn):
    which = np.arange(600) % 3 if in_turn else rng.integers(3, size=600)
    table = pd.DataFrame({"node": np.array(labels)[which], "tag": [f"car.{i}" for i in range(600)]})
    answer = command("steady --column wait", table.assign(wait=rng.exponential(1, 600)))
    assert (
        "node" not in str(answer["warnings"]) and 'not used: "node" and "tag"' in answer["notes"][0]
    )
    answer = command("steady --column wait", table.assign(wait=rng.exponential(1 + which)))
    assert "whose outputs differ" in (answer if in_turn else answer["warnings"][0])


@pytest.mark.parametrize("heading", ["Avg", "ensemble", "Mittel"])
@pytest.mark.parametrize("how", ["mean", "sum"])
def test_a_column_made_from_the_runs_is_no_run(rng, command, heading, how):
    runs = pd.DataFrame(rng.normal(10, 1, (200, 3)), columns=["Rep1", "Rep2", "Rep3"])
    table = runs.assign(**{heading: runs.agg(how, axis=1)}).round(2)
    assert f'"{heading}") is worked out' in command("steady --runs", table)
    assert len(command(f"steady --runs --skip-columns {heading}", table)["runs"]) == 3
    table["so far"] = table.pop(heading).expanding().mean()
    assert "running mean" in command("steady --runs", table)["warnings"][0]


def both(command, table, **options):
    """Return the one caution that Python and the command give alike."""
    with warnings.catch_warnings(action="ignore"):
        caution = rs.mcb(read(table, **options), best="min").cautions[0]
    flags = [f"--{name}={value}" for name, value in options.items()]
    assert command("compare", table, *flags)["warnings"][0].startswith(caution.seen)
    return caution


@SEEDS
def test_what_is_read_rightly_but_is_not_what_the_user_thinks(rng, command):
    table = grid(rng, name=["heap", "radix"], rep=range(20)).drop(columns="rep")
    extra = pd.DataFrame({"name": ["heap_mean", "heap_stddev"], "y": [50.1, 1.1]})
    assert "one replication for heap_mean and heap_stddev" in both(
        command, pd.concat([table, extra])
    )
    for code in (-1, 0, 9999):
        coded = table.assign(y=table["y"].mask(table.index.isin([3, 9, 15]), code))
        assert f"for heap: {code} occurs 3 times" in both(command, coded)

    log = grid(rng, plan=["a", "b"], run=range(8), job=range(60))
    by_run = {"replication": "run", "aggregate": "mean", "measure": "y"}
    short = log[(log["plan"] == "a") | (rng.random(len(log)) < 0.6)].drop(columns="job")
    assert "depends on the system" in both(command, short, **by_run)
    warming = log.assign(y=log["y"] - 9 * 0.9 ** log["job"])
    assert "drift within the runs" in both(command, warming, **by_run)
    with pytest.warns(UserWarning, match="drift within the runs"):
        read(warming, **by_run)

    held = np.repeat(rng.normal(size=(100, 2)).cumsum(axis=0), 3, axis=0)
    steps = pd.DataFrame(held, columns=["base", "new"]).assign(moment=np.arange(300) / 2)
    assert "look correlated" in both(command, steps, replication="moment")


@SEEDS
def test_series_that_mislead(rng, command):
    stuck = pd.DataFrame(rng.normal([-5, 5, 5, 5], 1, (200, 4)), columns=list("abcd"))
    (caution,) = rs.replication_deletion(stuck, warm_up=0).cautions
    assert (
        "far more than their own" in caution
        and caution in command("steady --runs", stuck)["warnings"]
    )
    idle = np.r_[rng.poisson(8, 900), np.zeros(600)]
    running = rs.models.mm1(0.5).sample(2000, rng=rng).cumsum() / np.arange(1, 2001)
    for x, words in ((idle, "stays at 0"), (running, "running mean")):
        caution = rs.batch_means(x).cautions[0]
        assert words in caution and command("steady", pd.DataFrame({"x": x}))["warnings"] == [
            caution
        ]


def test_frames_that_are_not_replications(rng):
    table = grid(rng, buffer=[5, 10, None], rep=range(8))
    with pytest.raises(ValueError, match="leaves out 8 rows"):
        rs.mcb(table.groupby("buffer")["y"], best="max")
    assert len(rs.mcb(table.groupby("buffer", dropna=False)["y"], best="max").means) == 3
    table = table.fillna(0).assign(system=lambda t: t["buffer"].map("b{:g}".format))
    grouped = table.groupby("system")
    named = grouped.agg(avg_cost=("y", "mean"), sd_cost=("y", "std"))
    wide = table.pivot(index="rep", columns="system", values="y")
    for frame in (
        grouped["y"].agg(["mean", "std"]),
        grouped[["y"]].agg(["mean", "sem"]),
        named,
        grouped["y"].agg(["mean", "min", "max"]),
        wide.describe(),
    ):
        with pytest.raises(ValueError, match=r"rs\.summary"):
            rs.screen(frame, best="max")
    for name in ("All", "Everything"):
        margins = table.pivot_table("y", "rep", "system", margins=True, margins_name=name)
        for call in (lambda x: rs.mcb(x, best="max"), rs.read):
            with pytest.raises(ValueError, match=name):
                call(margins)


def test_a_frame_of_another_library_is_told_how_to_convert():
    frame = type("DataFrame", (), {"to_pandas": None, "__module__": "polars.dataframe"})()
    for call in (rs.read, rs.tukey):
        with pytest.raises(TypeError, match=r"polars DataFrame.*\.to_pandas\(\)"):
            call(frame)
