"""Times qroof from Python beside qroof from Lua, and beside numqi on the paper's workloads: `make bench-python`.

All on one thread, in processor time. numqi runs as in the paper: twice as many terms as levels, three starts, and a
tolerance of 1e-14. With the argument `all`, the largest workloads run too, which takes numqi some minutes.
"""

import functools
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import numpy as np

import qroof

PROGRAM = os.path.join(os.path.dirname(qroof.__file__), os.pardir, os.pardir, "qroof")
ROUNDS = 7
LUA_LOOP = """local rho = q.states.random {{ {levels}, {levels} }}
local function pure(psi) return 1 - psi:reduce {{ 1 }}:purity() end
local function run() return {code}.value end
run()
local started = os.clock()
for _ = 1, {calls} do run() end
print((os.clock() - started) / {calls})"""


def seconds_of(run: Callable[[], Any], calls: int = 1) -> tuple[float, Any]:
    started = time.process_time()
    for _ in range(calls):
        value = run()
    return (time.process_time() - started) / calls, value


def with_methods(psi: Any) -> Any:
    return 1 - psi.reduce([0]).purity()


def in_numpy(psi: Any) -> Any:
    m = psi.reshape(psi.dims)
    reduced = m @ m.conj().T
    return 1 - np.sum(np.abs(reduced) ** 2)


def time_both(label: str, levels: int, calls: int, code: str, measure: Callable[..., Any]) -> None:
    rho = qroof.states.random((levels, levels))
    command = [PROGRAM, "-e", LUA_LOOP.format(levels=levels, code=code, calls=calls)]
    rounds = [
        (float(subprocess.check_output(command)), seconds_of(lambda: measure(rho, threads=1).value, calls)[0])
        for _ in range(ROUNDS)
    ]
    lua, python = map(statistics.median, zip(*rounds))
    print(f"{f'{levels}x{levels}, {label}':30} {1e3 * lua:9.2f} {1e3 * python:10.2f} {python / lua:7.2f}", flush=True)


def beside_lua() -> None:
    print(f"Roofs of random states of full rank: the median of {ROUNDS} alternating rounds.")
    print(f"{'':30} {'Lua ms':>9} {'Python ms':>10} {'ratio':>7}")
    for name in ("entanglement_of_formation", "concurrence"):
        code = f"q.measures.{name}(rho, {{ threads = 1 }})"
        time_both(name.rpartition("_")[2], 2, 100, code, getattr(qroof.measures, name))
    for levels, calls in ((2, 50), (4, 1)):
        for label, pure in (("own, with methods", with_methods), ("own, in NumPy", in_numpy)):
            time_both(label, levels, calls, "q.roof(pure, rho, { threads = 1 })", functools.partial(qroof.roof, pure))


class Workload(NamedTuple):
    label: str
    measure: str
    state: Any
    exact: float | None = None


def workloads(with_largest: bool) -> Iterator[Workload]:
    for measure, name, dims, rank in [
        ("entanglement_of_formation", "formation", (2, 2), 4),
        ("entanglement_of_formation", "formation", (2, 3), 3),
        ("entanglement_of_formation", "formation", (2, 3), 6),
        ("linear_entropy", "linear entropy", (2, 3), 6),
        ("linear_entropy", "linear entropy", (3, 3), 6),
        *[("linear_entropy", "linear entropy", (3, 4), 12)] * with_largest,
        ("linear_stabilizer_entropy", "magic", (2, 2), 4),
    ]:
        state = qroof.states.random(dims, rank=rank, seed=rank)
        exact = qroof.exact.entanglement_of_formation(state) if (name, dims) == ("formation", (2, 2)) else None
        yield Workload(f"{name} {dims[0]}x{dims[1]}, rank {rank}", measure, state, exact)
    for d in (3, 4, 5, 6) if with_largest else (3, 4):
        exact = qroof.exact.werner(d, 0.7).entanglement_of_formation
        yield Workload(f"Werner {d}x{d}, alpha 0.7", "entanglement_of_formation", qroof.states.werner(d, 0.7), exact)
    for d in (10, 30, 50) if with_largest else (10, 30):
        exact = qroof.exact.noisy_coherent(d, 0.7).geometric_coherence
        yield Workload(f"noisy coherent {d}, p 0.7", "geometric_coherence", qroof.states.noisy_coherent(d, 0.7), exact)


def by_numqi(case: Workload) -> float:
    import numqi

    rho, dims = np.asarray(case.state, complex), case.state.dims
    size = {"num_term": 2 * len(rho), "rank": int(np.linalg.matrix_rank(rho))}
    if case.measure == "entanglement_of_formation":
        model = numqi.entangle.EntanglementFormationModel(*dims, **size)
    elif case.measure == "linear_entropy":
        model = numqi.entangle.DensityMatrixLinearEntropyModel(dims, *size.values())
    elif case.measure == "geometric_coherence":
        model = numqi.coherence.GeometricCoherenceModel(len(rho), temperature=0.3, **size)
    else:
        model = numqi.magic.MagicStabilizerEntropyModel(2, len(dims), **size)
    model.set_density_matrix(rho)
    least = numqi.optimize.minimize(model, num_repeat=3, tol=1e-14, print_every_round=0, seed=1).fun
    if case.measure == "geometric_coherence":
        return float(model(use_temperature=False))
    return float(1 + least if case.measure == "linear_stabilizer_entropy" else least)


def beside_numqi(with_largest: bool) -> None:
    cases = list(workloads(with_largest))
    by_numqi(cases[0])  # The first call pays for PyTorch's own set-up.
    versions = f"numqi {sys.modules['numqi'].__version__} on PyTorch {sys.modules['torch'].__version__}"
    print(f"\n{versions}. Errors are from the closed form, or else from the least value that anything reached.")
    print(f"{'':30} {'numqi ms':>9} {'error':>7} {'qroof ms':>10} {'error':>7} {'ratio':>7}")
    ratios = []
    for case in cases:
        measure = getattr(qroof.measures, case.measure)
        theirs, their_value = seconds_of(lambda: by_numqi(case))  # noqa: B023
        runs = [seconds_of(lambda: measure(case.state, seed=seed, threads=1).value) for seed in range(1, 6)]  # noqa: B023
        times, values = zip(*runs)
        truth = case.exact or min(their_value, *values, measure(case.state, seed=0, restarts=10).value)
        ours, worst = statistics.median(times), max(abs(value - truth) for value in values)
        ratios.append(theirs / ours)
        of_numqi = f"{1e3 * theirs:9.0f} {abs(their_value - truth):7.0e}"
        print(f"{case.label:30} {of_numqi} {1e3 * ours:10.2f} {worst:7.0e} {ratios[-1]:7.0f}", flush=True)
    print(f"geometric mean {statistics.geometric_mean(ratios):.0f}x, least {min(ratios):.0f}x")


if __name__ == "__main__":
    beside_lua()
    beside_numqi("all" in sys.argv[1:])
