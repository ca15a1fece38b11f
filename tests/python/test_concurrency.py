"""Threads, processes and Ctrl-C."""

import concurrent.futures
import linecache
import multiprocessing
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest

import qroof

formation = qroof.measures.entanglement_of_formation
STATES = [qroof.states.random((2, 3), rank=3, seed=seed) for seed in range(6)]


def own_measure(rho):
    np.linalg.eigvalsh(np.ones((80, 80)))  # NumPy's OpenBLAS at work beside ours
    return qroof.roof(lambda psi: 1 - psi.reduce([0]).purity(), rho)


@pytest.mark.parametrize("measure", [formation, own_measure])
def test_threads_give_the_same_values(measure):
    with concurrent.futures.ThreadPoolExecutor(4) as pool:
        assert [result.value for result in pool.map(measure, STATES)] == [measure(rho).value for rho in STATES]


def test_a_search_releases_the_gil():
    """Were it held, this thread could run only during the reports, and would never see the search between two."""
    state = {"reporting": True, "seen": False}

    def report(_):
        state["reporting"] = False
        return not state["seen"]

    options = {"progress": report, "threads": 1, "time_limit": 60}
    with concurrent.futures.ThreadPoolExecutor(1) as pool:
        search = pool.submit(formation, qroof.states.random((6, 6)), **options)
        while not search.done() and not state["seen"]:
            frames = [frame for key, frame in sys._current_frames().items() if key != threading.get_ident()]
            in_search = any("_native.call" in _line(frame) for frame in frames)
            state["seen"] = in_search and not state["reporting"]
        assert search.result().stopped_by == "progress"


def _line(frame):
    return linecache.getline(frame.f_code.co_filename, frame.f_lineno or 0)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_processes_give_the_same_values(method):
    expected = [formation(rho).value for rho in STATES]
    with multiprocessing.get_context(method).Pool(2) as pool:
        assert [result.value for result in pool.map(formation, STATES)] == expected
        with pytest.raises(qroof.Error, match="trace"):
            pool.apply(formation, (np.eye(4),))


# Each would run for minutes at least, and says when it has begun.
PRELUDE = """
import concurrent.futures, signal, qroof
signal.signal(signal.SIGINT, signal.default_int_handler)
said = []
def begin(_):
    said or print("begun", flush=True)
    said.append(True)
def search():
    rho = qroof.states.random((5, 5))
    return qroof.roof(lambda psi: psi.reduce([0]).entropy(), rho, restarts=1000, progress=begin)
def in_thread():
    with concurrent.futures.ThreadPoolExecutor(1) as pool:
        pool.submit(search).result()
try:
    {}
except KeyboardInterrupt as stop:
    print(getattr(getattr(stop, "result", None), "stopped_by", None), qroof.measures.concurrence([1, 0, 0, 0]).value)
"""


@pytest.mark.parametrize(
    ("code", "left"),
    [("search()", "interrupt"), ("in_thread()", "None"), ("qroof.lua('(...)(0) while true do end', begin)", "None")],
)
def test_ctrl_c(code, left):
    with subprocess.Popen([sys.executable, "-c", PRELUDE.format(code)], stdout=subprocess.PIPE, text=True) as child:
        try:
            assert child.stdout.readline() == "begun\n"
            with pytest.raises(subprocess.TimeoutExpired):
                child.wait(0.05)
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=60)[0] == f"{left} 0.0\n"
        finally:
            child.kill()
