"""Order 2 on the 2E directions: G(λ)x = λx, where G(λ) = B − (ΔB₁ + λ²ΔB₂ − λD_Δ) / (λ³ + 1).

Each round makes one true product, which gives the residual and moves λ to the root of xᵀJ(G(λ) − λ)x, with J
the reversal of edges. JG is symmetric, so that root has the square of the error of x. Then x is improved:

- on a model with N unknowns (``kernels/node_form.cuh``). Triangles change B by about 1/λ, so where λ is large
  a round gains one or two digits for a single pass over the triangles;
- or, once that gains too little, by Arnoldi on G itself, with λ frozen inside it.
"""

import math

import numpy as np

from gpunbt._errors import ConvergenceError
from gpunbt.backend import Array
from gpunbt.graph import Topology
from gpunbt.spectral._arnoldi import MIN_ROWS, arnoldi
from gpunbt.spectral._basis import TILE, Eigenpair
from gpunbt.spectral._low_orders import FLOOR, TOLERANCE, basis_rows, mean_branching, order_1, trusted
from gpunbt.spectral._operators import TriangleProduct

_MAX_ROUNDS = 40
#: The model is tried from this λ up, and kept for as long as each round divides the residual by this much.
_MODEL_VALUE = 4
_MODEL_GAIN = 3
_MODEL_PRODUCTS = 200


def order_2(core: Topology, limit: int | None) -> Eigenpair:
    """The vector of the result is a score for each node. Raises where `_low_orders` would."""
    backend, xp, size = core.backend, core.backend.xp, 2 * core.n_edges
    rows = basis_rows(core, size, MIN_ROWS, 2, limit)
    G = TriangleProduct(core, 8 * size * (rows - MIN_ROWS))
    if not G.triangles.total:  # Theorem 1 (iii)
        return order_1(core, limit)
    rows -= G.stored_bytes // (8 * size)
    x, y = xp.ones(size, dtype=np.float64), xp.empty(size, dtype=np.float64)
    value, products, previous = max(mean_branching(core), FLOOR), 0, math.inf
    use_model = value >= _MODEL_VALUE

    for round_number in range(_MAX_ROUNDS):
        G.set_coefficients(_coefficients(value))
        scores = G.apply(x, y)
        square, weight, overlap, defect = _residual_sums(core, value, x, y)
        residual, products = math.sqrt(defect / square) / value, products + 1
        step = overlap / weight if weight > 0 else math.inf
        if residual <= 5 * TOLERANCE and abs(step) <= 5 * TOLERANCE * value:
            trusted(Eigenpair(value, x, residual, products))
            return Eigenpair(value + step, xp.abs(scores), residual, products)

        use_model &= round_number < 3 or residual < previous / _MODEL_GAIN or residual < 5 * TOLERANCE
        previous = residual
        if use_model and _MODEL_VALUE <= value + step < core.n:
            value += step
            try:
                scale, count = _improve_on_model(
                    core, value, scores, x, y, rows, max(min(residual / 100, 1e-2), TOLERANCE)
                )
            except ConvergenceError:
                use_model = False
            else:
                value, products = value * (scale if residual > 1e-2 else 1), products + count
                continue

        use_model = False
        if round_number:  # Newton's step, as G itself depends on λ
            G.set_coefficients(_derivative(value))
            G.apply(x, y)
            step /= 1 - _residual_sums(core, 0, x, y)[2] / weight if weight > 0 else 1
            if not FLOOR < value + step < core.n:
                break
            value += step
        G.set_coefficients(_coefficients(value))
        tolerance = TOLERANCE if residual < 1e-4 else 1e-6 if round_number else 1e-2
        pair = arnoldi(backend, G.apply, x, rows, tolerance, floor=FLOOR)
        x, products = pair.vector, products + pair.products + 1
        value = value if round_number else pair.value
    raise ConvergenceError("the iteration on 2E unknowns did not settle")


def _coefficients(value: float) -> list[float]:
    cube = value**3 + 1
    return [1, -1 / cube, -(value**2) / cube, value / cube]


def _derivative(value: float) -> list[float]:
    return [c / (value**3 + 1) ** 2 for c in (0, 3 * value**2, value**4 - 2 * value, 1 - 2 * value**3)]


def _residual_sums(core: Topology, value: float, x: Array, y: Array) -> list[float]:
    backend, tiles = core.backend, -(-core.n_edges // TILE)
    partial = backend.xp.empty((tiles, 4), dtype=np.float64)
    arguments = (backend.xp.full(1, value, dtype=np.float64), x, y, core.n_edges, partial)
    backend.launch("edge_residual", tiles, *arguments, work=x.size)
    return backend.to_host(partial.sum(axis=0)).tolist()


def _improve_on_model(
    core: Topology, value: float, scores: Array, x: Array, y: Array, rows: int, tolerance: float
) -> tuple[float, int]:
    """Replace x by the model's Perron vector, using up y = Gx. Returns the model's radius and its products."""
    backend, xp = core.backend, core.backend.xp
    indptr, indices, direction, schedule = core.adjacency
    inverse = xp.full(1, 1 / value, dtype=np.float64)
    backend.launch("fit_weights", core.n_edges, core.keys, inverse, scores, x, y, work=2 * x.size)
    entries, diagonal = xp.empty(x.size, dtype=np.float64), xp.empty(core.n, dtype=np.float64)
    backend.launch("fill_node_form", schedule, indptr, direction, y, entries, diagonal)

    def product(s: Array, out: Array) -> None:
        backend.launch("node_form_product", schedule, indptr, indices, entries, diagonal, s, out)

    pair = arnoldi(backend, product, scores, rows, tolerance, max_products=_MODEL_PRODUCTS)
    s = pair.vector if float(pair.vector.sum()) > 0 else -pair.vector
    backend.launch("expand_node_form", core.n_edges, core.keys, y, s, x, work=2 * x.size)
    return pair.value, pair.products
