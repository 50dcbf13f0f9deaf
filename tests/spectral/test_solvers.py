import numpy as np
import pytest

from gpunbt import ConvergenceError
from gpunbt.backend import CPU
from gpunbt.spectral import _lanczos
from gpunbt.spectral._arnoldi import arnoldi
from gpunbt.spectral._basis import Eigenpair, positive


def product_of(matrix):
    return lambda x, y: np.dot(matrix, x, out=y)


@pytest.mark.parametrize("seed", range(10))
def test_against_dense_eigenvalues(seed):
    rng = np.random.default_rng(seed)
    matrix = (rng.random((300, 300)) < 0.006) + np.roll(np.eye(300), 1, axis=1)
    pair = arnoldi(CPU, product_of(matrix), np.ones(300), 12, 1e-12)
    assert pair.value == pytest.approx(np.linalg.eigvals(matrix).real.max(), rel=1e-10)
    assert np.linalg.norm(matrix @ pair.vector - pair.value * pair.vector) < 1e-10
    pair = _lanczos.lanczos(CPU, product_of(matrix + matrix.T), np.ones(300), 5, 1e-11)
    assert pair.value == pytest.approx(np.linalg.eigvalsh(matrix + matrix.T)[-1], rel=1e-12)


def test_no_unconverged_value_is_returned(monkeypatch):
    shift = np.roll(np.diag(np.linspace(1, 2, 500)), 1, axis=1)
    with pytest.raises(ConvergenceError, match="Arnoldi did not converge"):
        arnoldi(CPU, product_of(shift), np.ones(500), 12, 1e-12, max_products=60)
    monkeypatch.setattr(_lanczos, "MAX_PRODUCTS", 5)
    with pytest.raises(ConvergenceError, match="Lanczos did not converge"):
        _lanczos.lanczos(CPU, product_of(shift + shift.T), np.ones(500), 12, 1e-11)


@pytest.mark.parametrize("seed", range(5))
def test_a_defective_eigenvalue_is_refused(seed):
    block = np.random.default_rng(seed).random((40, 40)) ** 8
    with pytest.raises(ConvergenceError, match="ill-conditioned"):
        arnoldi(CPU, product_of(np.block([[block, np.eye(40)], [0 * block, block]])), np.ones(80), 99, 5e-13)


def test_a_vector_that_changes_sign_is_refused():
    assert positive(Eigenpair(2, -np.ones(3), 0, 0)).vector.tolist() == [1, 1, 1]
    with pytest.raises(ConvergenceError, match="changes sign"):
        positive(Eigenpair(2, np.array([1, -0.01, 1]), 0, 0))
