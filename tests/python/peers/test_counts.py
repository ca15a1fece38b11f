"""Counts from Qiskit's own circuits, and the states that other packages fit to the same counts."""

import itertools

import numpy as np
import pytest
import qiskit
import qiskit.quantum_info as qi
from qiskit.primitives import StatevectorSampler
from qiskit.providers.basic_provider import BasicSimulator

import qroof


def circuit():
    made = qiskit.QuantumCircuit(2)
    made.ry(1.1, 0)
    made.cx(0, 1)
    made.rx(0.8, 1)
    made.t(0)
    return made


def in_our_order(state):
    return qi.DensityMatrix(state).reverse_qargs().data


def shots_in(letters):
    turned = circuit()
    for qubit, letter in enumerate(letters):
        if letter == "Y":
            turned.sdg(qubit)
        if letter != "Z":
            turned.h(qubit)
    turned.measure_all()
    return StatevectorSampler(seed=sum(map(ord, letters * 2 + letters[0]))).run([turned], shots=2000).result()[0].data.meas


def test_every_form_of_qiskit_counts_gives_the_circuit_s_state():
    arrays = {"".join(letters): shots_in(letters) for letters in itertools.product("XYZ", repeat=2)}
    plain = {letters: array.get_counts() for letters, array in arrays.items()}
    rho = qroof.tomography(arrays)
    assert qroof.fidelity(rho, in_our_order(circuit())) > 0.98
    for other in (
        qroof.tomography({letters: qiskit.result.Counts(counts) for letters, counts in plain.items()}),
        qroof.tomography(plain, reversed="outcomes"),
        qroof.tomography({letters[::-1]: counts for letters, counts in plain.items()}, reversed="both"),
    ):
        assert np.allclose(other, rho, atol=1e-12)
    with pytest.warns(qroof.AccuracyWarning, match="reversed"):
        qroof.tomography(plain)
    bar = qroof.confidence(qroof.measures.concurrence, arrays, level=0.99)
    assert 0.8 < bar.low < np.sin(1.1) < bar.high


def test_agrees_with_qiskit_experiments():
    library = pytest.importorskip("qiskit_experiments.library")
    data = library.StateTomography(circuit()).run(BasicSimulator(), shots=4000, seed_simulator=1).block_for_results()
    theirs = data.analysis_results("state", dataframe=True).iloc[0].value
    assert qroof.trace_distance(qroof.tomography(data), in_our_order(theirs)) < 0.03


@pytest.mark.parametrize("rank", [1, 2, 4])
def test_agrees_with_quantum_tomography(rank):
    package = pytest.importorskip("QuantumTomography")
    half = np.sqrt(0.5)
    kets = {"X": [[half, half], [half, -half]], "Y": [[half, 1j * half], [half, -1j * half]], "Z": [[1, 0], [0, 1]]}
    counts = qroof.simulate_counts(qroof.states.random((2, 2), rank=rank), 10000)
    rows = [
        ([*kets[letters[0]][int(digits[0])], *kets[letters[1]][int(digits[1])]], count)
        for letters, tally in counts.items()
        for digits, count in tally.items()
    ]
    measurements, numbers = zip(*rows, strict=True)
    theirs = package.Tomography().StateTomography(np.array(measurements), np.array(numbers))[0]
    assert qroof.trace_distance(qroof.tomography(counts), theirs) < 0.003
