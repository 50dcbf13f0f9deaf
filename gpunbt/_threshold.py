"""`threshold`: the main job."""

import itertools
import math
import numbers
import time
from collections.abc import Iterable
from typing import Any

from gpunbt._errors import ConvergenceError, InputError, MemoryLimitError
from gpunbt._options import one_of, parse_size, whole_number
from gpunbt._progress import progress_bar
from gpunbt._report import Report
from gpunbt.backend import Backend, driver_device, fallback_note, using
from gpunbt.graph import Graph, as_graph
from gpunbt.percolation import KINDS, MAX_RUNS, Percolation, percolate
from gpunbt.spectral import OutOfTimeError, SpectralRadius, is_plainly_zero, radius_on, triangle_free_radius

_MAX_ORDERS = 10_000


def threshold(
    graph: Any,
    *,
    orders: int | Iterable[int] | str = (0, 1, 2),
    runs: int = 1000,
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
    orders : int, iterable of int or "auto"
        With ``"auto"``, the order rises until its bound meets the simulated interval or `time_budget` ends.
        An order that does not fit or converge goes into the report's `unfinished`, and the others are kept.
    runs : int
        Simulated runs; 0 skips the simulation.
    seed, kind, curves, client, progress
        As for `percolate`, but runs stop past the peak unless ``curves=True``.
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
    checked = checked_options(orders, runs, seed, kind, memory_limit, time_budget)
    wanted, limit = None if checked["orders"] == "auto" else checked["orders"], checked["memory_limit"]
    local = driver_device(device, client)
    with using(local, threads) as backend:
        with progress_bar(progress, "reading", None):
            graph = as_graph(graph, device=local).largest_component()
        notes = [*graph.notes, *fallback_note(device)]
        simulation = None
        if runs:
            where: dict[str, Any] = {"device": device, "threads": threads, "client": client}
            simulation = percolate(graph, runs=runs, seed=seed, kind=kind, curves=curves, progress=progress, **where)
        with progress_bar(progress, "solving", len(wanted) if wanted is not None else None) as advance:
            solver = _Solver(backend, graph, bracket, limit)
            if wanted is None:
                notes.append(solver.rise(simulation, time_budget))
            for order in wanted or ():
                solver.attempt(order)
                advance(1)
            triangle_free = None
            if kind == "site":
                try:
                    triangle_free = _ratio(1, triangle_free_radius(backend, graph, limit))
                except (ConvergenceError, MemoryLimitError) as error:
                    notes.append(f"no triangle-free estimate: {error}")
        moment = _ratio(2 * graph.n_edges, graph._on(backend).n_wedges)
    return Report(
        nodes=graph.n_nodes,
        edges=graph.n_edges,
        device=backend.name,
        kind=kind,
        spectral=tuple(solver.finished),
        unfinished=solver.unfinished,
        simulation=simulation,
        degree_moment=moment,
        triangle_free=triangle_free,
        notes=tuple(notes),
        _graph=graph,
        _resources={"device": local, "threads": threads},
    )


def checked_options(
    orders: int | Iterable[int] | str,
    runs: int,
    seed: int,
    kind: str,
    memory_limit: float | str | None,
    time_budget: float,
) -> dict[str, Any]:
    """These arguments of `threshold`, checked, as plain values with one spelling each."""
    if not (isinstance(time_budget, numbers.Real) and time_budget > 0):
        raise InputError(f"time budget must be a positive number of seconds, got {time_budget!r}")
    if not isinstance(orders, str):
        given = list(itertools.islice(orders, _MAX_ORDERS + 1)) if isinstance(orders, Iterable) else [orders]
        whole_number("the number of orders", len(given), 0, _MAX_ORDERS)
        orders = sorted({whole_number("order", order) for order in given})
    elif orders != "auto":
        raise InputError(f"orders must be whole numbers or 'auto', got {orders!r}")
    return {
        "orders": orders,
        "runs": whole_number("runs", runs, 0, MAX_RUNS),
        "seed": whole_number("seed", seed),
        "kind": one_of("kind", kind, KINDS),
        "memory_limit": parse_size(memory_limit),
        "time_budget": float(time_budget),
    }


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
        if self.too_large is not None and not is_plainly_zero(graph._on(backend), order):  # the trie only grows
            self.unfinished[order] = f"order {order} was not tried, because order {self.too_large} did not fit"
            return
        try:
            with using(self.arguments[0].name):
                self.finished.append(radius_on(*self.arguments, order, self.bracket, self.limit, deadline))
        except MemoryLimitError as error:
            self.unfinished[order] = str(error)
            self.too_large = order if order > 2 else None
        except ConvergenceError as error:
            self.unfinished[order] = f"order {order}: {error}"

    def rise(self, simulation: Percolation | None, seconds: float) -> str:
        """Raise the order for as long as that helps, and say why it stopped."""
        # The interval of a handful of runs is all of [0, 1], which every bound would meet.
        target = (simulation.interval[0] or simulation.threshold) if simulation else math.nan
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
            if self.finished[-1].threshold >= target:
                return f"stopped at order {order}: its bound reaches the simulated interval"
            if self.finished[-1].radius <= 1:
                return f"stopped at order {order}: its bound has reached 1"
            order += 1


def _ratio(numerator: float, denominator: float) -> float:
    return numerator / denominator if denominator else math.inf
