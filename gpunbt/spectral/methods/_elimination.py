"""Long, thin graphs: sparse elimination on the host, as `Contraction` describes."""

import math

import numpy as np

from gpunbt.spectral._problem import Method, Problem, Solution
from gpunbt.spectral.linalg._basis import Eigenpair, Product, residual_of
from gpunbt.spectral.operators._chances import Chances
from gpunbt.spectral.operators._contraction import band_operations

#: Elimination goes before Arnoldi if more states than this lie in chains, and a node has under so many edges.
_LARGE, _MOSTLY_CHAINS = 5000, 1.1
#: So it does with weights, on fewer states than that, if it takes no more operations than this for each row.
_QUICK_PER_ROW = 20_000


def is_quickest(problem: Problem) -> bool:
    if not problem.exceeds_one:
        return False
    core, chains = problem.walks.graph, problem.structure.chains
    if not problem.is_weighted:
        return chains is not None and chains.steps.size > _LARGE and core.n_edges < _MOSTLY_CHAINS * core.n
    found = problem.contraction if problem.walks.size < _LARGE else None
    return found is not None and band_operations(found.rows, found.columns, found.size) <= _QUICK_PER_ROW * found.size


def _solve(problem: Problem) -> Solution:
    walks, contraction, backend = problem.walks, problem.contraction, problem.graph.backend
    assert contraction is not None
    product: Product = problem.product
    if problem.is_weighted:
        chances = Chances(walks.graph, walks)
        lowest, highest = chances.range()
        u, logs, count = contraction.solve_weighted(chances.costs, -highest, -lowest)
        value, rate, product = 1.0, math.exp(-u), chances.weigh(product, math.exp(-u))
    else:
        (value, logs, count), rate = contraction.solve(), None
    on_support = np.where(backend.to_host(problem.structure.support) > 0, logs, -np.inf)
    x, whole = (backend.xp.asarray(np.exp(each - each.max())) for each in (on_support, logs))
    return Solution.of(Eigenpair(value, x, residual_of(product, value, x), count), rate, walks.node_scores(whole), x)


METHOD = Method("elimination", lambda problem: problem.exceeds_one and problem.contraction is not None, _solve)
