"""Beside the real QuTiP."""

import numpy as np
import pytest
import qutip

import qroof
from qroof import measures


def test_a_density_matrix():
    rho = qutip.rand_dm([2, 2], seed=1, distribution="ginibre", rank=2)
    assert measures.concurrence(rho).value == pytest.approx(qutip.concurrence(rho), abs=1e-6)


@pytest.mark.parametrize("subsystem", [0, 1, 2])
@pytest.mark.parametrize(
    "form", [lambda k: k, qutip.Qobj.dag, qutip.ket2dm, lambda k: qutip.operator_to_vector(k.proj())]
)
def test_dims(subsystem, form):
    ket = qutip.rand_ket([2, 3, 4], seed=2)
    result = measures.entanglement_of_formation(form(ket), cut=[subsystem])
    assert result.value == pytest.approx(qutip.entropy_vn(ket.ptrace(subsystem)))


def test_an_operator_as_an_option_and_in_a_formula():
    ket, h = qutip.rand_ket(5, seed=3), qutip.jmat(2, "y") + qutip.jmat(2, "z")
    for state in (ket, ket.dag()):
        assert measures.fisher_information(state, hamiltonian=h).value == pytest.approx(4 * qutip.variance(h, ket))
    assert qroof.roof(lambda psi: psi.expect(h), ket).value == pytest.approx(qutip.expect(h, ket))


@pytest.mark.parametrize("form", [qutip.to_super, qutip.to_choi, qutip.to_kraus])
def test_a_channel(form):
    channel, rho = qutip.rand_super_bcsz([2, 3], seed=4), qutip.rand_dm([2, 3], seed=5)
    output = qroof.channels.compose(form(channel)).apply(rho)
    assert output.dims == (2, 3) and np.allclose(output, channel(rho).full())


def test_a_channel_between_different_sizes():
    isometry = qutip.Qobj(qutip.rand_unitary(3, seed=6).full()[:, :2])
    rho = qutip.rand_dm(2, seed=7)
    output = qroof.channels.compose(qutip.sprepost(isometry, isometry.dag())).apply(rho)
    assert np.allclose(output, (isometry * rho * isometry.dag()).full())


def test_a_generator_is_no_channel():
    with pytest.raises(ValueError, match="not a channel"):
        qroof.channels.compose(qutip.liouvillian(qutip.sigmaz(), [qutip.sigmam()]))


def test_states_go_back_to_qutip():
    rho = qroof.states.werner(2, 0.9)
    assert qutip.concurrence(qutip.Qobj(rho, dims=[list(rho.dims)] * 2)) == pytest.approx(8 / 11)
