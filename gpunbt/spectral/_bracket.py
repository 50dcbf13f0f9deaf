"""Bounds on a spectral radius that hold whatever the solver did.

For a non-negative matrix A, the Collatz-Wielandt inequalities say that ρ ≤ max (Ax)ᵢ/xᵢ for any x > 0, and
ρ ≥ min (Ax)ᵢ/xᵢ over the support of any x ≥ 0. Here x holds whole numbers, small enough that every sum in the
product is exact in double precision. The only rounding is in the last division, and it is directed outward.

The solver's vector is no use as it comes: its small entries are noise. Monotone sweeps repair them, raising x
until Ax ≤ (1 + ε)λx, or lowering it until Ax ≥ (1 − ε)λx.
"""

import math

import numpy as np

from gpunbt._errors import ConvergenceError
from gpunbt.backend import Array
from gpunbt.graph import Topology
from gpunbt.spectral._plan import attempt, plan
from gpunbt.spectral._problem import Problem, Solution
from gpunbt.spectral.linalg._basis import Product
from gpunbt.spectral.operators._walks import Neighbours

_MARGINS = (1e-7, 1e-5, 1e-3, 1e-1)


def bracket(problem: Problem, found: Solution) -> tuple[float, float]:
    """The radius that was found must lie within it."""
    graph, radius = problem.graph, found.radius or 0.0
    if problem.order == 0 and radius:
        everywhere = graph.backend.xp.ones(graph.n, dtype=np.float64)
        lower, upper = _bounds(graph, Neighbours(graph).apply, radius, found.scores, everywhere)
    elif not isinstance(
        known := found if found.states is not None else attempt(problem, plan(problem, on_states=True)), Solution
    ):
        lower, upper = 0.0, float(int(graph.core.degrees.max()) - 1)  # true, and the best there is without the trie
    elif known.states is None:  # integers decided it
        lower = upper = known.radius or 0.0
    else:
        lower, upper = _bounds(
            graph.core, problem.product, known.radius or 0.0, known.states, problem.structure.support
        )
        lower = max(lower, 1.0)
    if not lower * (1 - 1e-9) <= radius <= upper * (1 + 1e-9):
        raise ConvergenceError(f"{found.method} gave {radius!r}, outside the proven bracket {lower, upper}")
    return min(lower, radius), max(upper, radius)


def _bounds(graph: Topology, product: Product, value: float, vector: Array, alive: Array) -> tuple[float, float]:
    """Bound the radius of `product`, which must be zero outside the 0/1 vector `alive`."""
    xp = graph.backend.xp
    ceiling = 2.0**53 / (4 * int(graph.degrees.max()))
    x = xp.abs(vector) * alive
    x = xp.floor(x * (ceiling / 4 / float(x.max())))
    lower, upper = 0.0, math.inf
    for margin in _MARGINS:
        if lower < value * (1 - 2 * margin):
            lower = max(lower, _lower(graph, product, x.copy(), value, margin))
        if upper > value * (1 + 2 * margin):
            upper = min(upper, _upper(graph, product, xp.maximum(x, alive), value, margin, ceiling))
    return math.nextafter(lower, 0), math.nextafter(upper, math.inf)


def _sweeps(x: Array) -> range:
    """Repairs travel one step in each sweep, so small graphs get as many as is cheap."""
    return range(min(max(400, 200_000_000 // x.size), 20_000))


def _upper(graph: Topology, product: Product, x: Array, value: float, margin: float, ceiling: float) -> float:
    xp, best = graph.backend.xp, math.inf
    y = xp.empty(x.size, dtype=np.float64)
    for _ in _sweeps(x):
        product(x, y)
        best = min(best, float((y / xp.maximum(x, 1)).max()))
        if best <= value * (1 + 2 * margin):
            break
        x = xp.maximum(x, xp.ceil(y / (value * (1 + margin))))
        if float(x.max()) > ceiling:
            break
    return best


def _lower(graph: Topology, product: Product, x: Array, value: float, margin: float) -> float:
    xp, best = graph.backend.xp, 0.0
    y = xp.empty(x.size, dtype=np.float64)
    for _ in _sweeps(x):
        support = x > 0
        if not graph.backend.total(support):
            break
        product(x, y)
        best = max(best, float((y[support] / x[support]).min()))
        if best >= value * (1 - 2 * margin):
            break
        x = xp.minimum(x, xp.floor(y / (value * (1 - margin))))
    return best
