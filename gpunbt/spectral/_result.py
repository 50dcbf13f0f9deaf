"""The result of `spectral_radius`, and the node scores that it works out on demand."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpunbt._errors import ConvergenceError, MemoryLimitError
from gpunbt._lazy import lazy
from gpunbt.backend import CPU, Array, holding, using
from gpunbt.graph import NODE_BITS, Graph, Topology, on_device
from gpunbt.spectral._basis import Eigenpair
from gpunbt.spectral._low_orders import VECTOR_TOLERANCE, Leader, refine
from gpunbt.spectral._on_trie import solve_on_trie

#: The error of the vector behind `ipr`, which a report always reads.
_ROUGH = 1e-5
#: Below this many edges, the exact vector costs a CPU next to nothing. A GPU waits for each pass, and stops sooner.
_SMALL, _FINE = 2000, 1e-7


@dataclass(frozen=True, eq=False)
class Scores:
    """The Perron vector by node, as the solver left it: on its device, and from order 1 on the 2-core only."""

    graph: Graph
    order: int
    leader: Leader
    limit: int | None

    @lazy
    def exact(self) -> NDArray[np.float64]:
        """A score for every node, with unit length, on the host."""
        return self._at_residual(VECTOR_TOLERANCE)

    @lazy
    def rough(self) -> NDArray[np.float64]:
        """The same to about five digits, which seldom takes more work; or as it is, if it cannot be refined."""
        gap, is_small = self.leader.gap, self.graph.n_edges < _SMALL
        try:
            if gap is None or (is_small and holding(self.leader.pair.vector) is CPU):
                return self.exact
            return self._at_residual(max((_FINE if is_small else _ROUGH) * gap, VECTOR_TOLERANCE))
        except (ConvergenceError, MemoryLimitError):
            return self._at_residual(math.inf)

    def _at_residual(self, goal: float) -> NDArray[np.float64]:
        (value, scores, residual, _), gap, rate = self.leader
        with using(holding(scores).name) as backend:
            topology = on_device(self.graph, backend)
            if gap is not None and residual > goal:
                try:
                    scores = refine(topology.core, self.order, self.limit, value, scores, gap, goal)
                except ConvergenceError:  # near its floor, the node form may give the radius and not the vector
                    scores = solve_on_trie(topology.core, self.order, False, self.limit, math.inf, None)[0].pair.vector
            scores = np.abs(backend.to_host(scores))
            if self.order:
                scores = _onto_trees(topology, scores, value, rate)
        scores = scores / scores.max()
        return scores / math.sqrt(float((scores * scores).sum()))

    def __reduce__(self) -> tuple[Any, ...]:
        """Another device numbers the core differently, so what travels is the finished vector."""
        return _restore, (self.graph, self.order, self.exact, self.rough)


def _restore(graph: Graph, order: int, exact: NDArray[np.float64], rough: NDArray[np.float64]) -> Scores:
    scores = Scores(graph, order, Leader(Eigenpair(math.nan, None, 0.0, 0), None), None)
    vars(scores).update(exact=exact, rough=rough)
    return scores


def _onto_trees(graph: Topology, on_core: Array, radius: float, rate: float | None) -> Array:
    """A walk from a tree goes straight to the core, so each step divides the score by λ, or takes its edge's chance."""
    to_host = graph.backend.to_host
    whole, nodes = np.zeros(graph.n), np.arange(graph.n, dtype=np.int32)
    whole[original := to_host(graph.core.original)] = on_core
    if graph.core.n == graph.n:
        return whole
    toward = to_host(graph.peeling[1])
    target = np.where(toward < 0, nodes, toward)
    steps = np.full(graph.n, math.log(radius))
    if rate is not None:
        low, high = np.minimum(target, nodes).astype(np.int64), np.maximum(target, nodes)
        edges = np.searchsorted(to_host(graph.keys), low << NODE_BITS | high) % graph.n_edges
        steps = -np.log(np.maximum(-np.expm1(-rate * graph.weights[edges]), 1e-300))
    steps[original] = 0
    for _ in range(graph.n.bit_length()):  # pointer doubling
        steps, further = steps + steps[target], target[target]
        if (further == target).all():
            break
        target = further
    return whole[target] * np.exp(-steps)


@dataclass(frozen=True)
class SpectralRadius:
    """The spectral radius λ of a non-backtracking matrix.

    Attributes
    ----------
    order : int
    radius : float
        Exactly 0 or 1 where the structure of the graph says so.
    threshold : float
        1/λ, or ``inf`` for a radius of 0.
    rate : float
        β = −ln(1 − threshold), which keeps its digits where tiny weights put the threshold next to 1.
    residual : float
        ‖Ax − λx‖ / (λ‖x‖) for the operator that was solved. The radius's error is about its square.
    iterations : int
        Products with that operator, or its factorisations.
    lower, upper : float or None
        With ``bracket=True``, bounds on the radius that do not depend on the solver.
    centrality : dict
        The Perron vector as a score for each node label, of unit length. All zero for a radius of 0.
        The first read refines it, which can take as long as the radius did.
    ipr : float or None
        The inverse participation ratio Σ score⁴: about 1/k if the vector sits on k nodes.
    """

    order: int
    radius: float
    threshold: float
    residual: float
    iterations: int
    lower: float | None
    upper: float | None
    _graph: Graph = field(repr=False, compare=False)
    _scores: Scores | None = field(repr=False, compare=False)
    rate: float = field(repr=False, compare=False, default=math.nan)

    @lazy
    def centrality(self) -> dict[Any, float]:
        return dict(zip(self._graph.labels.tolist(), node_scores(self, exact=True).tolist(), strict=True))

    @property
    def ipr(self) -> float | None:
        return float(np.square(np.square(node_scores(self))).sum()) if self._scores else None


def node_scores(result: SpectralRadius, exact: bool = False) -> NDArray[np.float64]:
    """`centrality` as an array by node; to about five digits unless `exact`."""
    if result._scores is None:
        return np.zeros(result._graph.n_nodes)
    return result._scores.exact if exact else result._scores.rough
