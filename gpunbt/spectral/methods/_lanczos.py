"""Order 0: Lanczos on the adjacency matrix."""

import math

import numpy as np

from gpunbt._errors import ConvergenceError
from gpunbt.backend import Array
from gpunbt.spectral._problem import VECTOR_TOLERANCE, Method, Problem, Solution
from gpunbt.spectral.linalg._basis import Eigenpair, largest, positive
from gpunbt.spectral.linalg._lanczos import Lanczos, Matrix
from gpunbt.spectral.operators._chances import Chances


def _solve(problem: Problem) -> Solution:
    graph, rate = problem.graph, None
    lanczos = Lanczos(graph.adjacency, "order 0", problem.limit, 24 * graph.n_edges * graph.is_weighted)
    degrees = graph.degrees.astype(np.float64)

    def top(matrix: Matrix, start: Array, tolerance: float) -> Eigenpair:
        before, tolerance = lanczos.products, max(tolerance, VECTOR_TOLERANCE)
        value, vector = lanczos.top(matrix, degrees if start is None else start, tolerance)
        if not (residual := lanczos.weigh(matrix, vector, shift=value).residual) <= 5 * tolerance:
            raise ConvergenceError(f"it stalled at a residual of {residual:.1e} after {lanczos.products:,} products")
        return Eigenpair(value, vector, residual, lanczos.products - before)

    if not graph.is_weighted:
        pair, most = positive(top(Matrix(), None, 0.0)), largest(degrees)
        if abs(pair.value - most) < 1e-12 * most:  # the radius of a regular graph, exactly
            pair = pair._replace(value=most)
    elif largest(degrees) == 1:  # lone edges reach a radius of 1 only when they are certain
        rate, pair = math.inf, Eigenpair(1.0, degrees, 0.0, 0)
    else:
        chances = Chances(graph)
        rate, pair = chances.find_rate(lambda rate, *rest: top(Matrix(None, chances.by_arc, chances.at(rate)), *rest))
    return Solution.of(pair, rate, pair.vector)


METHOD = Method("lanczos", lambda problem: not problem.is_on_core and problem.graph.n_edges > 0, _solve)
