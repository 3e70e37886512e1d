import numpy as np
import pytest

from utils.modal import eigen

N = 500
SPECTRA = {
    "distinct": 1 / np.arange(1, N + 1),
    "pairs": np.repeat(0.5 ** np.arange(N // 2), 2),
    "sixfold": np.r_[np.full(6, 1.0), np.linspace(0.99, 0, N - 6)],
    "low rank": np.r_[1, 1, np.zeros(N - 2)],
    "flat": np.ones(N),
}


@pytest.fixture(scope="module")
def rotation():
    return np.linalg.qr(np.random.default_rng(0).normal(size=(N, N))).Q


@pytest.mark.parametrize("name", SPECTRA)
@pytest.mark.parametrize(("count", "unit"), [(2, 1.0), (8, 1e-30)])
def test_a_few_eigenvectors_of_a_large_matrix_are_the_leading_ones(rotation, name, count, unit):
    matrix = rotation * SPECTRA[name] @ rotation.T
    vectors = eigen.leading_eigenvectors(unit * matrix, count)
    np.testing.assert_allclose(matrix @ vectors, vectors * SPECTRA[name][:count], atol=1e-12)
    np.testing.assert_allclose(vectors.T @ vectors, np.eye(count), atol=1e-12)
    if name != "flat":
        np.testing.assert_array_equal(vectors, eigen.leading_eigenvectors(unit * matrix, count))


def test_an_eigenvector_that_the_iteration_misses_is_noticed(rotation, monkeypatch):
    values = SPECTRA["pairs"]
    found = values[[2, 0]] / values.sum(), rotation[:, [2, 0]]
    monkeypatch.setattr(eigen, "eigsh", lambda *_, **__: found)
    matrix = rotation * values @ rotation.T
    vectors = eigen.leading_eigenvectors(matrix.copy(), 2)
    np.testing.assert_allclose(matrix @ vectors, vectors, atol=1e-12)
