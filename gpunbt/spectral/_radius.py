"""`spectral_radius`: choose the operator and the solver for an order."""

import contextlib
import math
from typing import Any

import numpy as np

from gpunbt._errors import ConvergenceError, InputError, MemoryLimitError
from gpunbt._options import parse_size, rate_of, whole_number
from gpunbt._progress import progress_bar, start_step
from gpunbt.backend import Backend
from gpunbt.graph import Graph, Topology, on_device, placed
from gpunbt.spectral import _bracket, _general, _low_orders, _weighted
from gpunbt.spectral._arnoldi import MIN_ROWS
from gpunbt.spectral._low_orders import Leader
from gpunbt.spectral._on_trie import NO_WALKS, Bounds, solve_on_trie
from gpunbt.spectral._operators import CornerlessWalks, Neighbours
from gpunbt.spectral._result import Scores, SpectralRadius


def spectral_radius(
    graph: Any,
    *,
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
    order : int
        0 is the adjacency matrix, 1 the usual non-backtracking matrix. Order g avoids cycles of up to g + 1 edges.
    bracket : bool
        Also prove a `lower` and an `upper` bound on the radius.
    memory_limit : int or str, optional
        Bytes, or text such as ``"4GB"``. By default, most of what is free.
    device : {"auto", "cpu", "cuda"}
    threads : int, optional
        CPU threads; by default, every core.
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
    with progress_bar(progress, "solving", None), placed(graph, device, threads, passes_for(order)) as (graph, backend):
        return radius_on(backend, graph, order, bracket, limit)


def passes_for(order: int) -> float:
    """Roughly what an order costs, in passes over the edges."""
    return 100 * 3.0 ** min(order, 40)


def radius_on(
    backend: Backend, graph: Graph, order: int, bracket: bool, limit: int | None, deadline: float = math.inf
) -> SpectralRadius:
    topology = on_device(graph, backend)
    start_step(f"order {order}")
    bounds: Bounds | None = None
    if bracket and topology.is_weighted:
        raise InputError("a bracket is proved in whole numbers, so it takes no weights")
    if order == 0 and topology.is_weighted:
        leader = _weighted.order_0(topology, limit)
    elif order == 0:
        leader = Leader(pair := _low_orders.order_0(topology, limit), None)
        if bracket:
            everywhere = backend.xp.ones(topology.n, dtype=np.float64)
            bounds = _bracket.bracket(topology, Neighbours(topology).apply, pair.value, pair.vector, everywhere)
    else:
        leader, bounds = _solve_core(topology, order, bracket, limit, deadline)
    radius, _, residual, products = leader.pair
    if leader.rate is not None:
        radius = -1 / math.expm1(-leader.rate)
    lower, upper = bounds if bracket and bounds else (None, None)
    if bounds and not bounds[0] * (1 - 1e-9) <= radius <= bounds[1] * (1 + 1e-9):
        raise ConvergenceError(f"the solver gave {radius!r}, outside the proven bracket {bounds}")
    if lower is not None and upper is not None:
        lower, upper = min(lower, radius), max(upper, radius)
    scores = Scores(graph, order, leader, limit) if radius else None
    threshold = 1 / radius if radius else math.inf
    return SpectralRadius(
        order, radius, threshold, residual, products, lower, upper, graph, scores, leader.rate or rate_of(threshold)
    )


def is_plainly_zero(graph: Topology, order: int) -> bool:
    """Whether the core is too small for a cycle that a walk of this order may go round."""
    return order > 0 and order + 2 > graph.core.n


def _solve_core(
    graph: Topology, order: int, bracket: bool, limit: int | None, deadline: float
) -> tuple[Leader, Bounds | None]:
    """Trees carry no endless walk that never steps back, so from order 1 only the 2-core matters."""
    if is_plainly_zero(graph, order):
        return NO_WALKS, (0.0, 0.0)
    core, leader = graph.core, None
    if order <= 2:
        with contextlib.suppress(ConvergenceError):
            leader = _low_orders.solve(core, order, limit)
    if leader is not None and not bracket:
        return leader, None
    try:
        return solve_on_trie(core, order, bracket, limit, deadline, leader)
    except (MemoryLimitError, ConvergenceError):
        if leader is None:
            raise
        return leader, (0.0, float(int(core.degrees.max()) - 1))  # true, and the best there is without the trie


def triangle_free_radius(backend: Backend, graph: Graph, limit: int | None) -> float:
    """The radius of B − ΔB₁, from Radicchi and Castellano's estimate of the site threshold."""
    core = on_device(graph, backend).core
    if not core.n:
        return 0.0
    start_step("triangle-free estimate")
    row = 16 * core.n_edges
    spare = backend.require(row * (MIN_ROWS + 6), "the triangle-free estimate", limit) - row * (MIN_ROWS + 6)
    walks = CornerlessWalks(core)
    return _general.solve(walks, MIN_ROWS + spare // row).pair.value
