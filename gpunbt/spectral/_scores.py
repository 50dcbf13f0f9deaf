"""The Perron vector as a score for each node, worked out on demand."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpunbt._errors import GpuError, MemoryLimitError
from gpunbt._lazy import lazy
from gpunbt.backend import CPU, Array, holding, using
from gpunbt.graph import NODE_BITS, Digraph, Graph, Topology, on_device
from gpunbt.spectral._plan import attempt, plan, solve
from gpunbt.spectral._problem import VECTOR_TOLERANCE, Problem, Solution
from gpunbt.spectral._upstream import onto_upstream

#: The error of the vector behind `ipr` and the estimates, which a report always reads.
_ROUGH = 1e-3


@dataclass(frozen=True, eq=False)
class Scores:
    graph: Graph
    order: int
    solution: Solution
    limit: int | None
    #: Whether the CPU solves the problem again if the GPU that holds the solution fails.
    may_leave_gpu: bool = False

    @lazy
    def exact(self) -> NDArray[np.float64]:
        """With unit length, on the host."""
        return self._at_residual(VECTOR_TOLERANCE, must=True)

    @lazy
    def rough(self) -> NDArray[np.float64]:
        """The same to three digits, which seldom takes more work; or as it is, if it cannot be refined."""
        return self._at_residual(max(_ROUGH * (self.solution.gap or 0), VECTOR_TOLERANCE), must=False)

    def _at_residual(self, goal: float, must: bool) -> NDArray[np.float64]:
        try:
            return self._refined(self.solution, goal, must)
        except (GpuError, MemoryLimitError):
            if not self.may_leave_gpu or holding(self.solution.scores) is CPU:
                raise
        with using("cpu"):
            return self._refined(solve(Problem(on_device(self.graph, CPU), self.order, self.limit)), goal, must)

    def _refined(self, solution: Solution, goal: float, must: bool) -> NDArray[np.float64]:
        with using(holding(solution.scores).name) as backend:
            problem = Problem(on_device(self.graph, backend), self.order, self.limit)
            if solution.gap is not None and solution.residual > goal:
                problem = replace(problem, refining=(solution, goal))
                if isinstance(outcome := attempt(problem, plan(problem)), Solution):
                    solution = outcome
                elif must:
                    raise outcome
            scores = np.abs(backend.to_host(solution.scores))
            if isinstance(on_host := on_device(self.graph, CPU) if self.graph.directed else None, Digraph):
                scores = onto_upstream(on_host, self.order, scores, solution, self.limit, must)
            elif self.order and not solution.has_trees:
                scores = _onto_trees(problem.graph, scores, solution)
        scores /= scores.max()
        return scores / math.sqrt(float((scores * scores).sum()))

    def finished_on(self, graph: Graph) -> "Scores":
        """Return the finished vectors as those of a graph that differs from this one only in its labels."""
        return _restore(graph, self.order, self.solution, self.exact, self.rough)

    def __reduce__(self) -> tuple[Any, ...]:
        """Another device numbers the core differently, so what travels is the finished vector."""
        return _restore, (self.graph, self.order, self.solution._replace(scores=None), self.exact, self.rough)


def _restore(graph: Graph, order: int, solution: Solution, exact: Array, rough: Array) -> Scores:
    scores = Scores(graph, order, solution, None)
    vars(scores).update(exact=exact, rough=rough)
    return scores


def _onto_trees(graph: Topology, on_core: Array, solution: Solution) -> Array:
    """A walk from a tree goes straight to the core, so each step divides the score by λ, or takes its edge's chance."""
    to_host = graph.backend.to_host
    whole = np.zeros(graph.n)
    whole[to_host(graph.core.original)] = on_core
    toward = to_host(graph.peeling[1])
    nodes = np.flatnonzero(toward >= 0)
    target, factors = toward[nodes], np.full(nodes.size, 1 / (solution.radius or 1))
    if solution.rate is not None:
        low, high = np.minimum(target, nodes), np.maximum(target, nodes)
        edges = np.searchsorted(to_host(graph.keys), low << NODE_BITS | high) % graph.n_edges
        factors = -np.expm1(-solution.rate * graph.weights[edges])
    place = np.full(graph.n, -1, dtype=np.int32)
    place[nodes] = np.arange(nodes.size)
    moving = np.flatnonzero(place[target] >= 0)
    for _ in range(graph.n.bit_length()):  # pointer doubling
        ahead = place[target[moving]]
        factors[moving], target[moving] = factors[moving] * factors[ahead], target[ahead]
        moving = moving[place[target[moving]] >= 0]
    whole[nodes] = whole[target] * factors
    return whole
