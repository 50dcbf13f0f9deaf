"""The result of `spectral_radius`, and the node scores that it works out on demand."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpunbt._lazy import lazy
from gpunbt.backend import CPU, Array, holding
from gpunbt.graph import Graph


@dataclass(frozen=True, eq=False)
class Scores:
    """The Perron vector by node, as the solver left it: on its device, and for the 2-core only from order 1."""

    graph: Graph
    values: Array
    radius: float

    @lazy
    def on_nodes(self) -> NDArray[np.float64]:
        """A score for every node, with unit length, on the host."""
        backend = holding(self.values)
        xp, topology = backend.xp, self.graph._on(backend)
        scores = xp.abs(self.values)
        if scores.size < topology.n:
            # A walk from a tree goes straight to the core, so each step there divides the score by λ.
            in_core, toward = topology.in_core, topology.peeling[1]
            target = xp.where(toward < 0, xp.arange(topology.n, dtype=np.int32), toward)
            steps = (~in_core).astype(np.float64)
            for _ in range(topology.n.bit_length()):  # pointer doubling
                steps, further = steps + steps[target], target[target]
                if bool((further == target).all()):
                    break
                target = further
            whole = xp.zeros(topology.n, dtype=np.float64)
            whole[in_core] = scores
            scores = whole[target] * xp.exp(steps * -math.log(self.radius))
        scores = scores / scores.max()
        return backend.to_host(scores / math.sqrt(float((scores * scores).sum())))

    def __reduce__(self) -> tuple[Any, ...]:
        values = self.values if holding(self.values) is CPU else self.on_nodes
        return Scores, (self.graph, values, self.radius)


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
    residual : float
        ‖Ax − λx‖ / (λ‖x‖) for the operator that was solved.
    iterations : int
        Products with that operator.
    lower, upper : float or None
        With ``bracket=True``, bounds on the radius that do not depend on the solver.
    centrality : dict
        The Perron vector as a score for each node label, of unit length. All zero for a radius of 0.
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

    @property
    def _node_scores(self) -> NDArray[np.float64]:
        return self._scores.on_nodes if self._scores else np.zeros(self._graph.n_nodes)

    @lazy
    def centrality(self) -> dict[Any, float]:
        return dict(zip(self._graph.labels.tolist(), self._node_scores.tolist(), strict=True))

    @property
    def ipr(self) -> float | None:
        return float(np.square(np.square(self._node_scores)).sum()) if self._scores else None
