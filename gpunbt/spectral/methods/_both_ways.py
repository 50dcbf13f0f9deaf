"""The check that an iteration needs on a directed graph, where a small residual need not mean a small error.

The error is about the residual over the overlap of the left and the right Perron vector. The left one is the right one
of the graph with its arcs turned round, whose radius is the same.
"""

import dataclasses
import math
from collections.abc import Callable

from gpunbt._errors import ConvergenceError
from gpunbt.graph import Digraph
from gpunbt.spectral._problem import Problem, Solution
from gpunbt.spectral.linalg._basis import dot

_AGREEMENT, _ERROR = 4e-10, 2e-9


def both_ways(solve: Callable[[Problem], Solution]) -> Callable[[Problem], Solution]:
    def checked(problem: Problem) -> Solution:
        found = solve(problem)
        if not isinstance(problem.graph, Digraph):
            return found
        back = solve(dataclasses.replace(problem, graph=problem.graph.reversed))
        x, y = found.scores, back.scores
        overlap = abs(dot(x, y)) / math.sqrt(dot(x, x) * dot(y, y))
        first, second = (each.radius or each.rate or math.nan for each in (found, back))
        if not (
            abs(first / second - 1) <= _AGREEMENT and max(min(found.residual, back.residual), 1e-16) <= _ERROR * overlap
        ):
            raise ConvergenceError(f"the value near {first:.6g} is too ill-conditioned to give 9 digits")
        return found._replace(work=found.work + back.work)

    return checked
