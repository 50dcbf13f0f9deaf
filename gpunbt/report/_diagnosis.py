"""Whether the bounds are far too low, and which nodes are to blame. docs/high-orders.md scores the rule."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from gpunbt.graph import Graph, is_weighted
from gpunbt.spectral import SpectralRadius, node_scores

#: The relative error from which a bound is far too low.
FAR = 0.4
#: The Perron vector is localized if it covers less than this share of the nodes.
_SMALL_SHARE = 1 / 8
_NAMED_NODES = 10


class Diagnosis(NamedTuple):
    sentence: str
    bound: SpectralRadius
    nodes: tuple[Any, ...]


def diagnose(
    graph: Graph, bounds: Sequence[SpectralRadius], error: Callable[[SpectralRadius], float] | None
) -> Diagnosis | None:
    """Judge the highest bound: by its error if there was a simulation, else by its Perron vector."""
    bound = next((bound for bound in reversed(bounds) if bound.radius), None)
    if bound is None or bound.ipr is None:
        return None
    if error is None:
        if is_weighted(graph) or graph.directed or bound.threshold >= 1 - FAR or not _stays_local(bound):
            return None
        sentence = f"The bounds are probably far too low: the cluster that starts at order {bound.order}'s stays small."
    else:
        if not (gap := error(bound)) > FAR:
            return None
        sentence = f"The bounds are far too low: the highest is {gap:.0%} below the simulation."
    covered = 1 / bound.ipr
    if covered >= _SMALL_SHARE * graph.n_nodes:
        return Diagnosis(sentence, bound, ())
    leading = np.argsort(-node_scores(bound).round(9), kind="stable")[: min(_NAMED_NODES, round(covered))]
    sentence += f" The order {bound.order} Perron vector sits on about {covered:,.0f} nodes, and describes only them."
    return Diagnosis(sentence, bound, tuple(graph.labels[leading].tolist()))


def _stays_local(bound: SpectralRadius) -> bool:
    """Whether, at the p for which the bound would be `FAR` too low, its cluster is still no larger than a critical one.

    To first order in ε = pλ − 1, a node of score v is in that cluster with probability 2εv Σv²/Σv³. A critical
    cluster of a random graph has about N^(2/3) nodes.
    """
    scores, excess = node_scores(bound), FAR / (1 - FAR)
    rates = 2 * excess * scores * (np.square(scores).sum() / (scores**3).sum())
    return float(-np.expm1(-rates).sum()) < math.pow(scores.size, 2 / 3)
