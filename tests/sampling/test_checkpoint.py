import json
import os
import re
import shutil
import signal
import subprocess
import sys
import zlib
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from types import SimpleNamespace

import numpy as np
import pytest
from support import ROOT, Counted

import rsbook as rs
from rsbook.sampling._sampler import Sampler

VERSION_1 = ROOT / "tests" / "sampling" / "data" / "checkpoint-v1.jsonl"
REPEATS = 2  # a resumed pair makes one stored replication of each system again


@pytest.fixture
def path(tmp_path):
    return tmp_path / "study.jsonl"


def pair():
    return {"a": Counted(0, 1), "b": Counted(1, 2)}


def calls(systems):
    return sum(len(system.outputs) for system in systems.values())


def select(systems, **options):
    result = rs.rinott(systems, **{"delta": 2, "n0": 5, "best": "max", "rng": 1} | options)
    return result.selected, result.n.to_dict(), result.means.to_dict(), result.seed


def sealed(line):
    """The line for an object, made as docs/checkpoints.md says."""
    text = json.dumps(line)[:-1].encode()
    return text + f', "check": "{zlib.crc32(text):08x}"}}\n'.encode()


def assert_refused(path, message, systems=None, **options):
    before = path.read_bytes()
    with pytest.raises(ValueError, match=message):
        select(systems or pair(), checkpoint=path, **options)
    assert path.read_bytes() == before


@pytest.mark.parametrize("raised", [KeyboardInterrupt, MemoryError])
@pytest.mark.parametrize("batch", [1, 4])
def test_a_broken_run_resumes_and_repeats_one_replication_a_system(path, raised, batch):
    whole, first, second = pair(), pair(), pair()

    def fragile(rng):
        # Every earlier replication is on file already.
        assert len(path.read_text().splitlines()) == calls(first) + 1
        if len(first["b"].outputs) == 3:
            raise raised
        return first["b"](rng)

    with pytest.raises((KeyboardInterrupt, rs.SimulationError)):
        select(rs.Model(first | {"b": fragile}).batched(batch), checkpoint=path)
    resumed = select(rs.Model(second).batched(batch), checkpoint=path)
    assert resumed == select(rs.Model(whole).batched(batch))
    assert calls(first) == 7 and calls(second) == calls(whole) - 7 + REPEATS


STUDY = """
import os, signal, sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
import rsbook as rs

path, name, workers = sys.argv[1:]
main, fatal = os.getpid(), rs.Model({"b": lambda rng: rng.normal(1, 2)}).sample(30, rng=1)["b"][29]
signal.signal(signal.SIGINT, signal.default_int_handler)

def b(rng):
    output = rng.normal(1, 2)
    if output == fatal:
        os.kill(main, getattr(signal, name))
        signal.pause()
    return output

pool = ProcessPoolExecutor(2, get_context("fork")) if workers == "True" else None
try:
    systems = {"a": lambda rng: rng.normal(0, 1), "b": b}
    rs.rinott(systems, delta=0.5, n0=5, best="max", rng=1, checkpoint=path, executor=pool)
except KeyboardInterrupt:
    os._exit(130)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
@pytest.mark.parametrize(
    ("name", "workers", "status"),
    [("SIGKILL", False, -9), ("SIGKILL", True, -9), ("SIGINT", True, 130)],
)
def test_a_killed_program_resumes(path, name, workers, status):
    command = [sys.executable, "-c", STUDY, path, name, str(workers)]
    study = subprocess.Popen(command, cwd=ROOT, start_new_session=True)
    try:
        assert study.wait(timeout=120) == status
        # Its workers are still alive, and must not keep the file locked.
        saved, whole, rest = len(path.read_text().splitlines()) - 1, pair(), pair()
        assert select(rest, delta=0.5, rng=None, checkpoint=path) == select(whole, delta=0.5)
        assert saved >= 20 and calls(rest) == calls(whole) - saved + REPEATS > REPEATS
    finally:
        with suppress(ProcessLookupError):
            os.killpg(study.pid, signal.SIGKILL)


def test_a_file_cut_at_any_byte_resumes(path, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: None)

    def sample(systems):
        with Sampler(systems, rng=1, checkpoint=path) as sampler:
            return sampler.take(2).tolist()

    expected, whole = sample(pair()), path.read_bytes()
    for size in range(len(whole) + 1):
        path.write_bytes(whole[:size])
        systems = pair()
        assert sample(systems) == expected
        saved = max(whole[: size + 1].count(b"\n") - 1, 0)
        assert calls(systems) == 4 - saved + min(saved, REPEATS)
        assert sorted(path.read_bytes().splitlines()) == sorted(whole.splitlines())


def test_a_changed_byte_in_the_middle_is_an_error_naming_the_line(path):
    select(pair(), checkpoint=path)
    lines = path.read_bytes().splitlines(keepends=True)
    for j, byte in enumerate(lines[3]):
        line = lines[3][:j] + bytes([byte ^ 1]) + lines[3][j + 1 :]
        path.write_bytes(b"".join([*lines[:3], line, *lines[4:]]))
        assert_refused(path, "damaged at line 4")
    path.write_bytes(b"".join([lines[0].replace(b'"seed": 1', b'"seed": 2'), *lines[1:]]))
    assert_refused(path, "damaged at line 1", rng=None)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"system": 3}, "damaged at line 3"),
        ({"replication": 0}, "damaged at line 3"),
        ({"outputs": [1, 2]}, "damaged at line 3"),
        ({"outputs": [float("nan")]}, "damaged at line 3"),
        ({"outputs": ["many"]}, "damaged at line 3"),
        ({}, "contradicts itself at line 3"),
    ],
)
def test_a_line_that_makes_no_sense_is_refused(path, fields, message):
    select(pair(), checkpoint=path)
    lines = path.read_bytes().splitlines(keepends=True)
    added = sealed({"system": 1, "replication": 1, "outputs": [0.5]} | fields)
    path.write_bytes(b"".join([*lines[:2], added, *lines[2:]]))
    assert_refused(path, message)


def test_lines_may_be_deleted_repeated_reordered_and_saved_on_windows(path):
    expected, systems = select(pair(), checkpoint=path), pair()
    header, _, *lines = path.read_bytes().splitlines()
    path.write_bytes(b"\r\n".join([header, *lines[::-1], b"", lines[0]]))
    assert select(systems, checkpoint=path) == expected and calls(systems) == 1 + REPEATS
    assert select(systems, checkpoint=path) == expected and calls(systems) == 1 + 2 * REPEATS


def test_another_experiment_is_refused_and_left_intact(path):
    select(pair(), checkpoint=path)
    path.write_bytes(path.read_bytes()[:-20])  # even the cut line must stay
    blocks = rs.vectorized(lambda rng, n: rng.normal(size=n))
    assert_refused(path, "seed 1, not 2.*Pass rng=1", rng=2)
    assert_refused(path, "seed 1, not", rng=np.random.default_rng(1))
    assert_refused(path, "crn=False", crn=True)
    assert_refused(path, "has no 'c'", pair() | {"c": Counted()})
    assert_refused(path, "has no 'B'", {"a": Counted(), "B": Counted()})
    assert_refused(path, "batches of 1, not 2", rs.Model(pair()).batched(2))
    assert_refused(path, "256 at a time", pair() | {"b": blocks})
    assert_refused(path, "not simulated", pair() | {"b": [1, 2, 3, 4, 5]})
    path.write_bytes(path.read_bytes().replace(b'"version": 1', b'"version": 12'))
    assert_refused(path, "version 12, newer")


def test_a_model_with_the_same_names_is_told_by_its_means(path):
    select(rs.models.slippage(3, 1), checkpoint=path)
    assert_refused(path, "true mean", rs.models.slippage(3, 2))
    assert_refused(path, "also has 'System 3'", rs.models.slippage(2, 1))


@pytest.mark.parametrize("content", [b"a,b\n1,2\n", b"notes", b"\n", b'{"a": 1}', b"PK\x03\xff\0"])
def test_another_kind_of_file_is_refused_and_left_intact(path, content):
    path.write_bytes(content)
    assert_refused(path, "not an rsbook checkpoint")


def test_bad_paths(path):
    with pytest.raises(TypeError, match="checkpoint must be a path"):
        select(pair(), checkpoint=True)
    with pytest.raises(ValueError, match="must name a file"):
        select(pair(), checkpoint=path.parent)
    with pytest.raises(FileNotFoundError, match="folder"):
        select(pair(), checkpoint=path / "study.jsonl")


def test_a_mistaken_call_does_not_claim_the_file(path):
    with pytest.raises(ValueError, match="common random numbers"):
        select(pair(), crn=True, rng=2, checkpoint=path)
    assert select(pair(), checkpoint=path) == select(pair())


def test_a_file_serves_other_settings_and_another_order_of_systems(path):
    first, second, whole = pair(), dict(reversed(pair().items())), pair()
    seed = select(first, rng=None, checkpoint=str(path))[-1]
    expected = select(whole, delta=0.7, rng=seed)
    assert select(second, delta=0.7, rng=None, checkpoint=path) == expected
    assert select(first, delta=0.7, rng=None, checkpoint=path) == expected
    assert calls(first) + calls(second) == calls(whole) + 2 * REPEATS


@pytest.mark.skipif(sys.platform == "win32", reason="uses fcntl")
def test_two_runs_cannot_share_a_file(path):
    with Sampler(pair(), rng=1, checkpoint=path), pytest.raises(ValueError, match="in use"):
        select(pair(), checkpoint=path)
    hold = "import fcntl, sys; f = open(sys.argv[1], 'a'); fcntl.lockf(f, 2); print(); input()"
    command = [sys.executable, "-uc", hold, path]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as other:
        other.stdout.readline()
        assert_refused(path, "in use by another run")
        other.communicate(b"\n")
    assert select(pair(), checkpoint=path) == select(pair())


def test_numbers_are_exact_and_names_stay_text(path):
    names = ["=1+1", "a,=2", "b\n+3", "c;-4", "@d\t=5", '"<i>é\\', "-6", "first-come"]
    values = [0.1 + 0.2, -0.0, 5e-324, 1e290, -1 / 3, 2.0**53 + 2, np.float64(1e-7), 7]
    systems = {name: lambda rng, x=x: x for name, x in zip(names, values, strict=True)}
    for simulators in (systems, dict.fromkeys(names, lambda rng: 0)):
        with Sampler(simulators, checkpoint=path) as sampler:
            assert sampler.take(1).tobytes() == np.array(values).tobytes()
    header, *lines = path.read_text(encoding="ascii").splitlines()
    assert [system["name"] for system in json.loads(header)["systems"]] == names
    assert len(lines) == 8 and "first-come" in header
    assert not re.search(r'[=+@<]|[,;\s"]-', header)


def test_version_1_opens_for_ever(path):
    def never(*_):
        raise AssertionError("this replication is on file")

    shutil.copy(VERSION_1, path)
    systems = {"lean": never, "=café": rs.vectorized(never, block=4), "old": [1, 2, 3, 4]}
    result = rs.mcb(rs.Model(systems).batched(2), n0=2, best="max", checkpoint=path)
    assert result.seed == 1 and result.means.tolist() == pytest.approx(
        [0.30390026, 0.57168843, 2.5]
    )
    assert path.read_bytes() == VERSION_1.read_bytes()
    assert VERSION_1.read_text() in (ROOT / "docs" / "checkpoints.md").read_text(encoding="utf-8")


def test_version_1s_seed_still_means_the_same_numbers(path):
    systems = {
        "lean": lambda rng: rng.random(),
        "=café": rs.vectorized(lambda rng, n: rng.random(n), block=4),
        "old": [1, 2, 3, 4],
    }
    rs.mcb(rs.Model(systems).batched(2), n0=2, best="max", rng=1, checkpoint=path)
    assert path.read_text() == VERSION_1.read_text()


def test_resumed_replications_do_not_shorten_the_time_remaining(path, monkeypatch, capsys):
    clock = SimpleNamespace(now=0.0)
    monkeypatch.setattr("tqdm.std.time", lambda: clock.now)
    monkeypatch.setattr("rsbook._progress.time", SimpleNamespace(monotonic=lambda: clock.now))

    def minute(rng):
        clock.now += 60
        return rng.random()

    for n0 in (45, 50):
        systems = dict.fromkeys("ab", minute)
        rs.mcb(systems, n0=n0, best="max", rng=1, checkpoint=path, progress=n0 == 50)
    shown = capsys.readouterr().err
    assert "94/102 [04:00<08:00" in shown and "102/102 [12:00<00:00" in shown


def resumed(systems, path, **options):
    return rs.rinott(systems, delta=2, n0=5, best="max", rng=1, checkpoint=path, **options)


def about_the_file(result):
    return [caution for caution in result.cautions if "checkpoint" in caution]


@pytest.mark.parametrize("batch", [1, 3])
@pytest.mark.parametrize("block", [None, 4])
def test_a_changed_simulator_draws_a_caution_and_changes_no_number(path, batch, block):
    def model(mean):
        b = (
            rs.vectorized(lambda rng, n: rng.normal(mean, 1, n), block=4)
            if block
            else Counted(mean)
        )
        return rs.Model({"a": Counted(8), "b": b}).batched(batch)

    first, before = resumed(model(9), path), path.read_bytes()
    assert repr(resumed(model(9), path)) == repr(first) and not about_the_file(first)
    again = resumed(model(90), path)
    (caution,) = about_the_file(again)
    old = model(9).sample(1, rng=1)["b"][0]
    assert "simulator of 'b':" in caution and "new checkpoint" in caution and "'a'" not in caution
    assert batch > 1 or f"replication 1 of 'b' was {old:.6g} and is now {old + 81:.6g}" in caution
    assert again.means.equals(first.means) and path.read_bytes() == before


@pytest.mark.parametrize(("factor", "cautions"), [(1 + 1e-15, 0), (1 + 1e-9, 1)])
def test_rounding_is_not_a_change(path, factor, cautions):
    resumed({"a": Counted(), "b": lambda rng: rng.normal(1e6)}, path)
    again = resumed({"a": Counted(), "b": lambda rng: rng.normal(1e6) * factor}, path)
    assert len(about_the_file(again)) == cautions
    assert not re.search(r"was (\S+) and is now \1\. ", " ".join(again.cautions))


def test_a_simulator_that_cannot_repeat_is_a_caution_and_no_error(path):
    first = resumed(pair(), path)
    again = resumed(pair() | {"b": lambda rng: 1 / 0}, path)
    (caution,) = about_the_file(again)
    assert "could not be checked" in caution and "'b'" in caution and "ZeroDivision" in caution
    assert again.means.equals(first.means)


def test_many_changed_systems_share_one_caution(path):
    resumed({i: Counted(0, 0.1) for i in range(8)}, path)
    (caution,) = about_the_file(resumed({i: Counted(5, 0.1) for i in range(8)}, path))
    assert "0, 1, 2, 3, 4 and 3 more" in caution


def test_the_earliest_line_that_is_left_is_the_one_repeated(path):
    resumed(pair(), path)
    header, _, *lines = path.read_bytes().splitlines(keepends=True)
    path.write_bytes(b"".join([header, *lines]))
    (caution,) = about_the_file(resumed(pair() | {"a": Counted(7)}, path))
    assert "replication 2 of 'a'" in caution


@pytest.mark.parametrize(
    "run",
    [
        lambda system, **options: rs.kn(
            {"a": Counted(), "b": system}, delta=1, best="max", **options
        ),
        lambda system, **options: rs.sequential_mean(system, absolute=0.5, **options),
        lambda system, **options: rs.tukey({"a": Counted(), "b": system}, **options),
        lambda system, **options: rs.bg(
            {"a": Counted(), "b": system}, theta=3, best="max", **options
        ),
    ],
)
def test_every_kind_of_result_has_the_caution(path, run):
    run(Counted(0), rng=1, checkpoint=path)
    assert len(about_the_file(run(Counted(90), checkpoint=path))) == 1


def test_ctrl_c_at_any_line_of_a_write_leaves_a_file_that_resumes(path):
    def interrupt_at(count):
        def trace(frame, event, _):
            if event == "line" and "checkpoints" in frame.f_code.co_filename and not lines.pop():
                raise KeyboardInterrupt
            return trace if frame.f_code.co_name in ("save", "append") else None

        lines = [False] + [True] * count
        return trace

    expected, previous = select(pair()), sys.gettrace()
    for count in range(30):
        path.unlink(missing_ok=True)
        with ThreadPoolExecutor(1) as pool, pytest.raises(KeyboardInterrupt):
            sys.settrace(interrupt_at(count))
            try:
                select(pair(), checkpoint=path, executor=pool)
            finally:
                sys.settrace(previous)
        assert select(pair(), checkpoint=path) == expected
        assert path.read_text().count('"format"') == 1


def test_a_header_that_an_earlier_release_wrote_twice_is_forgiven(path):
    expected, systems = select(pair(), checkpoint=path), pair()
    header, first, *rest = path.read_bytes().splitlines(keepends=True)
    path.write_bytes(b"".join([header, first, header, first, *rest]))
    assert select(systems, checkpoint=path) == expected and calls(systems) == REPEATS
