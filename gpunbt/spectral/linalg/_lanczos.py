"""Lanczos on Q⁻¹A, for a sparse symmetric A and a positive diagonal Q.

Invariant: Q⁻¹AV = VT + βveᵀ, with T tridiagonal. Orthogonality is lost only toward Ritz vectors that have converged
(Paige), so each vector is orthogonalised against two others. There is no restart, which on a chain would square the
number of steps. Vectors that do not fit are made again, by the same recurrence, when a combination needs them.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from gpunbt._errors import ConvergenceError
from gpunbt._progress import report
from gpunbt.backend import CPU, Array, Backend
from gpunbt.spectral.linalg._basis import combine
from gpunbt.spectral.linalg._tridiagonal import Tridiagonal

MAX_PRODUCTS = 200_000
_LONG_RUN = 1500
NODE_TILE = 4096  # as in kernels/lanczos.cuh
#: The start, three rows for the recurrence, and the caller's vectors.
_FEWEST_ROWS = 7
#: A new direction this much shorter than the product is rounding error: the subspace is invariant.
_BREAKDOWN = 1e-14
#: The noise has less than this share of its fair weight on a given direction once in 10,000 graphs.
_UNLUCKY = 1e-8


class Pattern(Protocol):
    """Where A has entries: sorted rows, cut into tiles of about equal work."""

    backend: Backend
    n: int
    work: int
    n_tiles: int
    indptr: Array
    indices: Array

    @property
    def tiles(self) -> Any: ...


class Matrix(NamedTuple):
    diagonal: Array = None  # Q; None for the identity
    classes: Array = None  # of each arc; None if every entry of A is 1
    table: Array = None  # the entry for each class


class Weighed(NamedTuple):
    """Sums for a vector s."""

    square: float  # sᵀs
    weight: float  # sᵀQs
    form: float  # sᵀAs
    residual: float  # ‖Qs − As‖ under Q⁻¹, over ‖s‖ under Q
    defect: Array  # Qs − As


def kept_vectors(backend: Backend, n: int, pairs: int, what: str, limit: int | None, reserved: int) -> int:
    """Keeping a vector saves making it again."""
    wanted = min(max(backend.spare_bytes, 24 * pairs) // (8 * n), 256, 4 * n) + _FEWEST_ROWS
    allowed = backend.allow(8 * n * _FEWEST_ROWS + reserved, 8 * n * wanted + reserved, what, limit)
    return (allowed - reserved) // (8 * n) - _FEWEST_ROWS + 1


class Lanczos:
    def __init__(
        self,
        rows: Pattern,
        what: str,
        limit: int | None,
        reserved: int = 0,
        give_up: Callable[[], bool] | None = None,
    ) -> None:
        """`reserved` is the bytes of the caller's other arrays. `give_up` is asked once, when a run has grown long."""
        self._give_up = give_up
        self.pattern, self.backend, self.n, self.products = rows, rows.backend, rows.n, 0
        xp, pairs = rows.backend.xp, rows.indices.size // 2
        self._kept = kept_vectors(self.backend, rows.n, pairs, what, limit, reserved)
        self._vectors: Array = None
        self._state: dict[str, Any] = {}
        self._step: Sequence[Callable[[], None]] = ()
        self._first_excess: tuple[int, float] | None = None
        self._coefficients = xp.empty((256, 2), dtype=np.float64)
        self._rows = {"tiles": rows.tiles, "n_tiles": rows.n_tiles, "indptr": rows.indptr, "indices": rows.indices}
        tiles = max(rows.n_tiles, -(-pairs // NODE_TILE))
        #: Scratch for kernels that sum over tiles, and where they leave their totals.
        self.summing = {"partial": xp.empty(4 * tiles, dtype=np.float64), "counters": xp.zeros(2, dtype=np.int32)}
        self.totals = xp.zeros(4, dtype=np.float64)
        self._stride = min(max(self.backend.wait_steps // rows.work, 1), 12 if self.backend is CPU else 32)

    def top(self, matrix: Matrix, start: Array, tolerance: float) -> tuple[float, Array]:
        """The top eigenvalue and its vector, to a relative residual."""
        for T in self._steps(matrix, start):
            value, weights, residual = T.top_pair()
            if T.is_whole or residual <= tolerance:
                return value, self._combination(weights)
            self._expect(residual / tolerance)
        raise AssertionError

    def landscape(self, matrix: Matrix, margin: float) -> tuple[float, Array]:
        """The top eigenvalue θ, and v with (θ + margin) v − Q⁻¹Av = 1 to within a quarter at every node.

        So v is positive, no eigenvalue lies above θ + margin, and each part of the graph that comes near θ shows its
        own Perron vector in v, however far it is from the others.
        """
        ones = self.backend.xp.ones(self.n, dtype=np.float64)
        smallest = math.sqrt(self.backend.extent(matrix.diagonal)[0])
        for T in self._steps(matrix, ones):
            value = T.top_value()
            weights = T.solve(value + margin, [T.length] + [0.0] * (len(T) - 1))
            excess = 4 * T.beta[-1] * abs(weights[-1]) / smallest
            if T.is_whole or excess <= 1:
                return value, self._combination(weights)
            self._expect(excess)
        raise AssertionError

    def is_below_one(self, matrix: Matrix) -> bool:
        """Whether the top eigenvalue is. Its vector is not negative, so the start cannot miss it."""
        ones = self.backend.xp.ones(self.n, dtype=np.float64)
        smallest = self.backend.extent(matrix.diagonal)[0]
        for T in self._steps(matrix, ones):
            if (share := T.share_above(1)) is None or T.is_whole or share * T.length**2 < smallest:
                return share is not None
            self._expect(math.sqrt(share * T.length**2 / smallest))
        raise AssertionError

    def gap(self, matrix: Matrix, leader: Array, least: float) -> float:
        """How far every eigenvalue but the first lies below 1, at least; 0 if that is less than `least`.

        Taking any one direction out of the operator leaves an eigenvalue as high as its second (Weyl). `leader` is
        that direction, of unit length.
        """
        noise = self.backend.xp.empty(self.n, dtype=np.float64)
        self.backend.launch("fill_noise", self.n, diagonal=matrix.diagonal, noise=noise)
        for T in self._steps(matrix, noise, leader):
            gap = 0.4 * (1 - T.top_value())  # a bound close above the Ritz value would take many steps to show
            if gap < least or T.is_whole:
                return gap * (gap >= least)
            excess = (T.share_above(1 - gap) or 0) * self.n / _UNLUCKY
            if excess <= 1:
                return gap
            self._expect(math.sqrt(excess))
        raise AssertionError

    def weigh(self, matrix: Matrix, s: Array, shift: float = 1.0) -> Weighed:
        return self.weigh_each([matrix], s, shift)[0]

    def weigh_each(self, matrices: list[Matrix], s: Array, shift: float = 1.0) -> list[Weighed]:
        """In one wait for the device."""
        backend, rows = self.backend, self.pattern
        defects = [backend.xp.empty(self.n, dtype=np.float64) for _ in matrices]
        totals = backend.xp.empty((len(matrices), 4), dtype=np.float64)
        for k, matrix in enumerate(matrices):
            given = self._rows | self.summing | matrix._asdict() | {"defect": defects[k], "totals": totals[k]}
            backend.launch("weigh_scores", rows.n_tiles, work=rows.work, shift=shift, s=s, **given)
        self.products += len(matrices)
        return [
            Weighed(square, weight, form, math.sqrt(max(excess, 0) / weight) if weight > 0 else math.inf, defect)
            for (square, weight, form, excess), defect in zip(backend.to_host(totals).tolist(), defects, strict=True)
        ]

    def release(self) -> None:
        """Free the vectors until the next run."""
        self._vectors, self._state, self._step = None, {}, ()

    def _steps(self, matrix: Matrix, start: Array, deflated: Array = None) -> Iterator[Tridiagonal]:
        """T after each batch of steps. Past a breakdown, the caller must stop."""
        backend, n = self.backend, self.n
        if self._vectors is None:
            self._vectors = backend.xp.empty((self._kept + 3, n), dtype=np.float64)
        self._matrix, self._batch, self._first_excess = matrix, max(self._stride, 2), None
        self._state = self.summing | {
            "diagonal": matrix.diagonal,
            "deflated": deflated,
            "n": n,
            "kept": self._kept,
            "vectors": self._vectors,
            "coefficients": self._coefficients,
            "overlap": self.totals,
        }
        backend.launch("lanczos_update", -(-n // NODE_TILE), work=n, start=start, **self._state)
        self._bind()
        T = self._T = Tridiagonal()
        while len(T) < MAX_PRODUCTS:
            done, end = len(T), len(T) + self._batch
            if done > _LONG_RUN and self._give_up:
                if self._give_up():
                    raise ConvergenceError(f"Lanczos has not converged in {done:,} products")
                self._give_up = None
            if end >= len(self._coefficients):
                self._coefficients = backend.xp.concatenate([self._coefficients] * (2 * end // len(self._coefficients)))
                self._state["coefficients"] = self._coefficients
                self._bind()
            self._advance(end - done)
            T.extend(backend.to_host(self._coefficients[done : end + 1]).tolist(), _BREAKDOWN)
            yield T
        raise ConvergenceError(f"Lanczos did not converge in {MAX_PRODUCTS:,} products")

    def _expect(self, excess: float) -> None:
        """Size the next batch from how fast the error, over the one that is wanted, has been falling."""
        done, log = len(self._T), math.log(max(excess, 1))
        since, first = self._first_excess = self._first_excess or (done, log)
        expected = 0.7 * log * (done - since) / (first - log) if log < first else done / 4
        self._batch = max(self._stride, done // 32, int(min(expected, done / 4 + self._stride)))

    def _bind(self, **more: Array) -> None:
        backend, n, rows, (_, classes, table) = self.backend, self.n, self.pattern, self._matrix
        arguments = self._state | self._rows
        self._step = (
            backend.bind("lanczos_product", rows.n_tiles, work=rows.work, classes=classes, table=table, **arguments),
            backend.bind("lanczos_update", -(-n // NODE_TILE), work=2 * n, **self._state, **more),
        )

    def _advance(self, steps: int) -> None:
        product, update = self._step
        for self.products in range(self.products + 1, self.products + steps + 1):  # noqa: B020
            product()
            update()
            report("product", self.products)

    def _combination(self, weights: list[float]) -> Array:
        """Σ weights[k] vₖ"""
        scaled = np.array(weights) / [self._T.length, *self._T.beta[:-1]]
        stored = min(len(weights), self._kept)
        out = combine(self.backend, scaled[None, :stored], self._vectors[:stored])[0]
        if stored < len(weights):
            self.summing["counters"][1] = stored - 1
            self._bind(weights=self.backend.xp.asarray(scaled), out=out)
            self._advance(len(weights) - stored)
        return out
