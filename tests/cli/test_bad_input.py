import inspect
import io
import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import rsbook as rs
from rsbook.cli import _arguments, _data
from rsbook.cli._hints import as_flags, flags
from rsbook.sampling._model import MAX_OBSERVATIONS

SELECT = "select data.csv --delta 1 --best max"
COMPARE = "compare data.csv --best max"
TABLE = rs.models.normal({"A": 0, "B": 1}).sample(60, rng=1)


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("", "required"),
        ("choose", "invalid choice"),
        ("select data.csv --delta 1", "--best"),
        ("select data.csv --del 1 --best max", "--delta"),
        ("select missing.csv --delta 1 --best max", "missing.csv"),
        ("steady .", "'.'"),
        (SELECT + " --delta x", "--delta"),
        (SELECT + " --delta nan", "--delta must be a finite number"),
        (SELECT + " --delta 0", "--delta must be greater than 0"),
        (SELECT + " --delta 1e-300", "--max-observations"),
        (SELECT + " --alpha 5", "pass --alpha 0.05"),
        (SELECT + " --n0 1", "--n0 must be at least 2"),
        (SELECT + " --n0 " + "9" * 400, "too large"),
        (SELECT + " --seed -1", "--seed"),
        (SELECT + " --crn", "--procedure kn"),
        (SELECT + " --procedure ocba", "rinott"),
        (SELECT + " --skip-columns B", "at least two systems"),
        (SELECT + " --json --plot nowhere/p.png", "cannot write the plot"),
        (SELECT + " --plot picture", ".png"),
        (SELECT + " --plot ./data.csv", "overwrite the input"),
        (SELECT + " --encoding nonsense", "nonsense"),
        (SELECT + " --header 1 --no-header", "not allowed"),
        (COMPARE + " --method paired --crn --close-gaps", "unpairs"),
        (COMPARE + " --crn", "--method paired"),
        (COMPARE + " --n0 61", "'A' has 60"),
        (COMPARE + " --control A", "--method dunnett"),
        (COMPARE + " --method dunnett", "needs --control, one of 'A', 'B'"),
        (COMPARE + " --method welch --control Z", "one of 'A', 'B', not 'Z'"),
        ("steady data.csv", "--column NAME"),
        ("steady data.csv --column A --alpha 1e-320", "--alpha must be at least"),
        ("steady data.csv --column A --batches 1", "--batches must be from 2"),
        ("steady data.csv --column A --batches 99", "--batches must be from 2"),
        ("steady data.csv --column A --last-row 20", "at least 50"),
    ],
)
def test_refusals(cli, line, expected):
    assert expected in cli(line, TABLE).refusal


@pytest.mark.parametrize("content", [b"", b"A,B\n", bytes(range(256)), b"PK\x03\x04 cut short"])
def test_unreadable_files(cli, content):
    Path("data.csv").write_bytes(content)
    assert cli(SELECT).refusal.rstrip("\n").isprintable()


@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_the_input_is_safe_under_another_name(cli, link):
    cli(SELECT, TABLE)
    before = Path("data.csv").read_bytes()
    link("data.csv", "p.png")
    assert "overwrite the input" in cli(SELECT + " --plot p.png").refusal
    assert Path("data.csv").read_bytes() == before


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        ('pass best="max" (crn=True), n0=3.', "pass --best max (--crn), --n0 3."),
        ('"n0=3" is text; crn=False', '"n0=3" is text; --no-crn'),
        ("or raise max_observations", "or raise --max-observations"),
        ("the file's 'n0=3' isn't alpha=1e-05", "the file's 'n0=3' isn't --alpha 1e-05"),
        ("delta=2 leads, unlike delta=25", "delta=2 leads, unlike --delta 25"),
    ],
)
def test_hints_become_flags(message, expected):
    assert as_flags(message, ["delta=2"]) == expected


def test_options_are_written_as_flags():
    assert (
        flags(decimal=",", header=False, last_row=11) == '--decimal "," --no-header --last-row 11'
    )
    assert flags(skip_rows=[3, 4], skip_columns=["a b"]) == '--skip-rows 3 4 --skip-columns "a b"'
    assert (
        flags(measure="cost $x", system=["a", "b"]) == "--measure 'cost $x' --system a --system b"
    )


def test_the_limit_on_a_plan_is_the_packages():
    assert (
        _arguments.command_parser().parse_args(SELECT.split()).max_observations == MAX_OBSERVATIONS
    )


def test_every_option_of_read_is_a_flag():
    assert set(_arguments.READING) == set(list(inspect.signature(rs.read).parameters)[1:])


@pytest.mark.parametrize(
    ("content", "hint"),
    [
        ('A,B\n"1,000","2,000"\n"3,000","6,000"\n', '--decimal ","'),
        ("A,B\n1,2\n3,6\nTotal,8\n", "--last-row 3"),
        ("A,B\n1,2\n9,oops\n3,6\n", "--skip-rows 3"),
        ("A,B\n1,\n3,2\n,6\n", "--close-gaps"),
    ],
)
def test_the_readers_hints_can_be_followed(cli, content, hint):
    Path("data.csv").write_text(content)
    assert hint in cli(COMPARE).refusal
    answer = cli(COMPARE + " --json", None, *shlex.split(hint)).json
    assert [row["mean"] for row in answer["systems"]] == [2, 4]


def test_the_readers_notes_are_shown(cli):
    Path("data.csv").write_bytes("Pilot study\nCafé;B\n1,5;2\n3;6,5\n".encode("cp1252"))
    words = cli(COMPARE).words
    assert words.count("Note: ") >= 2 and "Pilot study" in words and "--encoding cp1250" in words
    assert len(cli(COMPARE + " --json").json["notes"]) == 1 + words.count("Note: ")


def test_steady_ignores_faults_in_other_columns(cli):
    table = {"A": TABLE["A"], "B": [*TABLE["B"][:-1], "oops"]}
    assert cli("steady data.csv --column A --json", table).json["recorded"] == 60
    assert "oops" in cli("steady data.csv --column B").refusal


def test_steady_on_a_log_with_labelled_rows(cli):
    log = {"Wait": TABLE["A"], "Status": ["ok", "late"] * 30}
    assert 'not used: "Status"' in cli("steady data.csv --column Wait", log).words
    assert cli("steady data.csv --column Wait --no-system --json").json["recorded"] == 60


def test_a_hint_can_be_followed(cli):
    message = cli(COMPARE + " --method paired", {"A": TABLE["A"], "B": TABLE["B"][:9]}).refusal
    assert "--n0 9 " in message and "--method welch" in message
    assert cli(COMPARE + " --method paired --n0 9").code == 0


def test_names_are_neither_hints_nor_commands_to_the_terminal(cli):
    names = ["alpha=0.1", "x\x9b31m\x7f\u202ey"]
    table = TABLE.set_axis(names, axis=1)
    for line in (SELECT, COMPARE, SELECT + " --n0 99", "steady data.csv", SELECT + " --json"):
        _, out, err = cli(line, table)
        assert (out + err).replace("\n", "").isprintable() and "alpha=0.1" in out + err
    assert cli(SELECT + " --json").json["selected"] == names[1]
    assert cli(COMPARE + " --method welch --control", None, names[1]).code == 0
    _, out, err = cli(SELECT, TABLE.rename(columns={"B": "\x1b[31mB\x07"}))
    assert (out + err).replace("\n", "").isprintable()
    assert "\x1b" not in cli(SELECT, None, "\x1b[31m").refusal


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
def test_a_console_without_greek(cli, monkeypatch, encoding):
    console = io.TextIOWrapper(io.BytesIO(), encoding=encoding)
    monkeypatch.setattr(sys, "stdout", console)
    assert cli(SELECT, TABLE.rename(columns={"B": "工"})).code == 0
    words = " ".join(console.buffer.getvalue().decode(encoding).split())
    assert "delta = 1" in words and r"selects \u5de5" in words


def test_ctrl_c_is_quiet(cli, monkeypatch):
    def interrupted(*args, **kwargs):
        raise KeyboardInterrupt

    monkeypatch.setattr(_data, "decoded", interrupted)
    assert cli(SELECT) == (130, "", "")


INTERRUPTED = """
import os, signal, sys

class Interrupt:
    def find_spec(self, name, *rest):
        if name == "{library}":
            os.kill(os.getpid(), signal.SIGINT)

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Interrupt())
from rsbook.cli._main import main
sys.exit(main())
"""


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
@pytest.mark.parametrize("library", ["numpy", "pandas"])
def test_ctrl_c_while_a_library_loads(library):
    line = [sys.executable, "-c", INTERRUPTED.format(library=library), *SELECT.split()]
    done = subprocess.run(line, capture_output=True)
    assert (done.returncode, done.stdout, done.stderr) == (130, b"", b"")


def test_help_loads_neither_pandas_nor_scipy():
    code = "import sys, rsbook.cli._main as m; m.main(['--help']); print(*sys.modules)"
    words = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "usage:" in words and not {"pandas", "scipy"} & set(words.split())


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk(cli, monkeypatch):
    with open("/dev/full", "w") as full:
        monkeypatch.setattr(sys, "stdout", full)
        assert "cannot write the output" in cli(SELECT, TABLE).refusal


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes")
def test_a_real_process_with_no_display_and_a_closed_pipe(tmp_path):
    TABLE.to_csv(tmp_path / "data.csv", index=False)
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "w") as pipe:
        done = subprocess.run(
            [sys.executable, "-m", "rsbook", *SELECT.split(), "--plot", "p.png"],
            cwd=tmp_path,
            env=os.environ | {"MPLBACKEND": "tkagg", "DISPLAY": ""},
            stdout=pipe,
            stderr=subprocess.PIPE,
        )
    assert (done.returncode, done.stderr) == (141, b"")
    assert (tmp_path / "p.png").stat().st_size > 1000
