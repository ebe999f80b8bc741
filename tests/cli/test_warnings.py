import numpy as np
import pandas as pd
import pytest

import rsbook as rs

SELECT = "select data.csv --delta 1 --best max"
COMPARE = "compare data.csv --best max"
RNG = np.random.default_rng(1)
CLEAN = pd.DataFrame(RNG.normal(size=(60, 3)), columns=list("ABC"))
SKEWED = np.exp(1.5 * CLEAN)
UNEQUAL = CLEAN * [1, 1, 9]
SHARED = CLEAN + 3 * RNG.normal(size=(60, 1))
SERIAL = CLEAN.assign(B=np.sort(CLEAN["B"]))


@pytest.mark.parametrize(
    ("line", "table", "expected"),
    [
        (SELECT, CLEAN, None),
        (SELECT, SKEWED, "does not look normal"),
        (SELECT, UNEQUAL, None),
        (SELECT, SERIAL, "correlated for B "),
        (SELECT, SHARED, "use --crn with --procedure kn"),
        (SELECT, CLEAN.assign(C=2.5), "never varies for C"),
        (SELECT + " --procedure kn --crn", SHARED, None),
        (SELECT + " --procedure nelson-matejcik --crn", SHARED, None),
        (SELECT + " --procedure nelson-matejcik --crn", UNEQUAL, "sphericity"),
        (COMPARE, CLEAN, None),
        (COMPARE, UNEQUAL, "use --method welch"),
        (COMPARE, SHARED, "common random numbers"),
        (COMPARE, SERIAL, "correlated for B "),
        (COMPARE + " --method welch", UNEQUAL, None),
        (COMPARE + " --method paired", SHARED, None),
        (COMPARE + " --method paired", SHARED[["A", "B"]], None),
        (COMPARE + " --method paired", CLEAN.add(SKEWED["A"] * 9, axis=0), None),
        (COMPARE + " --method paired", CLEAN.assign(C=SKEWED["C"] ** 2), "normal for C minus A"),
    ],
)
def test_a_warning_needs_both_the_evidence_and_the_assumption(cli, line, table, expected):
    warnings = cli(line + " --json", table).json["warnings"]
    if expected is None:
        assert warnings == []
    else:
        assert len(warnings) == 1 and expected in warnings[0]
        assert f"Warning: {warnings[0]}" in cli(line).words


@pytest.mark.parametrize("line", [SELECT, SELECT + " --n0 200", COMPARE])
@pytest.mark.parametrize(
    "table",
    [SKEWED, SERIAL, SHARED, CLEAN.assign(C=2.5), CLEAN.gt(1) * 1.0, pd.concat([CLEAN] * 2)],
)
def test_the_command_says_what_python_sees_once_and_in_flags(cli, line, table):
    table = table.reset_index(drop=True)
    outcome = cli(line + " --json", table).json
    if line == COMPARE:
        cautions = rs.mcb(table, best="max").cautions
    else:
        try:
            cautions = rs.rinott(table, delta=1, best="max", n0=outcome["n0"]).cautions
        except rs.NeedMoreData as short:
            cautions = short.cautions
    words = cli(line).words
    for caution, warning in zip(cautions, outcome["warnings"], strict=True):
        assert warning.startswith(caution.seen) and words.count(caution.seen) == 1
        assert not any(
            python in warning for python in ("rs.Model", "rs.read", "rng", "=True", "method=")
        )
