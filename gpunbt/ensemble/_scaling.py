"""`scaling`: the threshold of the infinite network, from graphs of several sizes."""

import contextvars
import dataclasses
from collections.abc import Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from gpunbt._errors import InputError
from gpunbt._options import whole_number
from gpunbt._progress import progress_bar, start_step
from gpunbt.backend import CPU, Job, Placement, before_reading, choose, using
from gpunbt.cluster import Died, cluster_of, deaths, in_flight
from gpunbt.ensemble._crossings import Curves, judge
from gpunbt.ensemble._floor import lasting_bound
from gpunbt.ensemble._result import Scaling
from gpunbt.ensemble._sizes import RUNS, Size, check_size, sizes_of
from gpunbt.graph import Graph, GraphSize, as_graph, refuse_weights_and_directions
from gpunbt.io import ReadOptions
from gpunbt.percolation import (
    Floats,
    RunOptions,
    derived_seed,
    grid_for,
    means_by_graph,
    means_by_group,
    means_job,
    peaks_of,
)
from gpunbt.report import TIME_BUDGET, Options
from gpunbt.sweep import Settings, reading_options, run_sweep

_FEWEST_RUNS = 8
#: The bounds of a size are the means over so many of its graphs. They hardly vary.
_SOLVED_GRAPHS = 8
#: The most edges of the graphs that are made and run together.
_PART_EDGES = 2_000_000
#: For each graph and probability: three means, and two copies of one while their errors are found.
_BYTES_PER_MEAN = 40


def scaling(
    graphs: Any,
    *,
    weight: Any = None,
    combine: str | None = None,
    directed: bool = False,
    orders: int | Iterable[int] = (0, 1, 2),
    runs: int | None = None,
    seed: int = 0,
    kind: str = "bond",
    replicates: int | None = None,
    read_options: Mapping[str, Any] | None = None,
    memory_limit: float | str | None = None,
    device: str = "auto",
    threads: int | None = None,
    client: Any = None,
    progress: bool = False,
) -> Scaling:
    """Estimate the threshold of the infinite network, from where the curves of S₂/S₁ for several sizes cross.

    Each graph's largest component is used. The output is identical for any device, thread count or cluster, but for
    the last digits of the bounds.

    Parameters
    ----------
    graphs
        A generator with three or more sizes, such as ``"square-lattice:side=16,32,64,128"``. Or your own graphs: a
        mapping or a list that has, for each size, a list of graphs, a folder, or a function that makes a graph from a
        seed. Or one list or folder, in which graphs within 20% of one number of nodes are one size.
    weight, combine, directed
        Refused, as a scaling is defined only without weights and directions.
    runs : int, optional
        For each size, shared among its graphs; 12,288 by default.
    replicates : int, optional
        Graphs for each size of a random generator or a function;
        by default 256, or 32 of a function or of the slow ``delaunay``.
    seed : int
        Of the runs, and of the generated graphs.
    orders, kind, read_options, memory_limit, device, threads, client, progress
        As for `sweep`. The orders are those of the bounds in the table.

    Examples
    --------
    >>> import gpunbt
    >>> f = gpunbt.scaling("square-lattice:side=8,16,32,periodic=true", runs=4096)
    >>> round(f.threshold, 2), f.settled
    (0.5, True)
    """
    refuse_weights_and_directions("a scaling", weight, combine, directed)
    reading = reading_options(read_options)
    refuse_weights_and_directions("a scaling", reading.weight, reading.combine, reading.directed)
    if isinstance(orders, str):
        raise InputError(f"a scaling takes the same orders at every size, such as (0, 1, 2); got {orders!r}")
    where: dict[str, Any] = {"memory_limit": memory_limit, "device": device, "threads": threads}
    options = Options.checked(
        orders=orders, runs=0, precision=None, seed=0, kind=kind, bracket=False, time_budget=TIME_BUDGET, **where
    )
    simulation = RunOptions.checked(RUNS if runs is None else runs, seed, kind, None, True, fewest_runs=_FEWEST_RUNS)
    replicates = None if replicates is None else whole_number("replicates", replicates, 1, 100_000)
    cluster = cluster_of(client)
    with before_reading(device, threads, cluster is not None):
        sizes, of_input = sizes_of(graphs, replicates, simulation.seed, reading)
        for size in reversed(sizes):
            check_size(size, cluster is not None)
        p = grid_for(max(max(size.edges, size.nodes) for size in sizes))
        kept = sum(_BYTES_PER_MEAN * len(p) * len(size.graphs) for size in sizes)
        CPU.allow(kept, kept, f"keeping the curves of {sum(len(size.graphs) for size in sizes):,} graphs", None)
        steps = [simulation.runs * (size.nodes + size.edges) for size in sizes]
        placement = choose(Job.of_all(_job(size, simulation) for size in sizes), device, cluster, progress)
        curves = []
        with progress_bar(progress, "simulating", sum(steps)) as advance:
            for size, own in zip(sizes, steps, strict=True):
                start_step(size.name)
                means = _means(size, simulation, p, placement, lambda share, own=own: advance(share * own))
                curves.append(Curves(size.nodes, means))
        solved = [_solved(size, options, client, progress) for size in sizes]
    table, on_bounds = _table(sizes, curves, p, solved, options.orders or ())
    notes = list(dict.fromkeys((*of_input, *on_bounds, *placement.notes)))
    if lone := [size.name for size in sizes if size.is_random and len(size.graphs) == 1]:
        notes.append(
            f"one graph stands for {', '.join(lone)}: if the family is random, the interval leaves out that noise"
        )
    ratios = np.array([each.ratio for each in curves])
    verdict = judge(p, curves, lasting_bound([size.nodes for size in sizes], solved))
    return Scaling(simulation.kind, simulation.runs, simulation.seed, *verdict, table, tuple(notes), p, ratios)


# Not a tuple, which Dask would take apart in search of futures.
@dataclasses.dataclass(frozen=True)
class _Part:
    first: int
    graphs: list[str | Graph]
    seeds: list[int]


def _job(size: Size, options: RunOptions) -> Job:
    count = len(size.graphs)
    return means_job(GraphSize(size.nodes, size.edges), count, -(-options.runs // count))


def _means(size: Size, options: RunOptions, p: Floats, placement: Placement, advance: Any) -> Floats:
    """For each graph; or, if there is one, for each group of its runs."""
    count = len(size.graphs)
    seeds = [derived_seed(options.seed, "runs", size.nodes, k) for k in range(count)]
    if count == 1:
        own = dataclasses.replace(options, seed=seeds[0])
        return means_by_group(_made(size.graphs[0]), own, p, placement, lambda runs: advance(runs / own.runs))
    each = dataclasses.replace(options, runs=-(-options.runs // count))
    return placement.run(lambda: _means_in_parts(size, seeds, each, p, placement, advance))


def _means_in_parts(
    size: Size, seeds: list[int], options: RunOptions, p: Floats, placement: Placement, advance: Any
) -> Floats:
    count, cluster, device = len(size.graphs), placement.cluster, placement.device
    seconds = means_job(GraphSize(size.nodes, size.edges), count, options.runs).seconds
    most = count if cluster is None else count // cluster.parts(device, seconds)
    step = max(min(_PART_EDGES // (size.edges + 1), most), 1)
    parts = (_Part(k, size.graphs[k : k + step], seeds[k : k + step]) for k in range(0, count, step))
    if cluster is None:
        results = ((part, _run(part, options, p, device)) for part in parts)
    else:
        results = in_flight(cluster, device, _run, parts, options, p, device)
    means = np.empty((count, len(p), 3))
    for part, found in results:
        if isinstance(found, Died):
            raise deaths(device, f"every worker that took a graph of {size.name} died")
        means[part.first : part.first + step] = found
        advance(len(found) / count)
    return means


def _run(part: _Part, options: RunOptions, p: Floats, device: str) -> Floats:
    pool = ThreadPoolExecutor(CPU.workers())
    try:
        # A thread starts without this call's limit on memory.
        made = [pool.submit(contextvars.copy_context().run, _made, graph, 1) for graph in part.graphs]
        graphs = [each.result() for each in made]
    finally:
        pool.shutdown(cancel_futures=True)
    with using(device):
        return means_by_graph(graphs, part.seeds, options, p, Placement(device))


def _made(graph: str | Graph, threads: int | None = None) -> Graph:
    with using("cpu", threads):
        made = as_graph(graph, device="cpu").largest_component()
    if not made.n_edges:
        raise InputError(f"{graph} has no edges, so the family is too sparse to percolate")
    return made


def _solved(size: Size, options: Options, client: Any, progress: bool) -> Any:
    """Return the sweep of a size's first graphs. It always has order 1, which the verdict needs."""
    options = dataclasses.replace(options, orders=tuple(sorted({1, *(options.orders or ())})))
    return run_sweep(size.graphs[:_SOLVED_GRAPHS], Settings(options, ReadOptions()), 1, None, client, progress)


def _table(
    sizes: list[Size], curves: list[Curves], p: Floats, solved: list[Any], orders: tuple[int, ...]
) -> tuple[Any, list[str]]:
    """And the reason for each bound that is missing."""
    import pandas

    rows, notes = [], []
    for size, own, swept in zip(sizes, curves, solved, strict=True):
        asked = swept[swept["order"].isin(orders) | swept["order"].isna()]
        notes += [f"{size.name}: {error}" for error in asked["error"].dropna().unique()[:1]]
        notes += swept.attrs["notes"]
        row = {"size": size.name, "graphs": len(size.graphs)}
        row |= {name: swept[name].mean() for name in ("nodes", "edges")}
        for order, bounds in asked.groupby("order")["threshold"]:
            finite = bounds[bounds < np.inf]
            row[f"order_{order}"] = finite.mean() if len(finite) else bounds.max()
        rows.append(row | dict(zip(("simulated", "onset"), peaks_of(p, own.means.mean(axis=0)), strict=True)))
    return pandas.DataFrame(rows), notes
