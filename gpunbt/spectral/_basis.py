"""A Krylov basis on the device, and the eigenpair that a solver returns.

Vectors never leave the device. Only their dot products do.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpunbt._errors import ConvergenceError
from gpunbt.backend import Array, Backend

#: ``product(x, y)`` writes Ax to y.
Product = Callable[[Array, Array], object]
Small = NDArray[np.float64]

TILE = 1024  # as in kernels/vectors.cuh
#: A new direction this much shorter than the product is rounding error: the subspace is invariant.
_BREAKDOWN = 1e-14
#: Entries of a Perron vector that are zero in theory come out this far on either side, relative to the largest.
_SIGN_NOISE = 1e-6


class Eigenpair(NamedTuple):
    value: float
    vector: Array
    residual: float  # ‖Ax − λx‖ / (λ‖x‖), from a fresh product
    products: int


class Basis:
    def __init__(self, backend: Backend, rows: int, n: int) -> None:
        self.backend, self.n = backend, n
        self.rows = backend.xp.empty((rows, n), dtype=np.float64)
        self._tiles = -(-n // TILE)
        self._partial = backend.xp.empty(self._tiles * rows, dtype=np.float64)

    def dots(self, first: int, last: int, weights: Small | None = None) -> Small:
        """Rows first … last, each dotted with the last. With weights, that row becomes their combination first."""
        rows, count = self.rows[first : last + 1], last + 1 - first
        partial = self._partial[: self._tiles * count]
        work = self.n * count // 4
        if weights is None:
            self.backend.launch("dot_rows", self._tiles, basis=rows, n=self.n, rows=count, partial=partial, work=work)
        else:
            weights = self.backend.xp.asarray(weights)
            self.backend.launch(
                "update_last_row",
                self._tiles,
                weights=weights,
                n=self.n,
                rows=count,
                basis=rows,
                partial=partial,
                work=work,
            )
        return self.backend.to_host(partial if self._tiles == 1 else partial.reshape(-1, count).sum(axis=0)).copy()

    def orthonormalise(self, first: int, last: int, tolerance: float) -> Small:
        """Make row `last` a unit vector orthogonal to the rows from `first`, and return h with w = Σ hᵢvᵢ.

        Classical Gram-Schmidt, repeated while the overlaps that it measures exceed the tolerance.
        A last entry of 0 means breakdown.
        """
        overlaps = self.dots(first, last)
        if not math.isfinite(overlaps[-1]):
            raise ConvergenceError("the solver's vectors overflowed")
        h = np.zeros(last + 1 - first)
        scale, negligible = 1.0, _BREAKDOWN * math.sqrt(overlaps[-1])
        for _ in range(5):
            along, square = overlaps[:-1], float(overlaps[-1])
            if scale * math.sqrt(square) <= negligible:
                return h
            length = math.sqrt(max(square - float(along @ along), 1e-14 * square))  # Pythagoras
            h[:-1] += scale * along
            scale *= length
            weights = overlaps / -length
            weights[-1] = 1 / length
            overlaps = self.dots(first, last, weights)  # w ← (w − Vh) / ‖w − Vh‖
            if abs(overlaps[-1] - 1) < tolerance and np.abs(overlaps[:-1]).max(initial=0) < tolerance:
                break
        h[-1] = scale if scale > negligible else 0
        return h

    def combine(self, weights: Small) -> Array:
        return combine(self.backend, weights, self.rows[: weights.shape[1]])

    def residual(self, product: Product, value: float, vector: Array) -> float:
        """The true relative residual. It overwrites the first two rows."""
        self.rows[0] = vector
        product(self.rows[0], self.rows[1])
        square = self.dots(0, 0)[0]
        return math.sqrt(self.dots(0, 1, np.array([-value, 1.0]))[1] / square) / abs(value)


def combine(backend: Backend, weights: Small, rows: Array) -> Array:
    """weights · rows, for weights of shape (outputs, rows)."""
    (outputs, count), n = weights.shape, rows.shape[1]
    out, on_device = backend.xp.empty((outputs, n), dtype=np.float64), backend.xp.asarray(np.ascontiguousarray(weights))
    sizes = {"n": n, "rows": count, "outputs": outputs}
    backend.launch(
        "combine_rows", -(-n // TILE), work=n * weights.size // 2, weights=on_device, basis=rows, out=out, **sizes
    )
    return out


def dot(x: Array, y: Array) -> float:
    """Not BLAS, whose threads would ignore ``threads=`` and compete with the kernels'."""
    return float((x * y).sum())


def positive(pair: Eigenpair) -> Eigenpair:
    """The pair with its vector turned non-negative. Only the Perron vector can be."""
    vector, lowest, highest = pair.vector, float(pair.vector.min()), float(pair.vector.max())
    if -lowest > highest:
        vector, lowest, highest = -vector, -highest, -lowest
    if not lowest >= -_SIGN_NOISE * highest:
        raise ConvergenceError(f"the eigenvector found for {pair.value:.9g} changes sign, so that is not the radius")
    return pair._replace(vector=vector)
