"""The Perron root of any walk operator: structure first, then Arnoldi, or elimination where that would stall."""

import functools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gpunbt._errors import ConvergenceError
from gpunbt.backend import Array
from gpunbt.spectral._arnoldi import MAX_PRODUCTS, arnoldi
from gpunbt.spectral._basis import Eigenpair, Product, dot, positive
from gpunbt.spectral._elimination import Contraction, is_thin
from gpunbt.spectral._operators import Walks, is_sparse
from gpunbt.spectral._structure import Chains, Structure, analyse, find_chains

#: Tighter than the reduced forms', as the error here is of the order of the residual, not its square.
_TOLERANCE = 5e-13
_LONG_CHAIN = 4
_PRODUCTS_BEFORE_CONTRACTING = 250
#: Arnoldi has stalled if its residual is still above this after so many products.
_STALLED_RESIDUAL, _STALLED_PRODUCTS = 1e-4, 72
#: With this many states in chains, and this few edges for each node, elimination goes first.
LARGE, _MOSTLY_CHAINS = 5000, 1.1


class Solution(NamedTuple):
    pair: Eigenpair
    structure: Structure
    whole: Array = None  # the completed vector, if the method gave it


def solve(walks: Walks, max_rows: int, structure: Structure | None = None) -> Solution:
    """The vector is zero outside the structure's support; `whole_vector` completes it."""
    structure = structure or analyse(walks)
    radius, alive, chains, _ = structure
    if radius is not None:
        return Solution(Eigenpair(float(radius), alive, 0.0, 0), structure)
    assert chains is not None
    product = restricted(walks, alive)
    contraction = functools.cache(lambda: thin_contraction(walks, structure))

    def has_stalled(products: int, residual: float) -> bool:
        slow = residual > _STALLED_RESIDUAL ** (products / _STALLED_PRODUCTS) ** 0.5
        return products >= _STALLED_PRODUCTS and slow and contraction() is not None

    pair = None
    if not (chains.steps.size > LARGE and walks.graph.n_edges < _MOSTLY_CHAINS * walks.graph.n and contraction()):
        pair = _iterate(walks, product, structure, max_rows, has_stalled, lambda: contraction() is not None)
    if pair is None:
        return _eliminate(walks, product, structure, contraction())
    if not pair.value > 1:
        raise ConvergenceError(f"the solver gave {pair.value:.12g} for a radius that is known to exceed 1")
    return Solution(pair, structure)


def _iterate(
    walks: Walks,
    product: Product,
    structure: Structure,
    max_rows: int,
    has_stalled: Callable[[int, float], bool],
    can_eliminate: Callable[[], bool],
) -> Eigenpair | None:
    """None if Arnoldi fails and elimination can take over."""
    _, alive, chains, _ = structure
    assert chains is not None
    has_long_chains = chains.steps.size and int(chains.steps.max()) >= _LONG_CHAIN
    budget = _PRODUCTS_BEFORE_CONTRACTING if has_long_chains else MAX_PRODUCTS
    try:
        backend = walks.graph.backend
        return positive(arnoldi(backend, product, alive, max_rows, _TOLERANCE, max_products=budget, stop=has_stalled))
    except ConvergenceError:
        if can_eliminate():
            return None
        if not has_long_chains:
            raise
    pair = _solve_contracted(walks, product, alive, chains, max_rows)
    return pair._replace(products=pair.products + budget)


def thin_contraction(walks: Walks, structure: Structure) -> Contraction | None:
    if not is_sparse(walks):
        return None
    live = structure.support if structure.endless is None else structure.endless
    contraction = Contraction(walks.successors, walks.graph.backend.to_host(live) > 0)
    return contraction if is_thin(contraction.rows, contraction.columns, contraction.size) else None


def _eliminate(walks: Walks, product: Product, structure: Structure, contraction: Contraction | None) -> Solution:
    assert contraction is not None
    backend = walks.graph.backend
    value, logs, factorisations = contraction.solve()
    on_support = np.where(backend.to_host(structure.support) > 0, logs, -np.inf)
    x, whole = (backend.xp.asarray(np.exp(each - each.max())) for each in (on_support, logs))
    return Solution(Eigenpair(value, x, _residual(walks, product, value, x), factorisations), structure, whole)


def _residual(walks: Walks, product: Product, value: float, x: Array) -> float:
    y = walks.graph.backend.xp.empty(walks.size, dtype=np.float64)
    product(x, y)
    y -= value * x
    return math.sqrt(dot(y, y) / dot(x, x)) / value


def restricted(walks: Walks, alive: Array) -> Product:
    """The operator on the live states alone."""
    dead = walks.graph.backend.xp.flatnonzero(alive == 0)

    def product(x: Array, y: Array) -> None:
        walks.apply(x, y)
        y[dead] = 0

    return product


def _contracted(walks: Walks, product: Product, chains: Chains, log_value: float) -> Product:
    """λK(λ): a state that is L steps from the end of its chain takes λ^(−L) times the product at that end."""
    weights = walks.graph.backend.xp.exp(chains.steps * -log_value)

    def contracted(x: Array, y: Array) -> None:
        product(x, y)
        y[chains.states] = weights * y[chains.ends]

    return contracted


def _solve_contracted(walks: Walks, product: Product, alive: Array, chains: Chains, max_rows: int) -> Eigenpair:
    """Find the λ at which K(λ) has radius 1. Chains crowd the spectrum onto a circle, and K has none.

    As a function of u = log λ, log ρ(K) is convex (Kingman) with a slope between −1 and −(longest chain + 1).
    So secant steps from u = 0 approach the root from below, and the error of u is at most that of log ρ.
    """
    backend = walks.graph.backend
    u, slope, products = 0.0, -1.0 - int(chains.steps.max()), 0
    start, previous = alive, None
    for _ in range(200):
        pair = arnoldi(backend, _contracted(walks, product, chains, u), start, max_rows, _TOLERANCE)
        excess, products = math.log(pair.value) - u, products + pair.products
        if abs(excess) <= 2e-11:
            value, x = math.exp(u), positive(pair).vector
            if (residual := _residual(walks, product, value, x)) <= 1e-10:
                return Eigenpair(value, x, residual, products + 1)
        if previous is not None and u != previous[0]:
            slope = min((excess - previous[1]) / (u - previous[0]), -1.0)
        previous, u = (u, excess), u - excess / slope
        # Another part of the graph may lead at the next λ, so every live state keeps a share of the start.
        start = backend.xp.abs(pair.vector) + alive * (0.01 / math.sqrt(walks.size))
    raise ConvergenceError(f"the radius with chains contracted did not settle in {products:,} products")


def whole_vector(walks: Walks, solution: Solution) -> Array:
    """Carry the Perron vector back to the states that lead into its support."""
    xp, value = walks.graph.backend.xp, solution.pair.value
    x, endless = xp.abs(solution.pair.vector), solution.structure.endless
    if solution.whole is not None or endless is None:
        return x if solution.whole is None else solution.whole
    y = xp.empty(walks.size, dtype=np.float64)
    product = restricted(walks, endless)
    product(endless, y)
    step = _contracted(walks, product, find_chains(walks, endless, y), math.log(value))
    x /= float(x.max())
    for _ in range(walks.size):
        step(x, y)
        y /= float(y.max())
        x, y = y, x
        if float(xp.abs(x - y).max()) < 1e-9:
            break
    return xp.abs(x)
