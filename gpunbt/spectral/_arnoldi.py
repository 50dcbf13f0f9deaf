"""The rightmost eigenvalue of a real operator, by restarted Arnoldi (Stewart's Krylov-Schur method).

Invariant: A V[:k] = V[:k+1] H[:k+1, :k], with V orthonormal. A restart keeps the Schur vectors of the
rightmost Ritz values. A periodic graph has many eigenvalues of the top modulus, but only the Perron root has
the largest real part.
"""

from collections.abc import Callable

import numpy as np

from gpunbt._errors import ConvergenceError
from gpunbt._progress import report
from gpunbt.backend import CPU, Array, Backend
from gpunbt.spectral._basis import Basis, Eigenpair, Product, Small

MAX_PRODUCTS = 30_000
#: Vectors that the smallest useful basis and its restart take.
MIN_ROWS = 12
_MAX_BASIS = 256
_STEPS_PER_WAIT = 8
_RESTARTS_BEFORE_GROWING = 20
#: A small residual is not a small error if the eigenvalue is nearly defective. This is the ratio allowed.
_ERROR_PER_RESIDUAL = 1000


def arnoldi(
    backend: Backend,
    product: Product,
    start: Array,
    max_rows: int,
    tolerance: float,
    *,
    max_products: int = MAX_PRODUCTS,
    stop: Callable[[int, float], bool] = lambda products, residual: False,
) -> Eigenpair:
    """Converge to a relative residual, or raise. It gives up early if `stop` says so."""
    n = start.size
    largest = min(_MAX_BASIS, 3 * (max_rows - 1) // 4)
    # A long vector makes orthogonalisation the main cost; a short one, the restart.
    m = min(12 if n > 50_000 else 24 if n > 200 else 48, largest)
    basis, H = Basis(backend, m + 1, n), np.zeros((m + 1, m))
    k = products = restarts = 0
    stride = 1 if backend is CPU else _STEPS_PER_WAIT
    next_check, estimate = 1, np.inf
    while products < max_products:
        if k == 0:
            basis.rows[0] = start
            basis.orthonormalise(0, 0, 1e-10)
            H[:] = 0
        for column in basis.extend(product, k, min(stride, m - k), 1e-10):
            H[: k + 2, k] = column[: k + 2]
            k, products = k + 1, products + 1
            if invariant := H[k, k - 1] <= 1e-13 * abs(H[0, 0]):  # as on a regular graph, where it means success
                break
        if k < m and products < next_check and not invariant:
            continue

        values, vectors = np.linalg.eig(H[:k, :k])
        top = int(values.real.argmax())
        value, y = float(values[top].real), vectors[:, top]
        estimate = (abs(H[k, :k] @ y) + abs(values[top].imag)) / value if value > 0 else np.inf
        report("product", products)
        if stop(products, estimate) or (value <= 0 and invariant):
            break
        next_check = products + (m if k > 48 else 1 if n > 50_000 else 2 if estimate < 1e3 * tolerance else 6)
        # Rounding splits a defective eigenvalue by about 1e-8, and as often into a complex pair as into two reals.
        if abs(H[k, :k] @ y) < 1e-16 * value and tolerance < estimate < 1e-6:
            raise _ill_conditioned(value)
        converged = estimate <= tolerance
        if converged and _condition(H[:k, :k], value, y) * max(estimate, 1e-16) > _ERROR_PER_RESIDUAL * tolerance:
            if invariant or estimate < 1e-16:
                raise _ill_conditioned(value)
            converged = False
        if converged or invariant:
            start = basis.combine(y.real[None])[0]
            residual = estimate = basis.residual(product, value, start)
            products += 1
            if residual <= 4 * tolerance:
                return Eigenpair(value, start, residual, products)
            k = 0  # rounding spoiled the invariant: begin again from the Ritz vector
        elif k == m:
            restarts += 1
            Q, kept = _rightmost_subspace(H, values)
            k = len(kept) - 1
            head = basis.combine(Q)
            if restarts % _RESTARTS_BEFORE_GROWING == 0 and m < largest:
                m = min(2 * m, largest)
                del basis
                basis = Basis(backend, m + 1, n)
            basis.rows[: k + 1] = head
            del head
            H = np.zeros((m + 1, m))
            H[: k + 1, :k] = kept
    raise ConvergenceError(f"Arnoldi did not converge: the residual is {estimate:.1e} after {products:,} products")


def _ill_conditioned(value: float) -> ConvergenceError:
    return ConvergenceError(f"the eigenvalue near {value:.6g} is too ill-conditioned to give 9 digits")


def _condition(H: Small, value: float, right: np.ndarray) -> float:
    """How much a perturbation of H is magnified in one of its eigenvalues."""
    values, left = np.linalg.eig(H.T)
    return 1 / max(abs(left[:, np.abs(values - value).argmin()] @ right), 1e-300)


def _rightmost_subspace(H: Small, values: np.ndarray) -> tuple[Small, Small]:
    """Weights that turn V into the kept Schur vectors and the last Arnoldi vector, and the H that goes with them."""
    from scipy.linalg import schur

    m = H.shape[1]
    real = np.sort(values.real)[::-1]
    # Cut at a wide gap, so that no conjugate pair or cluster is split.
    fewest, most = m // 4, max(m // 3, m // 4 + 1)
    keep = fewest + int(np.argmax(real[fewest - 1 : most] - real[fewest : most + 1]))
    cut = (real[keep - 1] + real[keep]) / 2
    try:
        T, Z, keep = schur(H[:m], sort=lambda re, im: re >= cut)
    except np.linalg.LinAlgError as error:
        raise ConvergenceError(f"Arnoldi could not restart: {error}") from error
    if not 0 < keep <= m - 2:
        keep = 2 if T[1, 0] else 1
    Q = np.zeros((keep + 1, m + 1))
    Q[:keep, :m], Q[keep, m] = Z[:, :keep].T, 1
    return Q, np.vstack((T[:keep, :keep], H[m] @ Z[:, :keep]))
