"""Any order: Arnoldi on the states of the walks."""

from gpunbt._errors import ConvergenceError
from gpunbt.backend import Array
from gpunbt.spectral._problem import Method, Problem, Solution
from gpunbt.spectral.linalg._arnoldi import TOLERANCE, arnoldi
from gpunbt.spectral.linalg._basis import Eigenpair, Product, positive
from gpunbt.spectral.methods._both_ways import both_ways
from gpunbt.spectral.operators._chances import Chances
from gpunbt.spectral.operators._structure import carried_back

#: It has stalled if its residual is still above this after so many products. It then gives way to elimination.
_STALLED_RESIDUAL, _STALLED_PRODUCTS = 1e-4, 72
#: On long chains it gives way to contracting them.
_PRODUCTS_ON_CHAINS = 250


def _solve(problem: Problem) -> Solution:
    walks, structure = problem.walks, problem.structure

    def gives_way(products: int, residual: float) -> bool:
        if problem.is_weighted:  # a search for the rate has many solves, and only elimination can take over
            return products > 12 * _PRODUCTS_ON_CHAINS and problem.contraction is not None
        is_slow = (
            products >= _STALLED_PRODUCTS and residual > _STALLED_RESIDUAL ** (products / _STALLED_PRODUCTS) ** 0.5
        )
        return (is_slow and problem.contraction is not None) or (
            products > _PRODUCTS_ON_CHAINS and structure.has_long_chains
        )

    def top(product: Product, start: Array, tolerance: float) -> Eigenpair:
        start = structure.support if start is None else start
        return arnoldi(walks.graph.backend, product, start, problem.max_rows, max(tolerance, TOLERANCE), gives_way)

    if problem.is_weighted:
        chances = Chances(walks.graph, walks)
        rate, pair = chances.find_rate(lambda rate, *rest: top(chances.weigh(problem.product, rate), *rest))
        whole = carried_back(walks, structure, pair.vector, 1.0, chances.weigh(walks.apply, rate))
        return Solution.of(pair, rate, walks.node_scores(whole))
    pair = positive(top(problem.product, None, 0.0))
    if not pair.value > 1:
        raise ConvergenceError(f"it gave {pair.value:.12g} for a radius that is known to exceed 1")
    return Solution.of(
        pair, None, walks.node_scores(carried_back(walks, structure, pair.vector, pair.value)), pair.vector
    )


METHOD = Method("arnoldi", lambda problem: problem.exceeds_one, both_ways(_solve))
