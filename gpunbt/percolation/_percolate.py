"""`percolate`: Newman-Ziff simulation of bond and site percolation."""

import functools
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gpunbt._errors import InputError
from gpunbt._options import rate_of
from gpunbt._progress import progress_bar, report
from gpunbt.backend import Placement, before_reading, choose, thread_limit, using
from gpunbt.cluster import cluster_of
from gpunbt.graph import Graph, as_graph, is_weighted, notes_for, size_of, two_sets
from gpunbt.notes import percolating
from gpunbt.percolation._curves import Convolution, Floats, Law
from gpunbt.percolation._errors import curve_errors, spanning_errors
from gpunbt.percolation._job import runs_job
from gpunbt.percolation._options import FIRST_RUNS, RunOptions
from gpunbt.percolation._peak import Peak, Peaks, find_peaks, moments, needed_window, susceptibility
from gpunbt.percolation._process import GROUPS, Batch, Process, Sums, checkpoints
from gpunbt.percolation._result import Percolation
from gpunbt.percolation._runner import Runner, runner
from gpunbt.percolation._weighted import Rates, WeightedProcess

#: A pilot pays only if the runs that it shortens cost more than looking at it.
_PILOT_STEPS = 3_000_000
#: Runs skip their start on a graph with at least so many edges, and fewer than so many for each node.
_SKIPPING_EDGES, _SKIPPING_DENSITY = 50_000, 2


def percolate(
    graph: Any,
    *,
    weight: Any = None,
    combine: str | None = None,
    directed: bool = False,
    runs: int | None = None,
    precision: float | None = None,
    seed: int = 0,
    kind: str = "bond",
    p: ArrayLike | None = None,
    between: tuple[Iterable[Any], Iterable[Any]] | None = None,
    curves: bool = True,
    device: str = "auto",
    threads: int | None = None,
    batch_size: int | None = None,
    client: Any = None,
    progress: bool = False,
) -> Percolation:
    """Simulate percolation. The output is identical for any device, thread count, batch size or cluster.

    Parameters
    ----------
    graph
        Anything that `as_graph` takes. It is used whole, connected or not.
    weight, combine, directed
        As for `as_graph`. A `Graph` keeps its weights and directions.
    runs : int, optional
        1,000 by default. With `precision`, the most runs, and a million by default.
    precision : float, optional
        Run until the onset's 95% interval is no wider than this share of the onset.
    seed : int
    kind : {"bond", "site"}
    p : array_like, optional
        The probabilities of the curves. It has no effect on the threshold. By default, a grid from 0 to 1 that
        resolves everything the graph can show.
    between : pair of collections of labels, or of masks, optional
        Also give `spanning`, the chance that a cluster joins a node of one to a node of the other. The curves are then
        always whole.
    curves : bool
        False lets runs cover only the peaks that a pilot of 64 full runs shows. That is several times faster. The
        curves then end early, and on road networks their start is the pilot's.
    device : {"auto", "cpu", "cuda"}
    threads : int, optional
        CPU threads; by default, every core that is allowed.
    batch_size : int, optional
        The most runs in one launch; by default, what suits the device and its free memory.
    client : dask.distributed.Client, optional
        Split the runs across this cluster's workers.
    progress : bool
        Show a progress bar on standard error.

    Examples
    --------
    >>> import gpunbt
    >>> s = gpunbt.percolate("square-lattice:side=32", runs=500, p=[0, 1])
    >>> round(s.threshold, 1), s.s1.round(3).tolist()
    (0.5, [0.001, 1.0])
    """
    options = RunOptions.checked(runs, seed, kind, precision, curves or between is not None, batch_size)
    grid = None if p is None else _probabilities(p)
    with before_reading(device, threads, client is not None) as own_device:
        graph = as_graph(graph, weight=weight, combine=combine, directed=directed, device=own_device)
        passes = 1 if between is None else 2
        job = runs_job(size_of(graph), options.likely_runs).times(passes)
        return simulate(graph, options, choose(job, device, cluster_of(client), progress), progress, grid, between)


def simulate(
    graph: Graph,
    options: RunOptions,
    placement: Placement,
    progress: bool,
    p: Floats | None = None,
    between: Any = None,
) -> Percolation:
    law, recipe = model(graph, options.kind == "site")
    if graph.directed and between is not None:
        raise InputError("spanning (between=) is not defined for a directed graph")
    sides = None if between is None else two_sets(graph, between)
    grid, precision = None if p is None else law.from_p(p), options.precision
    total = options.runs if precision is None else min(options.runs, FIRST_RUNS)
    with (
        progress_bar(progress, "simulating", total if precision is None else None) as advance,
        runner(graph, recipe, placement, options.batch_size, advance) as make,
    ):
        runs = _Runs(make, options.seed, law)
        if not options.curves and total >= 2 * GROUPS and options.runs * law.items >= _PILOT_STEPS:
            is_road = options.kind == "bond" and _SKIPPING_EDGES <= graph.n_edges < _SKIPPING_DENSITY * graph.n_nodes
            runs.narrow(grid, may_skip=is_road and isinstance(law, Convolution) and not graph.directed)
        while True:
            peaks = runs.extend(total)
            width = (peaks.onset.interval[1] - peaks.onset.interval[0]) / peaks.onset.at
            if precision is None or not width > precision or total == options.runs:
                break
            report("runs", f"{total:,}, width {width:.2%}")
            total = options.next_total(total, width)

    grid = law.grid(runs.reach) if grid is None else grid
    spanning, spanning_se, on_spanning = None, None, list[str]()
    if sides is not None:
        with (
            progress_bar(progress, "spanning", total) as advance,
            runner(graph, functools.partial(recipe, between=sides), placement, options.batch_size, advance) as make,
        ):
            joined = make(Batch(options.seed, 0, total, len(law.points)))
        spanning = np.clip(law.means(joined.sum(axis=0)[:, :1] / total, grid)[:, 0], 0, 1)
        spanning_se, on_spanning = spanning_errors(law, joined, total, grid, spanning)
    s1, s2, square, *reached = runs.curves(_curve_means, grid).T
    s1_se, s2_se, susceptibility_se, *reached_se = runs.curves(curve_errors, grid).T
    s_out, s_in = [each / graph.n_nodes for each in reached] or (None, None)
    s_out_se, s_in_se = [each / graph.n_nodes for each in reached_se] or (None, None)
    is_rate = isinstance(law, Rates)
    threshold, onset = (peak if is_rate else _as_rate(peak) for peak in (peaks.threshold, peaks.onset))
    return Percolation(
        options.kind,
        total,
        options.seed,
        *_as_p(law, peaks.threshold),
        law.to_p(grid) if p is None else p,
        s1 / graph.n_nodes,
        s2 / graph.n_nodes,
        susceptibility(s1, square),
        *_as_p(law, peaks.onset),
        late_peak=bool(peaks.is_late),
        precision_reached=None if precision is None else width <= precision,
        threshold_rate=threshold.at,
        onset_rate=onset.at,
        rate=grid if is_rate else Rates.from_p(grid),
        spanning=spanning,
        rate_interval=threshold.interval,
        onset_rate_interval=onset.interval,
        _is_weighted=is_rate,
        s_out=s_out,
        s_in=s_in,
        _mean_cluster=None
        if graph.directed
        else functools.partial(
            _mean_cluster, graph, options, total, grid, placement.without_cluster(), thread_limit.get()
        ),
        notes=tuple(dict.fromkeys((*notes_for(graph, percolating(options.kind)), *placement.notes, *on_spanning))),
        s1_se=s1_se / graph.n_nodes,
        s2_se=s2_se / graph.n_nodes,
        susceptibility_se=susceptibility_se,
        spanning_se=spanning_se,
        s_out_se=s_out_se,
        s_in_se=s_in_se,
    )


def _mean_cluster(
    graph: Graph, options: RunOptions, runs: int, grid: Floats, placement: Placement, threads: int | None
) -> Floats:
    """The same runs again, in this process."""
    law, recipe = model(graph, options.kind == "site")
    reach = min(int(law.window(grid)[1].max()), len(law.points))
    with using("cpu", threads), runner(graph, recipe, placement, options.batch_size, lambda _: None) as make:
        sums = make(Batch(options.seed, 0, runs, reach, rest=True))
    nodes, _, squares = law.means(moments(sums.sum(axis=0)), grid).T
    return squares / np.where(nodes > 1e-200, nodes, np.inf)


def model(graph: Graph, site: bool) -> tuple[Law, Any]:
    """The checkpoints, and the `Recipe` of the process."""
    if not graph.n_edges:
        raise InputError("the graph has no edges, so there is nothing to simulate")
    if not is_weighted(graph):
        return Convolution(checkpoints(graph.n_nodes if site else graph.n_edges)), functools.partial(Process, site=site)
    if site:
        raise InputError("weights are chances of edges, so site percolation takes none; read the graph without weight=")
    assert graph.weights is not None
    return Rates(graph.weights), WeightedProcess


def _as_p(law: Law, peak: Peak) -> tuple[float, tuple[float, float]]:
    at, low, high = (float(np.minimum(law.to_p(x), 1)) for x in (peak.at, *peak.interval))
    return at, (low, high)


def _as_rate(peak: Peak) -> Peak:
    return Peak(rate_of(peak.at), (rate_of(peak.interval[0]), rate_of(peak.interval[1])))


class _Runs:
    """The sums so far. After a pilot, the other runs record only a window of the checkpoints."""

    def __init__(self, make: Runner, seed: int, convolve: Law) -> None:
        self.make, self.seed, self.convolve = make, seed, convolve
        self.done, self.opening, self.reach = 0, 0, len(convolve.points)
        self.sums: Any = 0
        self.pilot: Sums | None = None

    def narrow(self, grid: Floats | None, may_skip: bool) -> None:
        self.pilot = self.make(Batch(self.seed, 0, GROUPS, self.reach))
        opening, self.reach = needed_window(self.convolve, self.pilot)
        if grid is not None:
            first, end = self.convolve.window(grid)
            opening, self.reach = min(opening, int(first.min())), max(self.reach, int(end.max()))
        self.opening = opening if may_skip and self.convolve.points[opening] > self.convolve.items / 5 else 0
        self.done, self.sums = GROUPS, self.pilot[:, : self.reach]

    def extend(self, total: int) -> Peaks:
        self.sums = self.sums + self.make(Batch(self.seed, self.done, total, self.reach, self.opening))
        self.done = total
        peaks = find_peaks(self.convolve, self.sums, total, self.opening)
        if peaks.are_enclosed:
            return peaks
        # The runs do not bear the pilot out, so they are made again in full.
        self.done, self.opening, self.reach, self.sums = GROUPS, 0, len(self.convolve.points), self.pilot
        return self.extend(total)

    def curves(self, measure: Callable[[Law, Sums, int, Floats], Floats], grid: Floats) -> Floats:
        """Return a measure of the runs at each point of the grid. Before their window, it is that of the pilot."""
        values = measure(self.convolve, self.sums, self.done, grid)
        if self.pilot is not None and (early := self.convolve.window(grid)[0] < self.opening).any():
            values[early] = measure(self.convolve, self.pilot, GROUPS, grid[early])
        return values


def _curve_means(law: Law, sums: Sums, runs: int, grid: Floats) -> Floats:
    """Return the means of S₁, S₂, S₁² and any further columns."""
    total = sums.sum(axis=0)
    return law.means(np.column_stack((moments(total), total[:, 4:])) / runs, grid)


def _probabilities(p: ArrayLike) -> Floats:
    try:
        grid = np.array(p, dtype=np.float64, ndmin=1)
    except (TypeError, ValueError):
        raise InputError(f"p must be a list of probabilities, got {p!r}") from None
    if grid.ndim != 1 or not grid.size:
        raise InputError(f"p must be a list of probabilities, got shape {grid.shape}")
    if not (inside := (grid >= 0) & (grid <= 1)).all():
        raise InputError(f"p must lie from 0 to 1, got {grid[~inside][0]}")
    return grid
