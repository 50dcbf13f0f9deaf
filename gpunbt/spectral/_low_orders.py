"""Orders 0, 1 and 2 on few unknowns. Each returns an eigenpair whose vector is a score for each node.

The forms for orders 1 and 2 have extra eigenvalues of modulus 1, and long chains crowd their spectra. They are
trusted only for a radius above `FLOOR`, and raise otherwise; the general solver then takes over.
"""

import math

import numpy as np

from gpunbt._errors import ConvergenceError
from gpunbt.backend import Array
from gpunbt.graph import Topology
from gpunbt.spectral._arnoldi import MIN_ROWS, arnoldi
from gpunbt.spectral._basis import Eigenpair, dot, positive
from gpunbt.spectral._lanczos import lanczos
from gpunbt.spectral._operators import Adjacency, TriangleProduct

#: Above the golden ratio, at which walks multiply along a chain of triangles. Such a chain can lead nowhere
#: and still give any lower value a tiny residual.
FLOOR = 1.65
_TOLERANCE = 2e-11
#: Vectors besides the Krylov basis.
_EXTRA_ROWS = 4


def order_0(graph: Topology, limit: int | None) -> Eigenpair:
    rows = _rows(graph, graph.n, 3, 0, limit)
    start = graph.degrees.astype(np.float64)
    pair = positive(lanczos(graph.backend, Adjacency(graph).apply, start, rows))
    largest = float(start.max())  # the radius of a regular graph, exactly
    return pair._replace(value=largest) if float(start[start > 0].min()) == largest else pair


def order_1(core: Topology, limit: int | None) -> Eigenpair:
    """Arnoldi on the 2N Ihara-Bass form, whose eigenvalues solve (λ²I − λA + D − I)s = 0."""
    backend, n = core.backend, core.n
    indptr, indices, _, schedule = core.adjacency
    rows = _rows(core, 2 * n, MIN_ROWS, 1, limit)

    def product(x: Array, y: Array) -> None:
        backend.launch("ihara_bass_product", schedule, indptr, indices, n, x, y)

    degrees = core.degrees.astype(np.float64)
    branching = dot(degrees, degrees - 1) / (2 * core.n_edges)
    start = backend.xp.concatenate((branching * degrees, degrees))
    pair = _trusted(arnoldi(backend, product, start, rows, _TOLERANCE, floor=FLOOR))

    # The quadratic is symmetric, so its root at s has the square of the error of s. Hubs make the 2N form
    # ill-conditioned, and there the root has digits that the Ritz value lacks.
    s, As = pair.vector[:n], backend.xp.empty(n, dtype=np.float64)
    Adjacency(core).apply(s, As)
    a, b, c = dot(s, s), dot(s, As), dot(s, (degrees - 1) * s)
    value = (b + math.sqrt(max(b * b - 4 * a * c, 0))) / (2 * a)
    if abs(value - pair.value) > 1e-7 * value:
        raise ConvergenceError("the Ihara-Bass form is too ill-conditioned")
    return pair._replace(value=value, vector=s)


def order_2(core: Topology, limit: int | None) -> Eigenpair:
    """Solve G(λ)x = λx on the 2E directions, where G(λ) = B − (ΔB₁ + λ²ΔB₂ − λD_Δ) / (λ³ + 1).

    Each round freezes λ inside G, improves x, and moves λ to the root of xᵀJ(G(λ) − λ)x, with J the reversal
    of edges. JG is symmetric, so that root has the square of the error of x.
    """
    backend, xp, size = core.backend, core.backend.xp, 2 * core.n_edges
    rows = _rows(core, size, MIN_ROWS, 2, limit)
    G = TriangleProduct(core, 8 * size * (rows - MIN_ROWS))
    rows -= G.stored_bytes // (8 * size)
    x, y = xp.ones(size, dtype=np.float64), xp.empty(size, dtype=np.float64)
    G.set_coefficients((1, 0, 0, 0))
    G.apply(x, y)
    value, products = max(float(y.sum()) / size, FLOOR), 1

    for _ in range(12):
        left = x.reshape(-1, 2)[:, ::-1].ravel()
        weight, cube = dot(left, x), value**3 + 1
        G.set_coefficients((0, 3 * value**2, value**4 - 2 * value, 1 - 2 * value**3))  # (λ³ + 1)² dG/dλ
        G.apply(x, y)
        slope = dot(left, y) / cube**2 - weight
        G.set_coefficients(_coefficients(value))
        G.apply(x, y)
        products += 2
        y -= value * x
        residual = math.sqrt(dot(y, y) / dot(x, x)) / value
        step = -dot(left, y) / slope if slope else math.inf  # Newton
        if residual <= 5 * _TOLERANCE and abs(step) <= 1e-9 * value:
            _trusted(Eigenpair(value, x, residual, products))
            return Eigenpair(value + step, xp.abs(G.node_scores(x)), residual, products)
        if not FLOOR < value + step < core.n:
            if products > 3:
                break
            step = 0.0  # a constant vector says little about a graph with hubs
        value += step
        G.set_coefficients(_coefficients(value))
        tolerance = _TOLERANCE if residual < 1e-4 else max(1e-6, min(residual**2, 1e-2)) if products <= 3 else 1e-6
        pair = arnoldi(backend, G.apply, x, rows, tolerance, floor=FLOOR)
        x, products = pair.vector, products + pair.products
        if tolerance > 1e-4:
            value = pair.value
    raise ConvergenceError("the iteration on 2E unknowns did not settle")


def _coefficients(value: float) -> tuple[float, ...]:
    cube = value**3 + 1
    return 1, -1 / cube, -(value**2) / cube, value / cube


def _trusted(pair: Eigenpair) -> Eigenpair:
    if pair.value <= FLOOR:
        raise ConvergenceError("the radius is too near 1 for the reduced forms")
    return positive(pair)


def _rows(graph: Topology, size: int, fewest: int, order: int, limit: int | None) -> int:
    """How many basis vectors fit."""
    budget = graph.backend.require(8 * size * (fewest + _EXTRA_ROWS), f"order {order}", limit)
    return budget // (8 * size) - _EXTRA_ROWS
