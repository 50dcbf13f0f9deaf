"""`spectral_radius`: from a graph and an order to a problem, and from its solution to a result."""

import dataclasses
import math
from typing import Any

from gpunbt._errors import InputError
from gpunbt._options import parse_size, rate_of, whole_number
from gpunbt._progress import progress_bar, start_step
from gpunbt.backend import Backend, Placement, before_reading, choose
from gpunbt.graph import Graph, Topology, as_graph, is_weighted, notes_for, on_device, size_of
from gpunbt.notes import ON_ANY_GRAPH
from gpunbt.spectral._bracket import bracket as prove
from gpunbt.spectral._job import radii_job
from gpunbt.spectral._plan import solve
from gpunbt.spectral._problem import Problem
from gpunbt.spectral._result import SpectralRadius
from gpunbt.spectral._scores import Scores


def spectral_radius(
    graph: Any,
    *,
    weight: Any = None,
    combine: str | None = None,
    directed: bool = False,
    order: int = 2,
    bracket: bool = False,
    memory_limit: float | str | None = None,
    device: str = "auto",
    threads: int | None = None,
    progress: bool = False,
) -> SpectralRadius:
    """The spectral radius λ of the non-backtracking matrix of any order, to a relative error of 1e-9.

    1/λ is a lower bound on the percolation threshold of a large network. The matrix is never formed.
    With weights, the threshold is the p at which the radius is 1, and `radius` is 1/p.

    Parameters
    ----------
    graph
        Anything that `as_graph` takes. It is used whole, connected or not.
    weight, combine, directed
        As for `as_graph`. A `Graph` keeps its weights and directions.
    order : int
        0 is the adjacency matrix, 1 the usual non-backtracking matrix. Order g avoids cycles of up to g + 1 edges.
    bracket : bool
        Also prove a `lower` and an `upper` bound on the radius.
    memory_limit : int or str, optional
        Bytes, or text such as ``"4GB"``. By default, most of what is free.
    device : {"auto", "cpu", "cuda"}
    threads : int, optional
        CPU threads; by default, every core that is allowed.
    progress : bool
        Show on standard error how far the solver is.

    Raises
    ------
    MemoryLimitError
        If the order does not fit. The message names the highest order known to.
    ConvergenceError
        Rather than return a value that fails its checks.

    Examples
    --------
    >>> import gpunbt, itertools
    >>> complete = list(itertools.combinations(range(6), 2))
    >>> [round(gpunbt.spectral_radius(complete, order=g).radius, 9) for g in range(7)]
    [5.0, 4.0, 3.0, 2.0, 1.0, 0.0, 0.0]
    """
    order, limit = whole_number("order", order), parse_size(memory_limit)
    with progress_bar(progress, "solving", None), before_reading(device, threads):
        graph = as_graph(graph, weight=weight, combine=combine, directed=directed, device=device)
        placement = choose(radii_job(size_of(graph), [order]), device)
        result = placement.run(lambda: radius_on(placement, graph, order, bracket, limit))
    return dataclasses.replace(result, notes=tuple(dict.fromkeys((*notes_for(graph, ON_ANY_GRAPH), *placement.notes))))


def radius_on(
    placement: Placement, graph: Graph, order: int, bracket: bool, limit: int | None, deadline: float = math.inf
) -> SpectralRadius:
    problem = Problem(on_device(graph, placement.backend), order, limit, deadline)
    start_step(f"order {order}")
    if bracket:
        check_bracket(graph)
    found = solve(problem)
    radius = found.radius or 0.0 if found.rate is None else -1 / math.expm1(-found.rate)
    lower, upper = prove(problem, found) if bracket else (None, None)
    scores = Scores(graph, order, found._replace(states=None), limit, placement.may_leave_gpu) if radius else None
    threshold = 1 / radius if radius else math.inf
    rate = found.rate or rate_of(threshold)
    return SpectralRadius(
        order, radius, threshold, found.residual, found.work, lower, upper, graph, scores, rate, found.method
    )


def check_bracket(graph: Graph) -> None:
    if is_weighted(graph):
        raise InputError("a bracket is proved in whole numbers, so it takes no weights")
    if graph.directed:
        raise InputError("a bracket is not available for a directed graph")


def is_plainly_zero(graph: Topology, order: int) -> bool:
    return order > 0 and not Problem(graph, order).has_walks


def triangle_free_radius(backend: Backend, graph: Graph, limit: int | None) -> tuple[float, str]:
    """Return the radius of B − ΔB₁, from Radicchi and Castellano's estimate of the site threshold, and its method."""
    start_step("triangle-free estimate")
    solution = solve(Problem(on_device(graph, backend), 2, limit, cuts_no_corner=True))
    return solution.radius or 0.0, solution.method
