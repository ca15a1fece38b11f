"""Calls libqroof on a NumPy array through ctypes: python3 host.py [PATH_OF_LIBQROOF]"""

import ctypes
import sys
from collections.abc import Sequence
from ctypes import POINTER, byref, c_char_p, c_double, c_int, c_void_p
from typing import NamedTuple

import numpy as np


class CMatrix(ctypes.Structure):
    _fields_ = [
        ("rows", c_int),
        ("columns", c_int),
        ("elements", c_void_p),
        ("subsystems", c_int),
        ("dims", POINTER(c_int)),
    ]


class CResult(ctypes.Structure):
    _fields_ = [
        ("value", c_double),
        ("gap", c_double),
        ("lower_bound", c_double),
        ("is_upper_bound", c_int),
        ("converged", c_int),
        ("terms", c_int),
        ("levels", c_int),
        ("weights", POINTER(c_double)),
        ("states", POINTER(c_double)),
        ("summary", c_char_p),
    ]


class Result(NamedTuple):
    value: float
    converged: bool
    weights: np.ndarray
    states: np.ndarray  # one ket in each row


class Qroof:
    """One interpreter, for use in a `with` statement."""

    def __init__(self, path: str = "libqroof.so.0") -> None:
        self.library = library = ctypes.CDLL(path)
        library.qroof_open.restype = c_void_p
        library.qroof_close.argtypes = library.qroof_message.argtypes = [c_void_p]
        library.qroof_message.restype = c_char_p
        library.qroof_evaluate.argtypes = [c_void_p, c_char_p, POINTER(CMatrix), c_char_p, POINTER(POINTER(CResult))]
        self.handle = library.qroof_open()
        if not self.handle:
            raise self.error()

    def __enter__(self) -> "Qroof":
        return self

    def __exit__(self, *exception: object) -> None:
        self.library.qroof_close(self.handle)
        self.handle = None

    def error(self) -> RuntimeError:
        return RuntimeError(self.library.qroof_message(self.handle).decode(errors="replace"))

    def evaluate(self, measure: str, state: np.ndarray, dims: Sequence[int] = (), options: str = "{}") -> Result:
        """`measure` is a built-in name or a Lua function, and `options` is a Lua table."""
        array = np.ascontiguousarray(state, dtype=np.complex128).reshape(len(state), -1)
        matrix = CMatrix(*array.shape, array.ctypes.data, len(dims), (c_int * len(dims))(*dims))
        pointer = POINTER(CResult)()
        if self.library.qroof_evaluate(self.handle, measure.encode(), byref(matrix), options.encode(), byref(pointer)):
            raise self.error()
        # The library owns these arrays until the next evaluation, so they are copied.
        found = pointer.contents
        weights = np.ctypeslib.as_array(found.weights, (found.terms,)).copy()
        states = np.ctypeslib.as_array(found.states, (found.terms, 2 * found.levels)).copy().view(np.complex128)
        return Result(found.value, bool(found.converged), weights, states)


def main() -> None:
    bell = np.array([1, 0, 0, 1j]) / np.sqrt(2)
    rho = 0.8 * np.outer(bell, bell.conj()) + 0.2 * np.eye(4) / 4
    with Qroof(*sys.argv[1:]) as qroof:
        result = qroof.evaluate("concurrence", rho, dims=(2, 2))
        tangle = qroof.evaluate("function(psi) return 2 * (1 - psi:reduce { 1 }:purity()) end", rho)
    mixture = np.einsum("i,ij,ik->jk", result.weights, result.states, result.states.conj())
    print(f"concurrence = {result.value:.6f}")
    print(f"tangle = {tangle.value:.6f}")
    print(f"the decomposition adds up to the state: {np.allclose(mixture, rho, rtol=0, atol=1e-12)}")


if __name__ == "__main__":
    main()
