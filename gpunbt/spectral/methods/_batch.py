"""Orders 0-2 of small graphs, with a team for each and one launch for them all: ``kernels/batch_radii.cuh``."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from gpunbt._errors import ConvergenceError
from gpunbt.backend import Array, Backend
from gpunbt.graph import SMALL_EDGES, SMALL_NODES, GraphBatch
from gpunbt.spectral._problem import Method, Problem, Solution

#: The kind of operator, after orders 0, 1 and 2, that gives the triangle-free estimate.
CORNERLESS = 3
#: Past so many wedges of triangles the node form is the faster, and past so many steps the other methods are.
_WEDGES, _STEPS = 30_000, 12_000_000


class Answers(NamedTuple):
    """Each is [graphs, kinds]. A radius of −1 was not settled."""

    radius: Any
    residual: Any
    products: Any
    #: Sums of those powers of the nodes' scores.
    squares: Any
    cubes: Any
    fourths: Any


def _scratch(backend: Backend, n: int, m: int, has_wedges: bool) -> tuple[int, int]:
    """Return the room for wedges, and a team's words. No graph has more than (√2/3) m^1.5 triangles."""
    room = min(_WEDGES, int(2.83 * m**1.5) + 1) if has_wedges else 0
    return room, backend.scratch_words("RadiiScratch", n=n, edges=m, room=room)


def solve_batch(batch: GraphBatch, kinds: Iterable[int], scores: Array = None) -> Answers:
    backend, xp, wanted = batch.backend, batch.backend.xp, sum(1 << kind for kind in set(kinds))
    room, words = _scratch(backend, int(batch.nodes.max()), int(batch.edges.max()), wanted > 3)
    workers = backend.teams("solve_small", batch.size, 4 * words)
    answers = xp.zeros((batch.size, 4, len(Answers._fields)), dtype=np.float64)
    backend.launch(
        "solve_small",
        batch.size,
        work=300 * wanted.bit_count() * (int(batch.edges.sum()) + 20 * batch.size),
        workers=workers,
        wanted=wanted,
        room=room,
        steps=_STEPS,
        scratch=xp.empty((workers, words), dtype=np.int32),
        words=words,
        answers=answers,
        scores=scores,
        **batch.rows,
    )
    return Answers(*backend.to_host(answers).transpose(2, 0, 1))


def _suits(problem: Problem) -> bool:
    graph = problem.graph
    _, words = _scratch(graph.backend, graph.n, graph.n_edges, problem.order == 2)
    is_small = graph.n <= SMALL_NODES and graph.n_edges <= SMALL_EDGES and 4 * words <= (problem.limit or np.inf)
    return is_small and problem.order <= 2 and not problem.is_weighted and not (problem.refining or graph.directed)


def _solve(problem: Problem) -> Solution:
    graph, kind = problem.graph, CORNERLESS if problem.cuts_no_corner else problem.order
    scores = graph.backend.xp.empty(graph.n, dtype=np.float64)
    answers = solve_batch(GraphBatch(graph.backend, [graph.n], [graph.keys], keeps_all=True), [kind], scores)
    radius, residual, products = (float(each[0, kind]) for each in answers[:3])
    if radius < 0:
        raise ConvergenceError("it has too many triangles, or settles too slowly")
    return Solution(radius, None, scores if radius else None, residual, int(products), has_trees=True)


METHOD = Method("batch", _suits, _solve)
