#!/usr/bin/python3
"""The paper's method on the paper's stack, as the speed baseline: PyTorch gradients into SciPy's L-BFGS-B.

Polar trivialization, 2d terms, three starts, tolerance 1e-14, one thread.
Usage: paper_method.py MEASURE STATE.npy DIM_A [MEASURE STATE.npy DIM_A ...]
Prints a JSON list; the times leave out start-up.
Needs Debian's python3-torch and python3-scipy. Avoid torch.vdot: for complex input that build returns 0.
"""
import functools
import itertools
import json
import os
import sys
import time
from collections.abc import Callable
from typing import Any

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import numpy as np
import scipy.optimize
import torch

TINY = 1e-300


class InverseRoot(torch.autograd.Function):
    """M^(-1/2), with the pullback from a Sylvester equation so that equal eigenvalues do no harm."""

    @staticmethod
    def forward(context: Any, matrix: torch.Tensor) -> torch.Tensor:
        values, vectors = torch.linalg.eigh(matrix)
        roots = values.sqrt()
        context.save_for_backward(roots, vectors)
        return (vectors / roots) @ vectors.mH

    @staticmethod
    def backward(context: Any, cotangent: torch.Tensor) -> torch.Tensor:
        roots, vectors = context.saved_tensors
        scale = -roots[:, None] * roots * (roots[:, None] + roots)
        return vectors @ (vectors.mH @ cotangent @ vectors / scale) @ vectors.mH


def abs2(z: torch.Tensor) -> torch.Tensor:
    return z.real**2 + z.imag**2


def xlogx(x: torch.Tensor) -> torch.Tensor:
    return (x * x.clamp(min=TINY).log()).sum()


def objective(measure: str, d: int, dim_a: int) -> Callable[[torch.Tensor, bool], torch.Tensor]:
    """The loss as a function of the unnormalised terms, one a row, and of whether it is the final evaluation."""

    def reduced(terms: torch.Tensor) -> torch.Tensor:
        amplitudes = terms.reshape(len(terms), dim_a, -1)
        return amplitudes @ amplitudes.mH

    def formation(terms: torch.Tensor, _final: bool) -> torch.Tensor:
        spectra = torch.linalg.eigvalsh(reduced(terms))
        return xlogx(spectra.sum(1)) - xlogx(spectra)

    def linear(terms: torch.Tensor, _final: bool) -> torch.Tensor:
        return 1 - (abs2(reduced(terms)).sum((1, 2)) / abs2(terms).sum(1).clamp(min=TINY)).sum()

    def coherence(terms: torch.Tensor, final: bool) -> torch.Tensor:
        populations = abs2(terms)
        return 1 - (populations.amax(1) if final else 0.3 * (populations / 0.3).logsumexp(1)).sum()

    if measure == "linear_stabilizer_entropy":
        single = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
        strings = itertools.product(single, repeat=d.bit_length() - 1)
        paulis = torch.tensor(np.array([functools.reduce(np.kron, s) for s in strings])).reshape(d * d, d * d)

        def stabilizer(terms: torch.Tensor, _final: bool) -> torch.Tensor:
            means = ((terms.conj()[:, :, None] * terms[:, None, :]).reshape(len(terms), -1) @ paulis.T).real
            return 1 - ((means**4).sum(1) / abs2(terms).sum(1).clamp(min=1e-50) ** 3).sum() / d

        return stabilizer
    return {"entanglement_of_formation": formation, "linear_entropy": linear, "geometric_coherence": coherence}[measure]


def solve(measure: str, rho: np.ndarray, dim_a: int) -> dict:
    d = len(rho)
    loss_of = objective(measure, d, dim_a)
    start = time.perf_counter()
    values, vectors = np.linalg.eigh(rho.astype(complex))
    factor = torch.tensor((vectors * np.sqrt(values.clip(0))).T)

    def loss(parameters: torch.Tensor, final: bool = False) -> torch.Tensor:
        free = torch.view_as_complex(parameters.reshape(2 * d, d, 2))
        return loss_of(free @ InverseRoot.apply(free.mH @ free) @ factor, final)

    def value_and_gradient(x: np.ndarray) -> tuple[float, np.ndarray]:
        parameters = torch.tensor(x, requires_grad=True)
        value = loss(parameters)
        value.backward()
        return value.item(), parameters.grad.numpy()

    rng = np.random.default_rng(0)
    starts = [rng.uniform(-1, 1, 4 * d * d) for _ in range(3)]
    runs = [scipy.optimize.minimize(value_and_gradient, x, jac=True, method="L-BFGS-B", tol=1e-14) for x in starts]
    value = loss(torch.tensor(min(runs, key=lambda run: run.fun).x), final=True).item()
    return {"value": value, "seconds": time.perf_counter() - start, "evaluations": sum(run.nfev for run in runs)}


def main(arguments: list[str]) -> None:
    solve("linear_entropy", np.eye(4) / 4, 2)  # The first call pays for PyTorch's own set-up.
    jobs = zip(arguments[0::3], arguments[1::3], arguments[2::3])
    print(json.dumps([solve(measure, np.load(path), int(dim_a)) for measure, path, dim_a in jobs]))


if __name__ == "__main__":
    main(sys.argv[1:])
