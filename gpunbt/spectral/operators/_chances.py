"""The probability of each edge at a rate β, where an edge of weight w has 1 − e^(−βw)."""

import math

import numpy as np

from gpunbt.backend import Array
from gpunbt.graph import Topology
from gpunbt.spectral.linalg._basis import Eigenpair, Product, Small
from gpunbt.spectral.linalg._root import Solver, find_root
from gpunbt.spectral.operators._walks import Walks


class Chances:
    """Edges of equal weight form a class. Counts have few, so tables by class are small."""

    def __init__(self, graph: Topology, walks: Walks | None = None) -> None:
        self.graph, xp = graph, graph.backend.xp
        self.weights, classes = np.unique(graph.weights, return_inverse=True)
        self.by_arc: Array = graph.adjacency.by_arc(graph.keys, xp.asarray(classes))
        self._by_state: Array = walks and xp.concatenate((self.by_arc[:1], self.by_arc))[walks.last_arcs() + 1]

    def at(self, rate: float) -> Array:
        return self.graph.backend.xp.asarray(-np.expm1(-self.exposures(rate)))

    def weigh(self, product: Product, rate: float) -> Product:
        """A step takes the probability of its new edge, so it is the plain product of x times each state's."""
        factors = self.at(rate)[self._by_state]
        return lambda x, y: product(x * factors, y)

    def costs(self, u: float) -> tuple[Small, Small]:
        """For each state at the rate e^(−u): −log of its probability, and the derivative of that."""
        exposures, classes = self.exposures(math.exp(-u)), self.graph.backend.to_host(self._by_state)
        unlikely = -np.log(-np.expm1(-exposures), where=exposures < 1, out=np.zeros(exposures.size))
        costs = np.where(exposures < 1, unlikely, -np.log1p(-np.exp(-np.maximum(exposures, 1))))
        return costs[classes], (exposures / np.expm1(exposures))[classes]

    def find_rate(self, solve: Solver) -> tuple[float, Eigenpair]:
        """`solve` takes a rate. The radius grows no faster than it does."""
        lowest, highest = self.range()
        u, pair = find_root(lambda u, *rest: solve(math.exp(u), *rest), lowest, lowest, highest)
        return math.exp(u), pair

    def exposures(self, rate: float) -> Small:
        """βw; past 700 the probability is 1 in any case."""
        return np.exp(np.minimum(np.log(self.weights) + math.log(rate), math.log(700)))

    def range(self) -> tuple[float, float]:
        """The logarithms of a rate at which no radius reaches 1, and of one at which every edge is occupied."""
        return -math.log(2 * self.weights[-1] * int(self.graph.degrees.max())), math.log(50 / self.weights[0])
