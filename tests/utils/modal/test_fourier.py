import numpy as np
import pytest

from tests.utils.modal.waves import KINDS, assert_same, field_of, gram, sampled, travelling
from utils import modal


@pytest.mark.parametrize("kind", KINDS)
def test_two_tones_have_their_amplitudes_and_can_be_rebuilt(kind):
    field = field_of(kind, 3 + travelling([5, 12], [2, 0.5], n_t=100))
    modes = modal.dft(field)
    expected = 2 * (modes.frequencies == 5) + 0.5 * (modes.frequencies == 12)
    np.testing.assert_allclose(modes.amplitudes, expected, atol=1e-6)
    np.testing.assert_allclose(gram(field, modes.spatial[[5, 12]]), np.eye(2), atol=1e-6)
    assert_same(modes.reconstruct(), field)
    alone = field_of(kind, 3 + travelling([5, 12], [2, 0], n_t=100))
    assert_same(modes.reconstruct(band=(5, 11)), alone)


@pytest.mark.parametrize("n_t", [2, 31, 32])
@pytest.mark.parametrize("subtract_mean", [True, False])
def test_parseval_and_the_inverse_hold_for_any_record(rng, n_t, subtract_mean):
    coordinates = 1 + rng.normal(size=(n_t, 3))
    field = field_of("grid", coordinates)
    modes = modal.dft(field, subtract_mean=subtract_mean)
    energy = np.sum((coordinates - subtract_mean * coordinates.mean(axis=0)) ** 2) / n_t
    assert np.sum(modes.amplitudes**2) == pytest.approx(energy)
    assert_same(modes.reconstruct(), field, 1e-12)


def test_a_mode_moves_as_its_documented_formula_says():
    field = field_of("rbf", travelling([5], [2]))
    modes = modal.dft(field)
    turning = np.exp(2j * np.pi * 5 * field.times)[:, None, None]
    wave = np.sqrt(2) * modes.amplitudes[10] * (sampled(modes.spatial[10]) * turning).real
    np.testing.assert_allclose(wave, sampled(field), atol=1e-9)


@pytest.mark.parametrize(("band", "message"), [((60, 70), "no frequency"), (5, "a pair")])
def test_a_bad_band_is_refused(band, message):
    with pytest.raises(ValueError, match=message):
        modal.dft(field_of("grid", travelling([5], [1]))).reconstruct(band=band)
