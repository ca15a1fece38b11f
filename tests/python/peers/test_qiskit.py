"""Beside the real Qiskit, whose qubit 0 is the rightmost Kronecker factor."""

import pickle

import numpy as np
import pytest
import qiskit
import qiskit.quantum_info as qi

import qroof
from qroof import measures

formation = measures.entanglement_of_formation


@pytest.mark.parametrize("subsystem", [0, 1, 2])
@pytest.mark.parametrize("form", [qi.Statevector, qi.DensityMatrix])
def test_subsystems_are_qiskits(subsystem, form):
    ket = qi.random_statevector((2, 3, 4), seed=1)
    expected = qi.entropy(qi.partial_trace(ket, [k for k in range(3) if k != subsystem]), base=np.e)
    assert formation(form(ket), cut=[subsystem]).value == pytest.approx(expected)
    assert formation(form(ket.data), dims=(2, 3, 4), cut=[subsystem]).value == pytest.approx(expected)
    assert qroof.roof(lambda psi: psi.reduce([subsystem]).entropy(), form(ket)).value == pytest.approx(expected)


def test_dims_may_group_qubits():
    ket = qi.random_statevector(8, seed=2)
    assert formation(ket, dims=(2, 4), base=2).value == pytest.approx(qi.entropy(qi.partial_trace(ket, [1, 2])))


def test_a_result_is_laid_out_like_the_state():
    rho = qi.random_density_matrix((2, 3), rank=3, seed=3)
    result = pickle.loads(pickle.dumps(formation(rho)))
    assert np.allclose((result.states.T * result.weights) @ result.states.conj(), rho.data)
    assert np.trace(result.witness @ rho.data).real == pytest.approx(result.value, abs=1e-6)
    assert formation(rho, start=result, time_limit=0).value == pytest.approx(result.value)


@pytest.mark.parametrize(
    "form", [lambda h: h, qi.Operator, lambda h: h.to_matrix(), lambda h: h.to_matrix(sparse=True)]
)
def test_operators(form):
    ket, h = qi.random_statevector(8, seed=4), qi.SparsePauliOp(["IXY", "ZII"], [1, 0.3])
    variance = (ket.expectation_value(h @ h) - ket.expectation_value(h) ** 2).real
    assert measures.fisher_information(ket, hamiltonian=form(h)).value == pytest.approx(4 * variance)


def test_a_plain_array_beside_any_qiskit_object_has_its_order():
    ket, h = qi.random_statevector(8, seed=4), qi.SparsePauliOp(["IXY", "ZII"], [1, 0.3])
    expected = measures.fisher_information(ket, hamiltonian=h).value
    assert measures.fisher_information(ket.data, hamiltonian=h).value == pytest.approx(expected)
    assert qroof.states.mixture([0.5, 0.5], [ket.data, ket]).purity() == pytest.approx(1)
    rho, channel = qi.random_density_matrix(4, rank=2, seed=1), qi.random_quantum_channel(4, rank=2, seed=2)
    values = [measures.holevo_information(state, channel=channel).value for state in (rho, rho.data)]
    assert values[0] == pytest.approx(values[1])


@pytest.mark.parametrize("form", [lambda rho: rho, np.asarray])
def test_a_result_is_laid_out_like_a_state_that_is_not_qiskits(form):
    rho = qroof.states.random((2, 2), rank=2)
    result = measures.fisher_information(form(rho), hamiltonian=qi.Pauli("XZ"))
    assert np.allclose((result.states.T * result.weights) @ result.states.conj(), rho)


def test_a_plain_array_in_a_formula_warns_where_its_order_matters():
    ket, z = qi.random_statevector(4, seed=5), qi.Pauli("IZ")
    for pure in (lambda psi: psi.expect(z.to_matrix()), lambda psi: abs(np.vdot(ket.data, psi))):
        with pytest.warns(qroof.AccuracyWarning, match="leftmost"):
            qroof.roof(pure, ket)
    ours, either = qroof.matrix(np.kron(np.diag([1, -1]), np.eye(2))), qi.Pauli("YY").to_matrix()
    assert qroof.roof(lambda psi: psi.expect(ours), ket).value == pytest.approx(ket.expectation_value(z).real)
    assert qroof.roof(lambda psi: abs(psi @ either @ psi), ket).value == pytest.approx(qi.concurrence(ket))


def test_qiskit_objects_in_a_formula_of_numpys():
    ket, z = qi.random_statevector(4, seed=5), qi.Operator(qi.Pauli("IZ"))
    assert qroof.roof(lambda psi: abs(np.vdot(ket, psi)), ket).value == pytest.approx(1)
    value = qroof.roof(lambda psi: (psi.conj() @ np.matmul(z, psi)).real, ket).value
    assert value == pytest.approx(ket.expectation_value(z).real)


def test_a_matrix_goes_back_to_qiskit():
    rho = qi.random_density_matrix((2, 3), seed=1)
    m = qroof.nearest_state(rho)
    assert qi.DensityMatrix(m, m.dims[::-1]).reverse_qargs() == rho


def test_our_operators_act_on_qiskits_qubits():
    ket = qi.random_statevector(4, seed=5)
    expected = ket.expectation_value(qi.Pauli("X"), [0]).real
    for operator in (qroof.pauli_string("XI"), qi.Pauli("IX")):
        assert qroof.roof(lambda psi, h=operator: psi.expect(h), ket).value == pytest.approx(expected)


@pytest.mark.parametrize("form", [qi.Kraus, qi.Choi, qi.SuperOp, qi.Stinespring])
def test_channels(form):
    channel = qi.random_quantum_channel((2, 3), (4, 2), seed=6)
    rho = qi.random_density_matrix((2, 3), seed=7)
    output = qroof.channels.compose(form(channel)).apply(rho)
    assert output.dims == (4, 2) and np.allclose(output, rho.evolve(channel).reverse_qargs().data)


def test_from_choi_takes_qiskits():
    channel = qi.random_quantum_channel(2, 3, seed=6)
    assert np.allclose(qroof.channels.from_choi(channel).choi(), qi.Choi(channel).data)


def test_a_channel_on_some_qubits():
    channel, rho = qi.PTM(qi.random_quantum_channel(4, seed=8)), qi.random_density_matrix(8, seed=9)
    output = qroof.channels.compose(channel).apply(rho, [2, 0])
    assert np.allclose(output, rho.evolve(channel, [2, 0]).reverse_qargs().data)


@pytest.mark.parametrize("form", [lambda circuit: circuit, qi.StabilizerState])
def test_a_circuit_prepares_a_state(form):
    circuit = qiskit.QuantumCircuit(3)
    circuit.h(0)
    circuit.cx(0, 1)
    assert [formation(form(circuit), cut=[k], base=2).value for k in range(3)] == pytest.approx([1, 1, 0], abs=1e-9)


def test_a_measured_circuit_is_refused():
    circuit = qiskit.QuantumCircuit(2)
    circuit.measure_all()
    with pytest.raises(ValueError, match="QuantumCircuit"):
        formation(circuit)


def test_counts_put_bit_zero_first():
    assert qroof.lua("...", {"ZZZ": qiskit.result.Counts({"001": 7})}) == {"ZZZ": {"100": 7}}


def test_orbits_are_laid_out_like_the_state():
    rho = qi.DensityMatrix(0.7 * np.outer(*[[0, 1, 0, 0, 0, 0, 1, 0]] * 2) / 2 + 0.3 * np.eye(8) / 8)
    orbits = measures.linear_entropy(rho, symmetry=[qi.Pauli(letters) for letters in ("XXX", "ZZI", "IZZ")])
    whole = qroof.expand_orbits(orbits)
    assert orbits.symmetry.used and np.allclose((whole.states.T * whole.weights) @ whole.states.conj(), rho.data)


def test_data_act_on_qiskits_qubits():
    data = [{"operator": qi.Pauli("IXX"), "value": 0.9}, {"operator": qi.Pauli("IZZ").to_matrix(), "value": 0.8}]
    results = [qroof.least(measures.concurrence, data, cut=[k]) for k in range(3)]
    assert [result.value for result in results] == pytest.approx([0.7, 0.7, 0], abs=1e-6)
    assert qi.DensityMatrix(results[0].state).expectation_value(qi.Pauli("IXX")) == pytest.approx(0.9)
