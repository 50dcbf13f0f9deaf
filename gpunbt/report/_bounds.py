"""The part of a report that comes from matrices: one order after another, keeping what finishes."""

import math
import time
from collections.abc import Callable
from typing import Any, TypeVar

from gpunbt._errors import ConvergenceError, MemoryLimitError
from gpunbt._progress import progress_bar
from gpunbt.backend import Placement, using
from gpunbt.graph import Graph, is_weighted, on_device
from gpunbt.percolation import Percolation
from gpunbt.report._options import Options
from gpunbt.report._report import compared, reference
from gpunbt.spectral import (
    OutOfTimeError,
    SpectralRadius,
    is_plainly_zero,
    node_scores,
    radius_on,
    relabelled,
    triangle_free_radius,
)

T = TypeVar("T")
_CROWDING_EDGES = 20_000_000
_NO_STRONG_GIANT = (
    "no percolation means that no large strong component can form, as the graph lacks long cycles; "
    "a node may still reach many others"
)


def solve_bounds(
    placement: Placement, graph: Graph, options: Options, simulation: Percolation | None, progress: bool
) -> tuple[list[str], dict[str, Any]]:
    """Return notes, and the report's fields."""
    solver, orders = _Solver(placement, graph, options), options.orders
    with (
        using("cpu", options.threads),
        progress_bar(progress, "solving", None if orders is None else len(orders)) as advance,
    ):
        if orders is None:
            solver.notes.append(solver.rise(simulation, options.time_budget))
        for order in orders or ():
            solver.attempt(order)
            advance(1)
        if graph.directed and any(not bound.radius for bound in solver.finished):
            solver.notes.append(_NO_STRONG_GIANT)
        has_triangle_free = options.simulation.kind == "site" and not graph.directed
        return solver.notes, {
            "spectral": tuple(solver.finished),
            "unfinished": solver.unfinished,
            "triangle_free": solver.triangle_free() if has_triangle_free else None,
            "degree_moment": solver.degree_moment(),
        }


def solve_bounds_on_worker(
    placement: Placement, graph: Graph, options: Options, simulation: Percolation | None
) -> tuple[list[str], dict[str, Any]]:
    """The bounds travel with their exact vectors. Those are made now, while the task has the GPU to itself."""
    notes, fields = solve_bounds(placement, graph, options, simulation, progress=False)
    for bound in fields["spectral"]:
        node_scores(bound, exact=True)
    return notes, fields


def with_labels(solved: tuple[list[str], dict[str, Any]], graph: Graph) -> tuple[list[str], dict[str, Any]]:
    """Return what a worker solved, with bounds that name their nodes by the labels of the driver's graph."""
    notes, fields = solved
    return notes, fields | {"spectral": tuple(relabelled(bound, graph) for bound in fields["spectral"])}


class _Solver:
    def __init__(self, placement: Placement, graph: Graph, options: Options) -> None:
        self.placement, self.graph = placement, graph
        self.bracket, self.limit = options.bracket, options.memory_limit
        self.notes: list[str] = []
        self.finished: list[SpectralRadius] = []
        self.unfinished: dict[int, str] = {}
        self.too_large: int | None = None

    def _run(self, what: str, step: Callable[[Placement], T]) -> T:
        """Each step that does not fit the GPU goes to the CPU by itself, if the job may."""
        part = self.placement.for_part()
        result = part.run(lambda: step(part))
        self.notes += [f"for {what}, {note}" for note in part.notes]
        self.notes += on_device(self.graph, part.backend).notes
        return result

    def attempt(self, order: int, deadline: float = math.inf) -> None:
        try:
            bound = self._run(f"order {order}", lambda part: self._bound(part, order, deadline))
        except MemoryLimitError as error:
            self.unfinished[order] = str(error)
            self.too_large = order if order > 2 else None
        except ConvergenceError as error:
            self.unfinished[order] = f"order {order}: {error}"
        else:
            if bound is None:
                self.unfinished[order] = f"order {order} was not tried, because order {self.too_large} did not fit"
            else:
                self.finished.append(bound)

    def _bound(self, part: Placement, order: int, deadline: float) -> SpectralRadius | None:
        """Return None for an order that cannot fit, since the trie only grows."""
        topology = on_device(self.graph, part.backend)
        if self.too_large is not None and not is_plainly_zero(topology, order):
            return None
        if order and self.graph.n_edges > _CROWDING_EDGES:  # from order 1, only the 2-core's rows are read
            topology.forget_rows()
        bound = radius_on(part, self.graph, order, self.bracket, self.limit, deadline)
        node_scores(bound)  # a report always reads them, so they are made while the bar still runs
        return bound

    def rise(self, simulation: Percolation | None, seconds: float) -> str:
        """Raise the order for as long as that helps, and say why it stopped."""
        # The interval of a handful of runs is all of [0, 1], which every bound would meet.
        value, (low, _) = reference(simulation, self.graph)
        target = low or value
        deadline, order = math.inf, 0
        while True:
            if order == 3:
                deadline = time.monotonic() + seconds
            try:
                self.attempt(order, deadline)
            except OutOfTimeError:
                return f"stopped at order {order - 1}: the time budget of {seconds:g} s ended"
            if order in self.unfinished:
                return f"stopped: {self.unfinished[order] if order < 3 else self.unfinished.pop(order)}"
            if compared(self.finished[-1], self.graph) >= target:
                return f"stopped at order {order}: its bound reaches the simulated interval"
            if math.isinf(self.finished[-1].rate):
                return f"stopped at order {order}: its bound has reached 1"
            order += 1

    def triangle_free(self) -> float | None:
        try:
            what = "the triangle-free estimate"
            radius, _ = self._run(what, lambda part: triangle_free_radius(part.backend, self.graph, self.limit))
            return _ratio(1, radius)
        except (ConvergenceError, MemoryLimitError) as error:
            self.notes.append(f"no triangle-free estimate: {error}")
            return None

    def degree_moment(self) -> float:
        if is_weighted(self.graph) or self.graph.directed:
            return math.nan
        wedges = self._run("the degrees", lambda part: on_device(self.graph, part.backend).n_wedges)
        return _ratio(2 * self.graph.n_edges, wedges)


def _ratio(numerator: float, denominator: float) -> float:
    return numerator / denominator if denominator else math.inf
