"""The decompositions of a measured flow: against other packages, and meshless against gridded."""

import numpy as np
import pytest

from tests.benchmarks.modal_peers import SPLITS, comparisons, scratch_folder
from utils import modal

PACKAGES = dict.fromkeys(
    ["pod", "dft", "sieber", "fast mpod", "mpod", "dmd", "dmd, exact SVD"], "modulo_vki"
) | {"towne": "pyspod", "pydmd": "pydmd"}


@pytest.mark.parametrize(("name", "package"), PACKAGES.items())
def test_the_gridded_result_is_the_peers(request, name, package):
    pytest.importorskip(package)
    case = comparisons(request.getfixturevalue("impinging_jet"))[name]
    with scratch_folder():
        assert case.difference(case.ours(), case.peer()) < case.tolerance


def test_total_least_squares_is_pydmds_on_the_same_coordinates(request):
    pydmd = pytest.importorskip("pydmd")
    reduced = modal.pod(request.getfixturevalue("impinging_jet"), 10)
    theirs = pydmd.DMD(svd_rank=-1, tlsq_rank=10).fit((reduced.temporal * reduced.amplitudes).T)
    field = reduced.reconstruct()
    field = field.as_field(field.values - reduced.mean, field.times)
    ours = modal.dmd(field, 10, method="tls", subtract_mean=False)
    np.testing.assert_allclose(np.sort(ours.eigenvalues), np.sort(theirs.eigs))


def test_siebers_filter_is_modulos_away_from_the_ends(rng):
    pytest.importorskip("modulo_vki")
    from modulo_vki.core._k_matrix import spectral_filter
    from scipy.signal import firwin

    from utils.modal.sieber import filter_diagonals

    matrix = np.cov(rng.normal(size=(100, 30)))
    theirs = spectral_filter(matrix, 21, 0.1)
    ours = filter_diagonals(matrix, firwin(21, 0.1), periodic=False)
    np.testing.assert_allclose(ours[10:-10, 10:-10], theirs[10:-10, 10:-10], atol=1e-12)


LEADING = {
    "dft": lambda field: np.sort(modal.dft(field).amplitudes)[:-7:-1],
    "sieber": lambda field: modal.spod_sieber(field, 50, 10).amplitudes[:6],
    "mpod": lambda field: modal.mpod(field, SPLITS, 10).amplitudes[:6],
    "towne": lambda field: np.sqrt(modal.spod_towne(field, 128, 64, 3).energies[:, 0]),
    "dmd": lambda field: modal.dmd(field, 20).amplitudes[:6],
}


@pytest.mark.parametrize("leading", LEADING.values(), ids=LEADING)
def test_meshless_amplitudes_are_the_gridded_ones(leading, impinging_jet, fitted_jet):
    gridded, meshless = leading(impinging_jet), leading(fitted_jet)
    strongest = np.argsort(gridded)[-6:]
    np.testing.assert_allclose(meshless[strongest], gridded[strongest], rtol=0.05)
