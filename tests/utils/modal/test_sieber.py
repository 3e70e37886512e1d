import numpy as np
import pytest

from tests.utils.modal.waves import KINDS, assert_same, field_of, travelling
from utils import modal


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("length", [0, 1])
def test_no_filter_is_the_pod(rng, kind, length):
    field = field_of(kind, rng.normal(size=(30, 4)))
    modes, pod = modal.spod_sieber(field, length, 3), modal.pod(field, 3)
    np.testing.assert_allclose(modes.amplitudes, pod.amplitudes)
    assert_same(modes.spatial, pod.spatial)


@pytest.mark.parametrize("n_t", [40, 41])
@pytest.mark.parametrize("kernel", ["box", "gaussian"])
def test_a_full_length_periodic_filter_gives_fourier_modes(rng, n_t, kernel):
    field = field_of("grid", rng.normal(size=(n_t, 4)))
    modes = modal.spod_sieber(field, n_t, kernel=kernel)
    power = np.abs(np.fft.rfft(modes.temporal, axis=0)) ** 2
    np.testing.assert_allclose(power.max(axis=0), power.sum(axis=0))
    energies = np.bincount(power.argmax(axis=0), modes.amplitudes**2)
    np.testing.assert_allclose(energies, modal.dft(field).amplitudes ** 2, atol=1e-12)


@pytest.mark.parametrize("boundary", ["periodic", "zero"])
@pytest.mark.parametrize("n_t", [14, 15])
@pytest.mark.parametrize(
    ("kernel", "length", "weights"),
    [
        ("box", 3, [1, 1, 1]),
        ("box", 4, [1, 2, 2, 2, 1]),
        ([1, 4, 1], 3, [1, 4, 1]),
        ("gaussian", 9, np.exp(-(np.linspace(-2.285, 2.285, 19) ** 2))),
    ],
)
def test_modes_are_the_eigenvectors_of_the_papers_sum(rng, boundary, n_t, kernel, length, weights):
    coordinates = rng.normal(size=(n_t, 4))
    correlation, smoothed = coordinates @ coordinates.T, np.zeros((n_t, n_t))
    for i, j, k in np.ndindex(n_t, n_t, len(weights)):
        a, b = i + k - len(weights) // 2, j + k - len(weights) // 2
        if boundary == "periodic" or (0 <= a < n_t and 0 <= b < n_t):
            smoothed[i, j] += weights[k] * correlation[a % n_t, b % n_t]
    expected = np.linalg.eigh(smoothed).eigenvectors[:, -3:]
    modes = modal.spod_sieber(
        field_of("rbf", coordinates),
        length,
        3,
        kernel=kernel,
        boundary=boundary,
        subtract_mean=False,
    )
    overlap = np.abs(expected.T @ modes.temporal) / np.sqrt(n_t)
    np.testing.assert_allclose(overlap.max(axis=0), 1, atol=1e-6)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("boundary", ["periodic", "zero"])
def test_all_modes_rebuild_two_tones(kind, boundary):
    field = field_of(kind, 1 + travelling([5.3, 12.1], [2, 0.5], n_t=60))
    modes = modal.spod_sieber(field, 10, boundary=boundary)
    assert modes.energy_fractions.sum() == pytest.approx(1)
    assert_same(modes.reconstruct(), field, 1e-5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"filter_length": 201}, "longer than the record"),
        ({"filter_length": -1}, "whole number"),
        ({"filter_length": 5, "kernel": "hann"}, "one of"),
        ({"filter_length": 3, "kernel": [1, 2, 3]}, "symmetric"),
        ({"filter_length": 2, "kernel": [1, 1]}, "odd"),
        ({"filter_length": 5, "boundary": "reflect"}, "one of"),
        ({"filter_length": 5, "n_modes": 201}, "at most 200"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        modal.spod_sieber(field_of("grid", travelling([5], [1])), **options)
