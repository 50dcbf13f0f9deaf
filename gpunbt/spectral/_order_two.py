"""Order 2 on the 2E directions: G(λ)x = λx, where G(λ) = B − (ΔB₁ + λ²ΔB₂ − λD_Δ) / (λ³ + 1).

With J the reversal of edges, JG is symmetric, so the root λ of xᵀJ(G(λ) − λ)x has the square of the error of x.
Two methods improve x between such updates of λ:

- A model with N unknowns (``kernels/node_form.cuh``). Triangles change B by about 1/λ, so where λ is large a
  round gains one or two digits for a single pass over the triangles.
- Arnoldi on G itself, with λ frozen inside it.

Both work on an operator that is not yet the true one. If two parts of the graph have nearly the same radius,
either can settle on the lesser part, with a tiny residual and a positive vector. So the model's answer stands
only if no other part comes near it, and Arnoldi's only after a fresh start at the final λ.
"""

import contextlib
import math

import numpy as np

from gpunbt._errors import ConvergenceError
from gpunbt.backend import Array
from gpunbt.graph import Topology
from gpunbt.spectral._arnoldi import MIN_ROWS, arnoldi
from gpunbt.spectral._basis import TILE, Eigenpair, dot
from gpunbt.spectral._lanczos import lanczos
from gpunbt.spectral._low_orders import FLOOR, TOLERANCE, basis_rows, mean_branching, order_1, trusted
from gpunbt.spectral._operators import Adjacency, TriangleProduct

_MAX_ROUNDS = 30
#: The model is tried from this λ up, and kept for as long as two rounds divide the error by this much.
_MODEL_VALUE = 4
_MODEL_GAIN = 8
_MODEL_PRODUCTS = 200


class _Iterate:
    """The current x and λ, with y = G(λ)x and what that says about them."""

    def __init__(self, G: TriangleProduct, rows: int) -> None:
        xp = G.graph.backend.xp
        self.G, self.core, self.rows, self.products = G, G.graph, rows, 0
        self.x, self.y = xp.ones(G.size, dtype=np.float64), xp.empty(G.size, dtype=np.float64)
        self.evaluate(max(mean_branching(G.graph), FLOOR))

    def evaluate(self, value: float) -> None:
        self.G.set_coefficients(_coefficients(value))
        self.value, self.scores, self.products = value, self.G.apply(self.x, self.y), self.products + 1
        square, self.weight, overlap, defect = _residual_sums(self.core, value, self.x, self.y)
        self.residual = math.sqrt(defect / square) / value
        self.step = overlap / self.weight if self.weight > 0 else math.inf

    @property
    def error(self) -> float:
        return max(self.residual, abs(self.step) / self.value)

    @property
    def converged(self) -> bool:
        return self.error <= 5 * TOLERANCE

    def newton_step(self) -> float:
        """`step`, allowing for the dependence of G on λ. It uses up y."""
        self.G.set_coefficients(_derivative(self.value))
        self.G.apply(self.x, self.y)
        slope = _residual_sums(self.core, 0, self.x, self.y)[2] / self.weight if self.weight > 0 else 0
        return self.step / (1 - slope)

    def arnoldi(self, value: float, tolerance: float) -> float:
        """Improve x with G frozen at a value, and return its eigenvalue."""
        self.G.set_coefficients(_coefficients(value))
        pair = arnoldi(self.core.backend, self.G.apply, self.x, self.rows, tolerance, floor=FLOOR)
        self.x, self.products = pair.vector, self.products + pair.products
        return pair.value


def order_2(core: Topology, limit: int | None) -> Eigenpair:
    """The vector of the result is a score for each node. Raises where `_low_orders` would."""
    row = 16 * core.n_edges
    rows = basis_rows(core, 2 * core.n_edges, MIN_ROWS, 2, limit)
    G = TriangleProduct(core, row * (rows - MIN_ROWS))
    if not G.triangles.total:  # Theorem 1 (iii)
        return order_1(core, limit)
    at = _Iterate(G, rows - G.stored_bytes // row)
    with contextlib.suppress(ConvergenceError):
        _iterate_model(at)
    if not (at.converged and _is_isolated(at)):
        _iterate_arnoldi(at)
    trusted(Eigenpair(at.value, at.x, at.residual, at.products))
    return Eigenpair(at.value + at.step, core.backend.xp.abs(at.scores), at.residual, at.products)


def _iterate_model(at: _Iterate) -> None:
    history = [math.inf] * 3
    for _ in range(_MAX_ROUNDS):
        value, residual = at.value + at.step, at.residual
        if at.converged or at.error > history[-2] / _MODEL_GAIN or not _MODEL_VALUE <= value < at.core.n:
            return
        history.append(at.error)
        radius = _improve_on_model(at, value, min(max(residual / 100, TOLERANCE), 1e-2))
        at.evaluate(max(value * radius, FLOOR) if residual > 1e-2 else value)  # far from the root, that is closer


def _is_isolated(at: _Iterate) -> bool:
    """Whether every other part of the graph has a radius below λ, even at order 1.

    The real eigenvalues of B above λ match the eigenvalues above 1 of the symmetric (λA − D + I) / λ². Take the
    answer's own direction out of that matrix: a rival part would leave one behind.
    """
    core, value = at.core, at.value
    own, degrees = at.scores / math.sqrt(dot(at.scores, at.scores)), core.degrees.astype(np.float64)
    diagonal = 1 - (degrees - 1) / value**2  # shifted by 1, as Lanczos measures residuals against the eigenvalue

    def product(s: Array, out: Array) -> None:
        Adjacency(core).apply(s, out)
        out /= value
        out += diagonal * s
        out -= dot(own, s) * own

    return lanczos(core.backend, product, degrees, at.rows, tolerance=1e-4).value - 1 < 0.99


def _iterate_arnoldi(at: _Iterate) -> None:
    if at.residual > 1e-2:
        at.evaluate(at.arnoldi(at.value, 1e-2))
    fresh_at = math.inf
    for _ in range(_MAX_ROUNDS):
        value = at.value + at.newton_step()
        if not FLOOR < value < at.core.n:
            break
        if at.residual > 1e-5:
            tolerance = 1e-6
        else:
            tolerance = TOLERANCE
            if abs(value - fresh_at) > 1e-9 * value:
                at.x[:], fresh_at = 1, value
        at.arnoldi(value, tolerance)
        at.evaluate(value)
        if at.converged and abs(value - fresh_at) <= 1e-9 * value:
            return
    raise ConvergenceError("the iteration on 2E unknowns did not settle")


def _coefficients(value: float) -> list[float]:
    cube = value**3 + 1
    return [1, -1 / cube, -(value**2) / cube, value / cube]


def _derivative(value: float) -> list[float]:
    return [c / (value**3 + 1) ** 2 for c in (0, 3 * value**2, value**4 - 2 * value, 1 - 2 * value**3)]


def _residual_sums(core: Topology, value: float, x: Array, y: Array) -> list[float]:
    backend, tiles = core.backend, -(-core.n_edges // TILE)
    partial = backend.xp.empty((tiles, 4), dtype=np.float64)
    arguments = dict(value=backend.xp.full(1, value, dtype=np.float64), x=x, y=y, edges=core.n_edges, partial=partial)
    backend.launch("edge_residual", tiles, work=x.size, **arguments)
    return backend.to_host(partial.sum(axis=0)).tolist()


def _improve_on_model(at: _Iterate, value: float, tolerance: float) -> float:
    """Replace x by the model's Perron vector, using up y. Returns the model's radius, which is 1 at the root."""
    core, scores, x, y = at.core, at.scores, at.x, at.y
    backend, xp = core.backend, core.backend.xp
    indptr, indices, direction, schedule = core.adjacency
    inverse = xp.full(1, 1 / value, dtype=np.float64)
    backend.launch("fit_weights", core.n_edges, keys=core.keys, inverse=inverse, s=scores, x=x, w=y, work=2 * x.size)
    entries, diagonal = xp.empty(x.size, dtype=np.float64), xp.empty(core.n, dtype=np.float64)
    backend.launch(
        "fill_node_form", schedule, indptr=indptr, direction=direction, w=y, entries=entries, diagonal=diagonal
    )

    def product(s: Array, out: Array) -> None:
        backend.launch(
            "node_form_product",
            schedule,
            indptr=indptr,
            indices=indices,
            entries=entries,
            diagonal=diagonal,
            s=s,
            y=out,
        )

    pair = arnoldi(backend, product, scores, at.rows, tolerance, max_products=_MODEL_PRODUCTS)
    s = pair.vector if float(pair.vector.sum()) > 0 else -pair.vector
    backend.launch("expand_node_form", core.n_edges, keys=core.keys, w=y, s=s, x=x, work=2 * x.size)
    at.products += pair.products
    return pair.value
