"""The result of `spectral_radius`."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpunbt._lazy import lazy
from gpunbt.graph import Graph
from gpunbt.spectral._scores import Scores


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
    method : str
        The name of the method that answered.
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
        The inverse participation ratio Σ score⁴, to three digits: about 1/k if the vector sits on k nodes.
    notes : tuple of str
        What was ignored or dropped from the input, and why ``device="auto"`` did not use a GPU that it wanted.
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
    method: str = field(compare=False, default="")
    notes: tuple[str, ...] = field(repr=False, compare=False, default=())

    @lazy
    def centrality(self) -> dict[Any, float]:
        return dict(zip(self._graph.labels.tolist(), node_scores(self, exact=True).tolist(), strict=True))

    @property
    def ipr(self) -> float | None:
        return float(np.square(np.square(node_scores(self))).sum()) if self._scores else None


def node_scores(result: SpectralRadius, exact: bool = False) -> NDArray[np.float64]:
    """`centrality` as an array by node; to about three digits unless `exact`."""
    if result._scores is None:
        return np.zeros(result._graph.n_nodes)
    return result._scores.exact if exact else result._scores.rough


def relabelled(result: SpectralRadius, graph: Graph) -> SpectralRadius:
    """Return a result that was found on a copy of a graph without its labels, as that of the graph itself."""
    return replace(result, _graph=graph, _scores=result._scores and result._scores.finished_on(graph))
