"""Long chains in a graph that is not thin: Arnoldi with the chains contracted, at the λ where that has radius 1.

Chains crowd the spectrum onto a circle, and the contracted operator has none.
"""

import math

from gpunbt.backend import Array
from gpunbt.spectral._problem import Method, Problem, Solution
from gpunbt.spectral.linalg._arnoldi import TOLERANCE, arnoldi
from gpunbt.spectral.linalg._basis import Eigenpair, residual_of
from gpunbt.spectral.linalg._root import find_root
from gpunbt.spectral.methods._both_ways import both_ways
from gpunbt.spectral.operators._structure import carried_back, contracted


def _solve(problem: Problem) -> Solution:
    walks, structure = problem.walks, problem.structure
    assert structure.chains is not None
    chains = structure.chains

    def top(u: float, start: Array, tolerance: float) -> Eigenpair:
        """At λ = e^(−u). The slope of the logarithm lies between 1 and the longest chain + 1."""
        product, start = contracted(walks, problem.product, chains, -u), structure.support if start is None else start
        pair = arnoldi(walks.graph.backend, product, start, problem.max_rows, max(tolerance, TOLERANCE))
        return pair._replace(value=pair.value * math.exp(u))

    u, pair = find_root(top, 0.0, -math.log(walks.size), 1e-9, steepest=1.0 + int(chains.steps.max()))
    value, x = math.exp(-u), pair.vector
    pair = Eigenpair(value, x, residual_of(problem.product, value, x), pair.products + 1)
    return Solution.of(pair, None, walks.node_scores(carried_back(walks, structure, x, value)), x)


METHOD = Method(
    "contracted",
    lambda problem: problem.exceeds_one and not problem.is_weighted and problem.structure.has_long_chains,
    both_ways(_solve),
)
