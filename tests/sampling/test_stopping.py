"""A run that is stopped leaves its executor sound."""

import concurrent.futures
import logging
import os
import signal
import sys
import time
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import pytest

import rsbook as rs
from rsbook.sampling.workers._interrupts import interrupts_held

MODEL = rs.models.normal([0, 1])
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs SIGINT")


@pytest.fixture
def ctrl_c():
    """Python leaves SIGINT ignored if it starts so, as it does in the background."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@posix
def test_ctrl_c_stops_a_workers_job_but_not_an_idle_worker(ctrl_c):
    def interrupted(rng):
        signal.raise_signal(signal.SIGINT)
        return 0.0

    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        expected = rs.mcb(MODEL, rng=1, executor=pool).means
        worker = pool.submit(os.getpid).result()
        os.kill(worker, signal.SIGINT)
        time.sleep(0.05)
        with pytest.raises(KeyboardInterrupt):
            rs.mcb({"a": interrupted, "b": interrupted}, best="max", executor=pool)
        with pytest.raises(KeyboardInterrupt):
            pool.submit(os.kill, worker, signal.SIGINT).result()  # a job of the user's own
        assert rs.mcb(MODEL, rng=1, executor=pool).means.equals(expected)
        assert pool.submit(os.getpid).result() == worker


@posix
def test_ctrl_c_waits_until_a_job_is_handed_over(ctrl_c):
    finished = False
    with pytest.raises(KeyboardInterrupt), interrupts_held():
        signal.raise_signal(signal.SIGINT)
        finished = True
    assert finished and signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_an_executor_may_report_on_a_cancelled_job():
    class FailsFirst(Executor):
        def submit(self, function, *arguments):
            futures.append(Future())
            if len(futures) == 3:
                futures[0].set_result(function(*arguments))
            return futures[-1]

    futures = []
    with pytest.raises(rs.SimulationError):
        rs.mcb(dict.fromkeys("ab", lambda rng: 1 / 0), best="max", executor=FailsFirst())
    futures[1].set_result(0)
    futures[2].set_exception(RuntimeError())
    assert futures[1].cancelled() and futures[2].cancelled()


@pytest.mark.filterwarnings("ignore::ResourceWarning")
def test_a_failure_on_dask_logs_nothing_else(caplog, tmp_path):
    distributed = pytest.importorskip("distributed")
    local = {"processes": False, "dashboard_address": None, "protocol": "tcp://"}
    local |= {"host": "127.0.0.1", "local_directory": str(tmp_path)}
    local |= {"scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"}}
    with (
        distributed.LocalCluster(n_workers=1, threads_per_worker=4, **local) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
        caplog.at_level(logging.ERROR),
    ):
        for _ in range(4):
            with pytest.raises(rs.SimulationError, match="ZeroDivisionError"):
                rs.mcb({"a": lambda rng: 1 / 0, "b": lambda rng: 1}, best="max", executor=client)
        client.submit(int).result()
    assert "InvalidStateError" not in caplog.text


def test_a_pool_of_interpreters_is_refused(monkeypatch):
    if sys.version_info < (3, 14):
        stand_in = type("InterpreterPoolExecutor", (ThreadPoolExecutor,), {})
        monkeypatch.setattr(concurrent.futures, stand_in.__name__, stand_in, raising=False)
    with concurrent.futures.InterpreterPoolExecutor(1) as pool:
        with pytest.raises(TypeError, match=r"NumPy does not load.*use ProcessPoolExecutor"):
            rs.mcb(MODEL, executor=pool)
        with pytest.raises(TypeError, match="use ProcessPoolExecutor"):
            rs.evaluate(rs.mcb, MODEL, executor=pool)
