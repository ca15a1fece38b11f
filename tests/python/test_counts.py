"""Counts as Python holds them."""

import numpy as np
import pytest

import qroof


def test_a_result_has_its_interval():
    counts = qroof.simulate_counts(qroof.states.with_white_noise(qroof.states.bell(), 0.2), 1000)
    bar = qroof.confidence(qroof.measures.concurrence, counts, level=0.99, cut=[0])
    assert 0.55 < bar.low < 0.7 < bar.high < 0.85
    assert bar.confidence.level == 0.99
    assert np.array_equal(bar.state, qroof.tomography(counts))
    own = qroof.confidence(lambda psi: 1 - psi.reduce([0]).purity(), counts, minimum=0)
    assert 0.15 < own.low < 0.7**2 / 2 < own.high


def test_effects_are_arrays_and_counts_numpy_numbers():
    kets = np.array([[1, 0], [0, 1], [0.6, 0.8], [0.6, 0.8j]])
    rho = np.array([[0.7, 0.1 - 0.2j], [0.1 + 0.2j, 0.3]])
    counts = [{"effect": ket, "count": (ket.conj() @ rho @ ket).real * 1000} for ket in kets]
    assert np.allclose(qroof.tomography(counts), rho, atol=1e-8)
    with pytest.raises(ValueError, match="least"):
        qroof.tomography({"Z": {"0": np.int64(5)}})
