"""The probability of each edge at a rate β, where an edge of weight w has 1 − e^(−βw)."""

import math

import numpy as np

from gpunbt.backend import Array
from gpunbt.graph import Topology
from gpunbt.spectral._basis import Small


class Chances:
    """Edges of equal weight form a class. Counts have few, so tables by class are small."""

    def __init__(self, graph: Topology) -> None:
        self.graph = graph
        self.weights, classes = np.unique(graph.weights, return_inverse=True)
        self.by_arc: Array = graph.adjacency.by_arc(graph.keys, graph.backend.xp.asarray(classes))

    def at(self, rate: float) -> Small:
        return -np.expm1(-self.exposures(rate))

    def exposures(self, rate: float) -> Small:
        """βw; past 700 the probability is 1 in any case."""
        return np.exp(np.minimum(np.log(self.weights) + math.log(rate), math.log(700)))

    def range(self) -> tuple[float, float]:
        """The logarithms of a rate at which no radius reaches 1, and of one at which every edge is occupied."""
        return -math.log(2 * self.weights[-1] * int(self.graph.degrees.max())), math.log(50 / self.weights[0])
