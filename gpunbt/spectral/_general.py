"""The Perron root of any walk operator: structure first, then Arnoldi, with chains contracted if they stall it."""

import math
from typing import NamedTuple

import numpy as np

from gpunbt._errors import ConvergenceError
from gpunbt.backend import Array
from gpunbt.spectral._arnoldi import MAX_PRODUCTS, arnoldi
from gpunbt.spectral._basis import Eigenpair, Product, dot, positive
from gpunbt.spectral._operators import Walks
from gpunbt.spectral._structure import Chains, Structure, analyse, find_chains

#: Tighter than the reduced forms', as the error here is of the order of the residual, not its square.
_TOLERANCE = 5e-13
_LONG_CHAIN = 4
_PRODUCTS_BEFORE_CONTRACTING = 250


class Solution(NamedTuple):
    pair: Eigenpair
    structure: Structure


def solve(walks: Walks, max_rows: int) -> Solution:
    """The vector is zero outside the structure's support; `whole_vector` completes it."""
    structure = analyse(walks)
    radius, alive, chains, _ = structure
    if radius is not None:
        return Solution(Eigenpair(float(radius), alive, 0.0, 0), structure)
    assert chains is not None
    product = restricted(walks, alive)
    has_long_chains = chains.steps.size and int(chains.steps.max()) >= _LONG_CHAIN
    budget = _PRODUCTS_BEFORE_CONTRACTING if has_long_chains else MAX_PRODUCTS
    try:
        pair = positive(arnoldi(walks.graph.backend, product, alive, max_rows, _TOLERANCE, max_products=budget))
    except ConvergenceError:
        if not has_long_chains:
            raise
        pair = _solve_contracted(walks, product, alive, chains, max_rows)
        pair = pair._replace(products=pair.products + budget)
    if not pair.value > 1:
        raise ConvergenceError(f"the solver gave {pair.value:.12g} for a radius that is known to exceed 1")
    return Solution(pair, structure)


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
            pair, y = positive(pair), backend.xp.empty(walks.size, dtype=np.float64)
            value, x = math.exp(u), pair.vector
            product(x, y)
            y -= value * x
            if (residual := math.sqrt(dot(y, y) / dot(x, x)) / value) <= 1e-10:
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
    if endless is None:
        return x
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
