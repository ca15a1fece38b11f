"""qroof.tomography beside Quantum-Tomography and qiskit-experiments, on the same counts.

    pip install qiskit-experiments Quantum-Tomography "numpy<2.3"
    make python && PYTHONPATH=build/python python scripts/bench/tomography.py

Quantum-Tomography 1.2.0 fails under NumPy 2.4.
"""

import functools
import warnings
from typing import Any

import numpy as np
import qiskit
import qiskit.quantum_info as qi
import QuantumTomography
from qiskit.providers.basic_provider import BasicSimulator
from qiskit_experiments.library import StateTomography

import qroof

SHOTS = 4000
# By Qiskit's number of the basis (Z, X, Y), and then by outcome.
KETS = np.array([[[2**0.5, 0], [0, 2**0.5]], [[1, 1], [1, -1]], [[1, 1j], [1, -1j]]]) / 2**0.5


def measured(qubits: int, hidden: int) -> Any:
    """The first qubits of a random ket, which have a state of rank 2^hidden."""
    circuit = qiskit.QuantumCircuit(qubits + hidden)
    circuit.unitary(qi.random_unitary(2**circuit.num_qubits, seed=1), circuit.qubits)
    experiment = StateTomography(circuit, measurement_indices=range(qubits))
    return experiment.run(BasicSimulator(), backend_run=True, shots=SHOTS, seed_simulator=1).block_for_results()


def outcomes(data: Any, qubits: int) -> tuple[Any, Any]:
    """Each outcome's kets, one for each qubit, and its count."""
    kets, counts = [], []
    for circuit in data.data():
        for outcome in range(2**qubits):
            kets.append([KETS[basis][outcome >> k & 1] for k, basis in enumerate(circuit["metadata"]["m_idx"])])
            counts.append(circuit["counts"].get(f"{outcome:0{qubits}b}", 0))
    return np.array(kets), np.array(counts)


def log_likelihood(rho: Any, kets: Any, counts: Any) -> float:
    products = np.array([functools.reduce(np.kron, factors) for factors in kets])
    return float(counts @ np.log(np.einsum("ki,ij,kj->k", products.conj(), np.asarray(rho), products).real))


def compared(ours: Any, theirs: Any, kets: Any, counts: Any) -> str:
    lead = log_likelihood(ours, kets, counts) - log_likelihood(theirs, kets, counts)
    return f"{qroof.trace_distance(ours, theirs):.1e} | {lead:.2g}"


def report(qubits: int, hidden: int) -> None:
    """Quantum-Tomography takes minutes for three qubits, and is left out there."""
    data = measured(qubits, hidden)
    kets, counts = outcomes(data, qubits)
    ours, first = qroof.tomography(data), "|"
    if qubits <= 2:
        theirs = QuantumTomography.Tomography().StateTomography(kets.reshape(len(kets), -1), counts)[0]
        first = compared(ours, theirs, kets, counts)
    theirs = data.analysis_results("state", dataframe=True).iloc[0].value.reverse_qargs().data
    print(f"| {qubits} | {2**hidden} | {first} | {compared(ours, theirs, kets, counts)} |")


warnings.filterwarnings("ignore", "Option meas_level")
print("| Qubits | Rank | Quantum-Tomography: distance | Lead | qiskit-experiments: distance | Lead |")
for case in [(2, 0), (2, 1), (2, 2), (3, 1)]:
    report(*case)
