"""`threshold`: the main job."""

import contextlib
import dataclasses
import math
from collections.abc import Iterable
from typing import Any

from gpunbt._errors import InputError
from gpunbt._progress import progress_bar
from gpunbt.backend import Placement, before_reading, choose
from gpunbt.cluster import cluster_of, sharing
from gpunbt.graph import Graph, as_graph, is_weighted, notes_for, percolating_part, size_of
from gpunbt.notes import percolating
from gpunbt.percolation import Axis, Percolation, simulate
from gpunbt.report._bounds import solve_bounds, solve_bounds_on_worker, with_labels
from gpunbt.report._job import main_job
from gpunbt.report._options import TIME_BUDGET, Options
from gpunbt.report._report import Report
from gpunbt.spectral import check_bracket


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
    time_budget: float = TIME_BUDGET,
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
        As for `as_graph`. A `Graph` keeps its weights and directions. Of a directed graph, the weak component
        that holds the largest strong one is used.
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
        CPU threads; by default, every core that is allowed.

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
        with before_reading(device, threads, client is not None) as own_device:
            graph = as_graph(graph, weight=weight, combine=combine, directed=directed, device=own_device)
    return run_job(graph, options, client, progress)


def run_job(
    graph: Any, options: Options, client: Any = None, progress: bool = False, placement: Placement | None = None
) -> Report:
    """`placement` is given if the device has been chosen already, for a whole sweep."""
    with before_reading(options.device, options.threads, client is not None) as own_device:
        with progress_bar(progress, "reading", None):
            graph = percolating_part(as_graph(graph, device=own_device))
        if options.bracket:
            check_bracket(graph)
        if options.simulation.kind == "site" and is_weighted(graph):
            raise InputError("weights are chances of edges, so site percolation takes none")
        if placement is None:
            placement = choose(main_job(size_of(graph), options), options.device, cluster_of(client), progress)
        return _report_on(graph, options, placement, progress)


def _report_on(graph: Graph, options: Options, placement: Placement, progress: bool) -> Report:
    cluster, notes, simulation = placement.cluster, [], None
    with contextlib.nullcontext() if cluster is None else sharing(graph, cluster):
        if options.simulation.runs and graph.n_edges:
            simulation = simulate(graph, options.simulation, placement, progress)
            notes += _precision_note(simulation, options.simulation.precision, is_weighted(graph))
        more, solved = placement.run(lambda: _solve_where_placed(placement, graph, options, simulation, progress))
    return Report(
        nodes=graph.n_nodes,
        edges=graph.n_edges,
        kind=options.simulation.kind,
        device=placement.device,
        simulation=simulation,
        notes=tuple(
            dict.fromkeys((*notes_for(graph, percolating(options.simulation.kind)), *placement.notes, *notes, *more))
        ),
        _graph=graph,
        _resources={"device": options.device if cluster is None else "cpu", "threads": options.threads},
        **solved,
    )


def _solve_where_placed(
    placement: Placement, graph: Graph, options: Options, simulation: Percolation | None, progress: bool
) -> tuple[list[str], dict[str, Any]]:
    """A cluster cannot share the bounds out, so the driver solves them, unless a worker has a GPU for them."""
    if placement.cluster is None or placement.device == "cpu":
        return solve_bounds(placement, graph, options, simulation, progress)
    peaks = simulation and dataclasses.replace(simulation, _mean_cluster=None)  # which holds the graph
    with progress_bar(progress, "solving", None), sharing(graph, placement.cluster) as shared:
        ((_, solved),) = shared.map("cuda", solve_bounds_on_worker, [placement.for_part()], options, peaks)
    return with_labels(solved, graph)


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
