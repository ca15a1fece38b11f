"""Counts from Qiskit's own circuits, and the state that qiskit-experiments fits to the same counts."""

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


def shots_in(letters, sampler):
    turned = circuit()
    for qubit, letter in enumerate(letters):
        if letter == "Y":
            turned.sdg(qubit)
        if letter != "Z":
            turned.h(qubit)
    turned.measure_all()
    return sampler.run([turned], shots=2000).result()[0].data.meas


def test_every_form_of_qiskit_counts_gives_the_circuit_s_state():
    sampler = StatevectorSampler(seed=np.random.default_rng(1))
    arrays = {"".join(letters): shots_in(letters, sampler) for letters in itertools.product("XYZ", repeat=2)}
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
    data = library.StateTomography(circuit()).run(BasicSimulator(), backend_run=True, shots=4000, seed_simulator=1)
    theirs = data.analysis_results("state", dataframe=True).iloc[0].value
    assert qroof.trace_distance(qroof.tomography(data), in_our_order(theirs)) < 0.03
