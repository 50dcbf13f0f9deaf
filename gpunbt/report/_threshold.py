"""`threshold`: the main job."""

import contextlib
import dataclasses
import math
import time
from collections.abc import Iterable
from typing import Any

from gpunbt._errors import ConvergenceError, InputError, MemoryLimitError
from gpunbt._progress import progress_bar
from gpunbt.backend import Backend, before_sizing, driver_device, fallback_note, using
from gpunbt.cluster import sharing
from gpunbt.graph import Graph, as_graph, device_for, is_weighted, on_device
from gpunbt.percolation import Axis, Percolation, simulate
from gpunbt.report._options import Options
from gpunbt.report._report import Report, compared, reference
from gpunbt.spectral import (
    OutOfTimeError,
    SpectralRadius,
    check_bracket,
    is_plainly_zero,
    node_scores,
    radius_on,
    triangle_free_radius,
)

_CROWDING_EDGES = 20_000_000
_NO_STRONG_GIANT = (
    "no percolation means that no large strong component can form, as the graph lacks long cycles; "
    "a node may still reach many others"
)


def threshold(
    graph: Any,
    *,
    weight: Any = None,
    combine: str | None = None,
    directed: bool = False,
    orders: int | Iterable[int] | str = (0, 1, 2),
    runs: int | None = None,
    precision: float | None = None,
    seed: int = 0,
    kind: str = "bond",
    bracket: bool = False,
    curves: bool = False,
    memory_limit: float | str | None = None,
    time_budget: float = 10.0,
    device: str = "auto",
    threads: int | None = None,
    client: Any = None,
    progress: bool = False,
) -> Report:
    """Predict and simulate the percolation threshold of a graph's largest component.

    Parameters
    ----------
    graph
        Anything that `as_graph` takes.
    weight, combine, directed
        As for `as_graph`. A `Graph` keeps its weights and directions. The largest component is found without these.
    orders : int, iterable of int or "auto"
        With ``"auto"``, the order rises until its bound meets the simulated interval or `time_budget` ends.
        An order that does not fit or converge goes into the report's `unfinished`, and the others are kept.
    runs : int, optional
        Simulated runs, 1,000 by default; 0 skips the simulation. With `precision`, the most runs.
    precision, seed, kind, curves, client, progress
        As for `percolate`, but runs cover only the peaks unless ``curves=True``.
    bracket, memory_limit
        As for `spectral_radius`.
    time_budget : float
        Seconds for the orders above 2, with ``orders="auto"``.
    device : {"auto", "cpu", "cuda"}
    threads : int, optional
        CPU threads; by default, every core.

    Examples
    --------
    >>> import gpunbt
    >>> report = gpunbt.threshold("square-lattice:side=40,periodic=true", orders=(1, 3))
    >>> [round(bound.threshold, 4) for bound in report.spectral], round(report.simulation.threshold, 1)
    ([0.3333, 0.3532], 0.5)
    """
    options = Options.checked(
        orders=orders,
        runs=runs,
        precision=precision,
        seed=seed,
        kind=kind,
        bracket=bracket,
        curves=curves,
        memory_limit=memory_limit,
        time_budget=time_budget,
        device=device,
        threads=threads,
    )
    if weight is not None or combine is not None or directed is not False:
        graph = as_graph(graph, weight=weight, combine=combine, directed=directed, device=driver_device(device, client))
    return run_job(graph, options, client, progress)


def run_job(graph: Any, options: Options, client: Any = None, progress: bool = False) -> Report:
    local = driver_device(options.device, client)
    with using(before_sizing(local), options.threads), contextlib.ExitStack() as stack:
        with progress_bar(progress, "reading", None):
            graph = as_graph(graph, device=local).largest_component()
        if options.bracket:
            check_bracket(graph)
        if options.simulation.kind == "site" and is_weighted(graph):
            raise InputError("weights are chances of edges, so site percolation takes none")
        device = device_for(graph, options.device, options.passes)
        stack.enter_context(using(driver_device(device, client)))
        shared = None if client is None else stack.enter_context(sharing(graph, client))
        notes, simulation = [*graph.notes, *fallback_note(device)], None
        if options.simulation.runs and graph.n_edges:
            simulation = simulate(graph, options.simulation, device, client, progress)
            notes += _precision_note(simulation, options.simulation.precision, is_weighted(graph))
        if shared is not None and device == "cuda":
            with progress_bar(progress, "solving", None):
                peaks = simulation and dataclasses.replace(simulation, _mean_cluster=None)  # which holds the graph
                ((_, (more, solved)),) = shared.map(_solve, [device], options, peaks, False)
        else:
            more, solved = _solve(graph, device, options, simulation, progress)
    return Report(
        nodes=graph.n_nodes,
        edges=graph.n_edges,
        kind=options.simulation.kind,
        simulation=simulation,
        notes=(*notes, *more),
        _graph=graph,
        _resources={"device": local, "threads": options.threads},
        **solved,
    )


def _solve(
    graph: Graph, device: str, options: Options, simulation: Percolation | None, progress: bool
) -> tuple[list[str], dict[str, Any]]:
    """Notes, and the fields of a report that come from matrices."""
    orders, notes, triangle_free = options.orders, [], None
    with (
        using(device, options.threads) as backend,
        progress_bar(progress, "solving", None if orders is None else len(orders)) as advance,
    ):
        solver, topology = _Solver(backend, graph, options.bracket, options.memory_limit), on_device(graph, backend)
        if orders is None:
            notes.append(solver.rise(simulation, options.time_budget))
        for order in orders or ():
            solver.attempt(order)
            advance(1)
        if graph.directed and any(not bound.radius for bound in solver.finished):
            notes.append(_NO_STRONG_GIANT)
        if options.simulation.kind == "site" and not graph.directed:
            try:
                triangle_free = _ratio(1, triangle_free_radius(backend, graph, options.memory_limit))
            except (ConvergenceError, MemoryLimitError) as error:
                notes.append(f"no triangle-free estimate: {error}")
        return [*notes, *topology.notes], {
            "device": backend.name,
            "spectral": tuple(solver.finished),
            "unfinished": solver.unfinished,
            "degree_moment": math.nan
            if is_weighted(graph) or graph.directed
            else _ratio(2 * graph.n_edges, topology.n_wedges),
            "triangle_free": triangle_free,
        }


def _precision_note(simulation: Percolation, precision: float | None, is_rate: bool) -> list[str]:
    if precision is None or simulation.precision_reached:
        return []
    if math.isnan(simulation.onset):
        return [f"a precision of {precision:g} was not reached: the susceptibility has no peak"]
    axis = Axis.of(simulation, is_rate)
    width = (axis.onset_interval[1] - axis.onset_interval[0]) / axis.onset
    return [
        f"the cap of {simulation.runs:,} runs was reached before a precision of {precision:g}: "
        f"the onset's interval is {width:.2g} of it; allow more runs"
    ]


class _Solver:
    """Solves one order after another, and keeps what finishes."""

    def __init__(self, backend: Backend, graph: Graph, bracket: bool, limit: int | None) -> None:
        self.arguments = backend, graph
        self.bracket, self.limit = bracket, limit
        self.finished: list[SpectralRadius] = []
        self.unfinished: dict[int, str] = {}
        self.too_large: int | None = None

    def attempt(self, order: int, deadline: float = math.inf) -> None:
        backend, graph = self.arguments
        if self.too_large is not None and not is_plainly_zero(on_device(graph, backend), order):  # the trie only grows
            self.unfinished[order] = f"order {order} was not tried, because order {self.too_large} did not fit"
            return
        if order and graph.n_edges > _CROWDING_EDGES:  # from order 1, only the 2-core's rows are read
            on_device(graph, backend).forget_rows()
        try:
            with using(self.arguments[0].name):
                bound = radius_on(*self.arguments, order, self.bracket, self.limit, deadline)
                node_scores(bound)  # a report always reads them, so they are made while the bar still runs
                self.finished.append(bound)
        except MemoryLimitError as error:
            self.unfinished[order] = str(error)
            self.too_large = order if order > 2 else None
        except ConvergenceError as error:
            self.unfinished[order] = f"order {order}: {error}"

    def rise(self, simulation: Percolation | None, seconds: float) -> str:
        """Raise the order for as long as that helps, and say why it stopped."""
        # The interval of a handful of runs is all of [0, 1], which every bound would meet.
        value, (low, _) = reference(simulation, self.arguments[1])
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
            if compared(self.finished[-1], self.arguments[1]) >= target:
                return f"stopped at order {order}: its bound reaches the simulated interval"
            if math.isinf(self.finished[-1].rate):
                return f"stopped at order {order}: its bound has reached 1"
            order += 1


def _ratio(numerator: float, denominator: float) -> float:
    return numerator / denominator if denominator else math.inf
