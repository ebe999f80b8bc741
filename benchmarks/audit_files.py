"""Clean files for the audit of false cautions, in which a refusal counts as a caution."""

import contextlib
import io
import json
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import rsbook as rs
from rsbook.cli._main import main

Table = Callable[[np.random.Generator, int, int], pd.DataFrame]


class Answer(NamedTuple):
    """What the command had against a file."""

    cautions: list[str]


def _wide(rng: np.random.Generator, k: int, n: int) -> pd.DataFrame:
    return pd.DataFrame(rng.normal(50, 2, (n, k)).round(1)).add_prefix("plan ")


def _counts(rng: np.random.Generator, k: int, n: int) -> pd.DataFrame:
    return pd.DataFrame(rng.poisson(30, (n, k)), columns=["Alternative", *"BCDEFGHIJ"][:k])


def _long(rng: np.random.Generator, k: int, n: int) -> pd.DataFrame:
    """Shares of 180, beside other outputs, of which one is worked out from the share."""
    y = rng.binomial(180, 0.8, k * n) / 180
    more = {"met": y > 0.8, "faults": rng.poisson(2, k * n), "host": rng.choice([*"xyz"], k * n)}
    return pd.DataFrame({"model": np.repeat([f"m{i}" for i in range(k)], n), "y": y, **more})


def _shuffled(rng: np.random.Generator, k: int, n: int) -> pd.DataFrame:
    return _long(rng, k, n).assign(fold=np.tile(range(n), k)).sample(frac=1, random_state=rng)


def _log(rng: np.random.Generator, k: int, n: int) -> pd.DataFrame:
    """A row for each customer, in runs of about 40."""
    runs = pd.DataFrame({"plan": np.repeat([f"p{i}" for i in range(k)], n), "run": [*range(n)] * k})
    log = runs.loc[runs.index.repeat(rng.poisson(40, k * n))]
    return log.assign(y=rng.normal(size=k * n)[log.index] + rng.exponential(size=len(log)))


def _series(rng: np.random.Generator, k: int, n: int) -> pd.DataFrame:
    y = rs.models.ar1(0.5).sample(size := 30 * k * n, rng=rng).round(3)
    more = {"server": rng.integers(1, 4, size), "lane": np.arange(size) % 2}
    return pd.DataFrame({"time": np.arange(size) / 2, "y": y, **more})


def _runs(rng: np.random.Generator, k: int, n: int) -> pd.DataFrame:
    return pd.DataFrame(rs.models.ar1(0.5).sample(20 * n, runs=k, rng=rng).T).add_prefix("Rep ")


def _command(table: Table, line: str) -> Callable[[int, int], Callable[[int], Answer]]:
    def answer(k: int, n: int, seed: int) -> Answer:
        with tempfile.TemporaryDirectory() as folder:
            table(np.random.default_rng(seed), k, n).to_csv(
                path := Path(folder, "a.csv"), index=False
            )
            name, *flags = line.split()
            with (
                contextlib.redirect_stdout(said := io.StringIO()),
                contextlib.redirect_stderr(said),
            ):
                code = main([name, str(path), "--json", *flags])
        return Answer([said.getvalue()] if code else json.loads(said.getvalue())["warnings"])

    return lambda k, n: lambda seed: answer(k, n, seed)


FILES = {
    "read/wide": _command(_wide, "compare --best min"),
    "read/counts": _command(_counts, "compare --best min"),
    "read/long": _command(_long, "compare --best min --measure y"),
    "read/shuffled": _command(_shuffled, "compare --best min --measure y"),
    "read/log": _command(_log, "compare --best min --aggregate mean"),
    "read/series": _command(_series, "steady --column y"),
    "read/runs": _command(_runs, "steady --runs"),
}
