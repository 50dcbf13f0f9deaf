"""The rate at which a weighted operator has radius 1, for order 0 and the cycle trie.

A step takes the probability of its new edge, so the product is the plain one on x times each state's probability.
The radius rises with the rate. A secant follows the leading vector to where it is 1, and a solve from a fresh start
must confirm that. If it does not, Brent's method takes over, with a fresh start at each step.
"""

import contextlib
import math
from collections.abc import Callable

import numpy as np

from gpunbt._errors import ConvergenceError
from gpunbt.backend import Array
from gpunbt.graph import Topology
from gpunbt.spectral import _general
from gpunbt.spectral._arnoldi import arnoldi
from gpunbt.spectral._basis import Eigenpair, Product, Small, dot, positive
from gpunbt.spectral._chances import Chances
from gpunbt.spectral._elimination import is_thin
from gpunbt.spectral._lanczos import Lanczos, Matrix
from gpunbt.spectral._low_orders import Leader
from gpunbt.spectral._structure import Structure
from gpunbt.spectral._trie import CycleTrie

_TOLERANCE = 5e-13
_ARNOLDI_PRODUCTS = 3000
#: A small operator goes straight to elimination if that takes no more operations than this for each row.
_QUICK_PER_ROW = 20_000
#: The error of a computed radius, and the least slope of its logarithm that then gives the rate to nine digits.
_FLATTEST = 1e-14 / 1e-9
#: Below this slope the secant is not tried further.
_FLATTEST_FOLLOWED = 0.01
_SECANT_STEPS = 40

#: From a rate, a start (None for one that favours no part of the graph) and a residual that will do.
Solver = Callable[[float, Array, float], Eigenpair]


def order_0(graph: Topology, limit: int | None) -> Leader:
    chances, lanczos, xp = Chances(graph), Lanczos(graph, "order 0", limit, 24 * graph.n_edges), graph.backend.xp
    ones = xp.ones(graph.n, dtype=np.float64)
    if int(graph.degrees.max()) == 1:  # lone edges reach a radius of 1 only when they are certain
        return Leader(Eigenpair(1.0, graph.degrees.astype(np.float64), 0.0, 0), None, math.inf)

    def solve(rate: float, start: Array, tolerance: float) -> Eigenpair:
        matrix, before = Matrix(None, chances.by_arc, xp.asarray(chances.at(rate))), lanczos.products
        value, vector = lanczos.top(matrix, ones if start is None else start, max(tolerance, 2e-11))
        return Eigenpair(value, vector, lanczos.weigh(matrix, vector, value).residual, lanczos.products - before)

    return _find_rate(solve, chances)


def on_trie(trie: CycleTrie, structure: Structure, max_rows: int) -> Leader:
    """For an operator whose radius is above 1 without weights. The vector is a score for each node."""
    graph, backend, xp = trie.graph, trie.graph.backend, trie.graph.backend.xp
    chances = Chances(graph)
    classes = xp.concatenate((chances.by_arc[:1], chances.by_arc))[
        trie.last_arcs() + 1
    ]  # no step leads to a node's state

    def weighted(product: Product, rate: float) -> Product:
        factors = xp.asarray(chances.at(rate))[classes]
        return lambda x, y: product(x * factors, y)

    def solve(rate: float, start: Array, tolerance: float) -> Eigenpair:
        product = weighted(_general.restricted(trie, structure.support), rate)
        start = structure.support if start is None else start
        return arnoldi(backend, product, start, max_rows, max(tolerance, _TOLERANCE), max_products=_ARNOLDI_PRODUCTS)

    contraction = _general.thin_contraction(trie, structure) if trie.size < _general.LARGE else None
    if contraction is None or not is_thin(contraction.rows, contraction.columns, contraction.size, _QUICK_PER_ROW):
        try:
            leader = _find_rate(solve, chances)
            assert leader.rate is not None
            x = (
                _carried_back(weighted(trie.apply, leader.rate), leader.pair.vector)
                if structure.endless is not None
                else leader.pair.vector
            )
            return leader._replace(pair=leader.pair._replace(vector=trie.node_scores(x)))
        except ConvergenceError:
            if (contraction := contraction or _general.thin_contraction(trie, structure)) is None:
                raise
    on_host = backend.to_host(classes)

    def steps(u: float) -> tuple[Small, Small]:
        exposures = chances.exposures(math.exp(-u))
        certain = -np.log(-np.expm1(-exposures), where=exposures < 1, out=np.zeros(exposures.size))
        costs = np.where(exposures < 1, certain, -np.log1p(-np.exp(-np.maximum(exposures, 1))))
        return costs[on_host], (exposures / np.expm1(exposures))[on_host]

    lowest, highest = chances.range()
    u, logs, factorisations = contraction.solve_weighted(steps, -highest, -lowest)
    x, y = xp.asarray(np.exp(logs - logs.max())), xp.empty(trie.size, dtype=np.float64)
    weighted(trie.apply, math.exp(-u))(x, y)
    y -= x
    return Leader(
        Eigenpair(1.0, trie.node_scores(x), math.sqrt(dot(y, y) / dot(x, x)), factorisations), None, math.exp(-u)
    )


def _find_rate(solve: Solver, chances: Chances) -> Leader:
    with contextlib.suppress(ConvergenceError):
        if leader := _follow(solve, chances):
            return leader
    return _bracket_rate(solve, chances)


def _follow(solve: Solver, chances: Chances) -> Leader | None:
    """Each solve starts from the last vector, and is only as exact as the next step needs."""
    u, highest = chances.range()
    start, before, slope, tolerance, products = None, None, 1.0, 1e-3, 0
    for _ in range(_SECANT_STEPS):
        pair = solve(math.exp(u), start, tolerance)
        excess, products = math.log(pair.value), products + pair.products
        if before and abs(u - before[0]) > 1e-7:
            slope = min((excess - before[1]) / (u - before[0]), 1.0)
        if not slope > _FLATTEST_FOLLOWED or u > highest:
            return None
        before, u = (u, excess), u - max(excess / slope, -3.0)
        start, was_exact = pair.vector, not tolerance
        tolerance = min(tolerance, 0.0 if abs(excess) < 1e-6 else 1e-3 * abs(excess) ** 1.5)
        if was_exact and abs(excess) <= 1e-8 * slope:
            fresh = positive(solve(math.exp(u), None, 0.0))
            excess, products = math.log(fresh.value), products + fresh.products
            is_same = dot(fresh.vector, start) ** 2 > 0.99 * dot(fresh.vector, fresh.vector) * dot(start, start)
            if is_same and abs(excess) <= 1e-10 * slope:
                return Leader(fresh._replace(products=products), None, math.exp(u))
            if excess < 1e-6:
                return None
            start, before, u = fresh.vector, (u, excess), u - excess / slope  # another part of the graph leads here
    return None


def _bracket_rate(solve: Solver, chances: Chances) -> Leader:
    from scipy.optimize import brentq

    found: dict[float, float] = {}
    products = 0

    def excess(log_rate: float) -> float:
        nonlocal products
        if log_rate not in found:
            pair = solve(math.exp(log_rate), None, 0.0)
            found[log_rate], products = math.log(pair.value), products + pair.products
        return found[log_rate]

    # The radius grows no faster than the rate, so these steps stay below the root until they are made to cross it.
    lower, highest = chances.range()
    while excess(upper := min(lower + max(-excess(lower), 0.5), highest)) < 0 and upper < highest:
        lower = upper
    if excess(upper) < 0:
        raise ConvergenceError("the weighted radius does not reach 1")
    root = brentq(excess, lower, upper, xtol=1e-11, rtol=1e-14)
    if excess(root + 1e-3) - excess(root) < 1e-3 * _FLATTEST:
        raise ConvergenceError(
            f"edges that are all but certain keep the radius too near 1 to give the rate, near {math.exp(root):.3g}"
        )
    pair = positive(solve(math.exp(root), None, 0.0))
    return Leader(pair._replace(products=products + pair.products), None, math.exp(root))


def _carried_back(product: Product, vector: Array) -> Array:
    """The Perron vector of radius 1, on the states that lead into its support too."""
    x, y = abs(vector), vector.copy()
    for _ in range(x.size):
        product(x, y)
        x, y = y, x
        if float(abs(x - y).max()) < 1e-10 * float(x.max()):
            break
    return x
