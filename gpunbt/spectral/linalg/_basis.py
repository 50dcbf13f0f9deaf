"""A Krylov basis on the device, and the eigenpair that a solver returns.

Vectors never leave the device. Only their dot products do.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpunbt._errors import ConvergenceError
from gpunbt.backend import CPU, Array, Backend, Rows, holding

#: ``product(x, y)`` writes Ax to y.
Product = Callable[[Array, Array], object]
Small = NDArray[np.float64]

TILE = 1024  # as in kernels/vectors.cuh
_LONG = 8 * TILE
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
        self._totals = backend.xp.empty(rows, dtype=np.float64)

    def dots(self, first: int, last: int, weights: Small | None = None) -> Small:
        """Rows first … last, each dotted with the last. With weights, that row becomes their combination first."""
        totals = self._dots(first, last, None if weights is None else self.backend.xp.asarray(weights))
        return self.backend.to_host(totals).copy()

    def _dots(self, first: int, last: int, weights: Array) -> Array:
        backend, count = self.backend, last + 1 - first
        partial = self._partial[: self._tiles * count]
        given = {"basis": self.rows[first : last + 1], "n": self.n, "rows": count, "partial": partial}
        tiles = _items(self._tiles, self.n, self.n * count // 4)
        if weights is None:
            backend.launch("dot_rows", tiles, **given)
        else:
            backend.launch("update_last_row", tiles, weights=weights, **given)
        if self._tiles == 1 and backend is CPU:
            return partial
        totals, rows = self._totals[:count], _items(count, self.n, partial.size)
        backend.launch("add_tiles", rows, partial=partial, tiles=self._tiles, rows=count, totals=totals)
        return totals

    def extend(self, product: Product, first: int, steps: int, tolerance: float) -> Small:
        """Arnoldi's steps from row `first`, and their columns of H as rows. Past a breakdown, the caller must stop.

        Several steps are queued without a wait: each makes two rounds of Gram-Schmidt, with weights from the device.
        """
        backend, end = self.backend, first + steps
        if steps == 1:
            product(self.rows[first], self.rows[end])
            return self.orthonormalise(0, end, tolerance)[None]
        columns, state = backend.xp.zeros((steps, end + 1), dtype=np.float64), backend.xp.empty(1, dtype=np.float64)
        for last in range(first + 1, end + 1):
            product(self.rows[last - 1], self.rows[last])
            small = {"rows": last + 1, "column": columns[last - first - 1], "first_length": state, "weights": None}
            for is_second in (0, 1):
                small["weights"] = self._dots(0, last, small["weights"])
                backend.launch("gram_schmidt_weights", 1, is_second=is_second, breakdown=_BREAKDOWN, **small)
            self._dots(0, last, small["weights"])
        found = backend.to_host(columns)
        if not np.isfinite(found).all():
            raise ConvergenceError("the solver's vectors overflowed")
        return found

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


def combine(backend: Backend, weights: Small, rows: Array) -> Array:
    """weights · rows, for weights of shape (outputs, rows)."""
    (outputs, count), n = weights.shape, rows.shape[1]
    out, on_device = backend.xp.empty((outputs, n), dtype=np.float64), backend.xp.asarray(np.ascontiguousarray(weights))
    sizes = {"n": n, "rows": count, "outputs": outputs}
    backend.launch(
        "combine_rows", _items(-(-n // TILE), n, n * weights.size // 2), weights=on_device, basis=rows, out=out, **sizes
    )
    return out


def _items(size: int, n: int, work: int) -> Rows:
    """On a GPU, long vectors get a block for each item: its wider reads keep to one row of the device's memory."""
    return Rows(size, max(work, size), {"Block": None} if n > _LONG else None)


def dot(x: Array, y: Array) -> float:
    return holding(x).total(x, y)


def largest(x: Array) -> float:
    """The largest size of an entry."""
    return max(map(abs, holding(x).extent(x)))


def positive(pair: Eigenpair) -> Eigenpair:
    """The pair with its vector turned non-negative. Only the Perron vector can be."""
    vector, (lowest, highest) = pair.vector, holding(pair.vector).extent(pair.vector)
    if -lowest > highest:
        vector, lowest, highest = vector * -1.0, -highest, -lowest
    if not lowest >= -_SIGN_NOISE * highest:
        raise ConvergenceError(f"the eigenvector found for {pair.value:.9g} changes sign, so that is not the radius")
    return pair._replace(vector=vector)


def residual_of(product: Product, value: float, x: Array) -> float:
    """‖Ax − λx‖ / (λ‖x‖)"""
    y = holding(x).xp.empty(x.size, dtype=np.float64)
    product(x, y)
    y -= value * x
    return math.sqrt(dot(y, y) / dot(x, x)) / abs(value)
