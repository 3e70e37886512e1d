import numpy as np
import pytest
from scipy import ndimage, signal

from tests.utils.modal.waves import KINDS, RATE, assert_same, field_of, travelling
from utils import data, modal

FILTERS = [
    {"boundary": boundary, "filter_length": length}
    for boundary in ("reflect", "periodic")
    for length in (None, 51)
]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("options", FILTERS)
def test_one_band_is_the_pod(rng, kind, options):
    field = field_of(kind, rng.normal(size=(60, 4)))
    modes, pod = modal.mpod(field, [], 3, **options), modal.pod(field, 3)
    np.testing.assert_allclose(modes.amplitudes, pod.amplitudes)
    assert_same(modes.spatial, pod.spatial)


@pytest.mark.parametrize("kind", ["grid", "rbf 3D"])
@pytest.mark.parametrize("options", FILTERS)
def test_one_tone_in_each_of_four_bands_gives_all_four(kind, options):
    tones = travelling([5, 18, 30, 44], [1, 4, 2, 3])[:, :4].sum(axis=1, keepdims=True)
    modes = modal.mpod(field_of(kind, tones), [12, 24, 37], 4, **options)
    np.testing.assert_allclose(modes.amplitudes, np.array([4, 3, 2, 1]) / np.sqrt(2), rtol=0.02)
    assert modes.bands.tolist() == [1, 3, 2, 0]
    assert modes.band_edges == pytest.approx([0, 12, 24, 37, 50])
    peaks = np.abs(np.fft.rfft(modes.temporal, axis=0)).argmax(axis=0) / 2
    assert peaks.tolist() == [18, 44, 30, 5]


@pytest.mark.parametrize("options", FILTERS)
@pytest.mark.parametrize("shape", [(61, 3), (60, 65)])
def test_all_modes_are_orthonormal_in_time_and_lose_nothing(rng, options, shape):
    field = field_of("grid", 1 + rng.normal(size=shape))
    modes = modal.mpod(field, [10, 30], **options)
    identity = np.eye(len(modes.amplitudes))
    np.testing.assert_allclose(modes.temporal.T @ modes.temporal / shape[0], identity, atol=1e-12)
    assert_same(modes.reconstruct(), field)


@pytest.mark.parametrize(("boundary", "mode"), [("reflect", "reflect"), ("periodic", "wrap")])
def test_a_finite_filter_is_a_convolution_of_the_correlation_matrix(rng, boundary, mode):
    coordinates = rng.normal(size=(80, 5))
    matrix, taps = coordinates @ coordinates.T, signal.firwin(21, 15, fs=RATE)
    for axis in (0, 1):
        matrix = ndimage.convolve1d(matrix, taps, axis, mode=mode)
    options = {"filter_length": 21, "boundary": boundary, "subtract_mean": False}
    modes = modal.mpod(field_of("rbf", coordinates), 15, 1, keep=[0], **options)
    leading = np.linalg.eigh(matrix).eigenvectors[:, -1]
    assert abs(leading @ modes.temporal[:, 0]) == pytest.approx(np.sqrt(80))


@pytest.mark.parametrize("keep", [[0, 2], [2, 0], [True, False, True]])
def test_only_the_bands_kept_are_rebuilt_and_a_split_belongs_to_the_band_above(keep):
    field, kept = (field_of("grid", travelling([5, 10, 30], [1, a, 2])) for a in (3, 0))
    modes = modal.mpod(field, [10, 30], keep=keep, boundary="periodic")
    assert modes.bands.tolist() == [2, 2, 0, 0]
    assert_same(modes.reconstruct(), kept)


def test_the_two_shedding_frequencies_of_the_transient_wake_are_separated():
    grid = data.WakeModel().grid(range(2400, 5400, 2))
    modes = modal.mpod(grid, [200, 380, 560], 4, keep=[1, 2])
    early = np.mean(modes.temporal[:300] ** 2, axis=0)
    late = np.mean(modes.temporal[-300:] ** 2, axis=0)
    assert modes.bands.tolist() == [2, 2, 1, 1]
    assert (early[:2] > 50 * late[:2]).all()
    assert (late[2:] > 10 * early[2:]).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"splits": [20, 10]}, "ascending"),
        ({"splits": [50]}, "half the sampling rate"),
        ({"splits": [0, 10]}, "without those two ends"),
        ({"splits": [10.01, 10.02]}, "narrower"),
        ({"splits": [10, 20], "keep": [1, 0, 1]}, "different bands"),
        ({"splits": [10], "keep": [2]}, "from 0 to 1"),
        ({"splits": [10], "keep": [True]}, "2 booleans"),
        ({"splits": [10], "keep": []}, "keep must"),
        ({"splits": [10], "keep": [1], "boundary": "periodic"}, "holds any energy"),
        ({"splits": [10], "filter_length": 20}, "odd"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        modal.mpod(field_of("grid", travelling([5], [1])), **options)
