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
from gpunbt.spectral.linalg._basis import Basis, Eigenpair, Product, Small, residual_of

MAX_PRODUCTS = 30_000
#: Tighter than Lanczos's, as the error here is of the order of the residual, not its square.
TOLERANCE = 5e-13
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
    stop: Callable[[int, float], bool] = lambda products, residual: False,
) -> Eigenpair:
    """Converge to a relative residual, or raise. It gives up early if `stop` says so."""
    krylov, next_check, estimate = _Krylov(backend, product, start, max_rows), 1, np.inf
    while krylov.products < MAX_PRODUCTS:
        is_invariant = krylov.expand()
        k, products = krylov.k, krylov.products
        if k < krylov.m and products < next_check and not is_invariant:
            continue
        values, value, y, estimate, converged = krylov.test(tolerance, is_invariant)
        report("product", products)
        if (not converged and stop(products, estimate)) or (value <= 0 and is_invariant):
            break
        next_check = products + (
            krylov.m if k > 48 else 1 if start.size > 50_000 else 2 if estimate < 1e3 * tolerance else 6
        )
        if converged or is_invariant:
            vector = krylov.basis.combine(y.real[None])[0]
            if (estimate := residual_of(product, value, vector)) <= 4 * tolerance:
                return Eigenpair(value, vector, estimate, products + 1)
            krylov.begin(vector)  # rounding spoiled the invariant
        elif k == krylov.m:
            krylov.restart(values)
    raise ConvergenceError(f"the residual is still {estimate:.1e} after {krylov.products:,} products")


class _Krylov:
    def __init__(self, backend: Backend, product: Product, start: Array, max_rows: int) -> None:
        self.backend, self.product, self.products, self.restarts = backend, product, 0, 0
        self.most = min(_MAX_BASIS, 3 * (max_rows - 1) // 4)
        # A long vector makes orthogonalisation the main cost; a short one, the restart.
        self.m = min(12 if start.size > 50_000 else 24, self.most)
        self.basis = Basis(backend, self.m + 1, start.size)
        self.begin(start)

    def begin(self, start: Array) -> None:
        self.basis.rows[0], self.k, self.H = start, 0, np.zeros((self.m + 1, self.m))
        self.basis.orthonormalise(0, 0, 1e-10)

    def expand(self) -> bool:
        """True at an invariant subspace, which on a regular graph means success."""
        steps = min(1 if self.backend is CPU else _STEPS_PER_WAIT, self.m - self.k)
        for column in self.basis.extend(self.product, self.k, steps, 1e-10):
            self.H[: self.k + 2, self.k] = column[: self.k + 2]
            self.k, self.products = self.k + 1, self.products + 1
            if self.H[self.k, self.k - 1] <= 1e-13 * abs(self.H[0, 0]):
                return True
        return False

    def test(self, tolerance: float, is_invariant: bool) -> tuple[np.ndarray, float, np.ndarray, float, bool]:
        """The Ritz values; the rightmost, its vector and its residual; and whether that will do."""
        H, k = self.H, self.k
        values, vectors = np.linalg.eig(H[:k, :k])
        top = int(values.real.argmax())
        value, y = float(values[top].real), vectors[:, top]
        estimate = (abs(H[k, :k] @ y) + abs(values[top].imag)) / value if value > 0 else np.inf
        # Rounding splits a defective eigenvalue by about 1e-8, and as often into a complex pair as into two reals.
        if abs(H[k, :k] @ y) < 1e-16 * value and tolerance < estimate < 1e-6:
            raise _ill_conditioned(value)
        converged = estimate <= tolerance
        if converged and _condition(H[:k, :k], value, y) * max(estimate, 1e-16) > _ERROR_PER_RESIDUAL * tolerance:
            if is_invariant or estimate < 1e-16:
                raise _ill_conditioned(value)
            converged = False
        return values, value, y, estimate, converged

    def restart(self, values: np.ndarray) -> None:
        Q, kept = _rightmost_subspace(self.H, values)
        head, n, self.k, self.restarts = self.basis.combine(Q), self.basis.n, len(kept) - 1, self.restarts + 1
        if self.restarts % _RESTARTS_BEFORE_GROWING == 0 and self.m < self.most:
            self.m = min(2 * self.m, self.most)
            del self.basis
            self.basis = Basis(self.backend, self.m + 1, n)
        self.basis.rows[: self.k + 1], self.H = head, np.zeros((self.m + 1, self.m))
        self.H[: self.k + 1, : self.k] = kept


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
