"""A long file is split by pandas, and must be read just as it would be cell by cell."""

import io
import warnings

import numpy as np
import pandas as pd
import pytest

import rsbook as rs
from rsbook.files import _plain, _tables
from rsbook.tables._options import Reading

ODD = [
    "",
    "NA",
    "nan",
    "inf",
    "-inf",
    "1e999",
    "oops",
    "1_0",
    "0x1F",
    "1d5",
    "1e",
    "+3",
    " 4 ",
    ".5",
    "5.",
]
ODD += [
    "True",
    "−2",
    "7%",
    '"8"',
    '"1,5"',
    '""',
    "987",
    "1.2.3",
    "é",
    "#N/A",
    "\0",
    "1e-320",
    "9" * 25,
]
LINES = ["", "# note, 1", "Total,1,2", "1,2,3,4,5,6,7", '"open', ",,", "\ufeff1"]


def random_file(rng):
    n, k = rng.integers(450, 600), rng.integers(1, 4)
    x = rng.normal(rng.choice([0, 50, 500]), 10.0 ** rng.integers(-2, 3), (n, k))
    table = pd.DataFrame(x if rng.random() < 0.8 else x.astype(int), columns=list("ABC")[:k])
    if rng.random() < 0.5:
        names = [["lean", "Lean ", "big"], [0.5, 1.0], ["007", "010"]][rng.integers(3)]
        table = table[["A"]].assign(scenario=rng.choice(names, n))
        table = table.assign(
            rep=table.groupby(table["scenario"].astype(str).str.lower().str.strip()).cumcount()
        )
    style = [{}, {}, {"sep": "\t"}, {"sep": ";", "decimal": ","}, {"quoting": 1}][rng.integers(5)]
    digits = [None, "%.3f", "%.2f", "%.6e"][rng.integers(4)]
    lines = table.to_csv(index=rng.random() < 0.2, float_format=digits, **style).splitlines()
    row, fault = rng.integers(420, len(lines)), rng.random()
    if fault < 0.5:
        cells = lines[row].split(mark := style.get("sep", ","))
        cells[rng.integers(len(cells))] = ODD[rng.integers(len(ODD))]
        lines[row] = mark.join(cells)
    elif fault < 0.65:
        lines.insert(row, rng.choice(LINES))
    lines = ["Study 7"] * (rng.random() < 0.2) + lines + [""] * rng.integers(3)
    return rng.choice(["\n", "\r\n"]).join(lines).encode(rng.choice(["utf-8", "utf-8-sig"]))


def outcome(data):
    try:
        with warnings.catch_warnings(action="ignore"):
            table = rs.read(data)
    except ValueError as error:
        return str(error).split(":")[0]
    return (
        list(table),
        table.to_numpy().tobytes() if table.all().all() else str(table + 0),
        table.attrs["notes"][0],
    )


def test_the_two_ways_agree(monkeypatch):
    files = [random_file(np.random.default_rng(seed)) for seed in range(150)]
    assert sum(bool(_plain.plain_columns(io.BytesIO(x), Reading())) for x in files) > 100
    quick = list(map(outcome, files))
    monkeypatch.setattr(_tables, "plain_columns", lambda *_: None)
    assert [i for i, x in enumerate(files) if outcome(x) != quick[i]] == []
    assert 30 < sum(isinstance(x, str) for x in quick) < 100


def test_a_point_that_may_mark_thousands_is_noticed_far_down():
    with pytest.raises(ValueError, match="decimals or thousands"):
        rs.read(b"A,B\n" + b"1.023,1.104\n1.311,1.207\n" * 300 + b"987,1.001\n")


def test_the_table_is_the_users_own_to_change():
    frame = pd.DataFrame(np.random.default_rng(1).normal(size=(20_000, 2)), columns=["A", "B"])
    for source in (frame, frame.to_csv(index=False).encode()):
        table = rs.read(source)
        assert table.equals(frame)
        table.iloc[0, 0] = 99
        assert frame.iloc[0, 0] != 99


def test_a_bare_number_far_down_is_doubted_among_large_ones_too():
    rows = b"A,B\n" + b"500.123,501.104\n502.311,499.207\n" * 300
    assert rs.read(rows + b"987.000,500.001\n")["A"].iloc[-1] == 987
    with pytest.raises(ValueError, match="decimals or thousands"):
        rs.read(rows + b"987,500.001\n")
