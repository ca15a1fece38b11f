"""Objects of QuTiP, Qiskit and SciPy as arrays. Whoever holds one has imported its package, so we need not."""

import math
import sys
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._errors import Error
from ._matrix import Dims, Divisions, Matrix, divided


class Choi(NamedTuple):
    """A channel as Σ |i⟩⟨j| ⊗ N(|i⟩⟨j|)."""

    matrix: Matrix
    input_dims: Dims
    output_dims: Dims


def _is_instance(value: Any, module: str, *names: str) -> bool:
    loaded = sys.modules.get(module)
    return loaded is not None and isinstance(value, tuple(getattr(loaded, name) for name in names))


def _whole(dims: Any) -> Dims:
    return tuple(int(levels) for levels in np.ravel(dims))


def _divisions(*sides: Dims) -> Divisions:
    return tuple(dims if math.prod(dims) > 1 else () for dims in sides)


def _from_qutip(value: Any, is_state: bool) -> Matrix | Choi:
    qutip = sys.modules["qutip"]
    if value.issuper:
        output_dims, input_dims = _whole(value.dims[0][0]), _whole(value.dims[1][0])
        if value.superrep != "super":
            return _from_qutip(qutip.to_super(value), is_state)
        outputs, inputs = math.prod(output_dims), math.prod(input_dims)
        # A superoperator acts on stacked columns: its axes are column and row of the output, then those of the input.
        choi = value.full().reshape(outputs, outputs, inputs, inputs).transpose(3, 1, 2, 0)
        return Choi(divided(choi.reshape(inputs * outputs, -1), None), input_dims, output_dims)
    if value.isoperbra or value.isbra and is_state:
        value = value.dag()
    if value.isoperket:
        value = qutip.vector_to_operator(value)
    if value.isket:
        return divided(value.full().ravel(), (_whole(value.dims[0]),))
    return divided(value.full(), _divisions(_whole(value.dims[0]), _whole(value.dims[1])))


def reversed_subsystems(array: NDArray[Any], *sides: Dims) -> Matrix:
    """Reverses the Kronecker factors of each axis. `sides` has their dims in the new order, or () to leave an axis."""
    shape: list[int] = []
    order: list[int] = []
    for dims, length in zip(sides, array.shape, strict=True):
        factors = dims[::-1] or (length,)
        order += reversed(range(len(shape), len(shape) + len(factors)))
        shape += factors
    return divided(np.asarray(array).reshape(shape).transpose(order).reshape(array.shape), _divisions(*sides))


def qiskit_dims(value: Any) -> Dims | None:
    """Of a Qiskit state, in Qiskit's numbering."""
    if _is_instance(value, "qiskit.quantum_info", "Statevector", "DensityMatrix", "StabilizerState"):
        return _whole(value.dims())
    return (2,) * value.num_qubits if _is_instance(value, "qiskit.circuit", "QuantumCircuit") else None


def _from_qiskit(value: Any, is_state: bool, layout: Dims) -> Matrix | Choi:
    """Qiskit's qubit 0 is the rightmost Kronecker factor, and our subsystem 0 the leftmost."""
    info = sys.modules["qiskit.quantum_info"]

    def side(dims: Any) -> Dims:
        return layout if layout and len(dims) < len(layout) and math.prod(dims) == math.prod(layout) else _whole(dims)

    if isinstance(value, info.StabilizerState):
        value = info.Statevector(value.clifford.to_circuit())
    elif is_state and _is_instance(value, "qiskit.circuit", "QuantumCircuit"):
        value = info.DensityMatrix(value)  # a Statevector would draw the outcome of a reset at random
    if isinstance(value, (info.Statevector, info.DensityMatrix)):
        dims = layout if len(layout) == len(value.dims()) and math.prod(layout) == value.dim else side(value.dims())
        return reversed_subsystems(value.data, *[dims] * value.data.ndim)
    if hasattr(value, "to_quantumchannel") or hasattr(value, "is_cptp"):
        choi = info.Choi(value.to_quantumchannel() if hasattr(value, "to_quantumchannel") else value)
        sides = side(choi.input_dims()), side(choi.output_dims())
        blocks = reversed_subsystems(choi.data.reshape(choi.dim * 2), *sides, *sides)
        return Choi(blocks.reshape(choi.data.shape), *sides)
    operator = info.Operator(value)
    return reversed_subsystems(operator.data, side(operator.output_dims()), side(operator.input_dims()))


def _is_qiskit(value: Any) -> bool:
    return "qiskit.quantum_info" in sys.modules and any(
        base.__module__.startswith(("qiskit.quantum_info", "qiskit.circuit", "qiskit_aer.noise"))
        for base in type(value).__mro__
    )


def counts_in_order(value: Any) -> Any:
    """Qiskit's Counts with bit 0 first, and any other mapping as it is."""
    if _is_instance(value, "qiskit.result", "Counts"):
        return {outcome.replace(" ", "")[::-1]: count for outcome, count in value.items()}
    return value


def to_array(value: Any, is_state: bool = False, layout: Dims = ()) -> NDArray[Any] | Choi | None:
    """None for what is no array. `layout` has the subsystems of a Qiskit state in the same call."""
    if _is_instance(value, "qutip", "Qobj"):
        return _from_qutip(value, is_state)
    if _is_qiskit(value):
        try:
            return _from_qiskit(value, is_state, layout)
        except sys.modules["qiskit.exceptions"].QiskitError as error:
            raise Error(f"Qiskit cannot make a matrix of this {type(value).__name__}: {error}") from error
    if hasattr(value, "toarray"):
        return np.asarray(value.toarray())
    return np.asarray(value) if hasattr(value, "__array__") else None
