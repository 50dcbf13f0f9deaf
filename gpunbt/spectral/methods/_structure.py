"""A radius of 0 or 1, which integers decide. Weights do not change it: only certain edges reach 1."""

from gpunbt.spectral._problem import Method, Problem, Solution
from gpunbt.spectral.operators._structure import carried_back


def _solve(problem: Problem) -> Solution:
    if not problem.has_walks or problem.structure.radius == 0:
        return Solution(0.0, None, None, 0.0, 0)
    walks, structure = problem.walks, problem.structure
    return Solution(1.0, None, walks.node_scores(carried_back(walks, structure, structure.support, 1.0)), 0.0, 0)


METHOD = Method(
    "structure", lambda problem: (problem.is_on_core or not problem.graph.n_edges) and not problem.exceeds_one, _solve
)
