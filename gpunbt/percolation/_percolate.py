"""`percolate`: Newman-Ziff simulation of bond and site percolation."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gpunbt._errors import InputError
from gpunbt._options import one_of, whole_number
from gpunbt._progress import progress_bar
from gpunbt.backend import driver_device, using
from gpunbt.graph import as_graph
from gpunbt.percolation._cluster import tally_on_cluster
from gpunbt.percolation._curves import Convolution, Floats
from gpunbt.percolation._peak import find_peak, is_past_peak, needed_reach
from gpunbt.percolation._tally import GROUPS, Batch, Sums, checkpoints, tally

KINDS = ("bond", "site")
#: Sums of S₁² stay within 64 bits.
MAX_RUNS = 2**31 - 1
#: A pilot pays only if the runs that it shortens cost more than looking at it.
_PILOT_STEPS = 3_000_000


@dataclass(frozen=True, eq=False)
class Percolation:
    """The result of `percolate`.

    Attributes
    ----------
    kind, runs, seed
        As given.
    threshold : float
        The probability at which mean S₂ peaks; ``nan`` if there never is a second cluster.
    interval : (float, float)
        A 95% interval for the value that endless runs would give on this graph.
    p : numpy.ndarray
        Occupation probabilities.
    s1, s2 : numpy.ndarray
        The mean sizes of the two largest clusters at each `p`, divided by the number of nodes.
    susceptibility : numpy.ndarray
        The variance of the largest cluster's size over its mean, in nodes.
    """

    kind: str
    runs: int
    seed: int
    threshold: float
    interval: tuple[float, float]
    p: Floats = field(repr=False)
    s1: Floats = field(repr=False)
    s2: Floats = field(repr=False)
    susceptibility: Floats = field(repr=False)

    def plot(self, path: Any = None, *, ax: Any = None) -> Any:
        """Draw S₁ and S₂ against p with the simulated interval, save it to `path` if given, and return the figure."""
        from gpunbt._plot import draw

        return draw(self, {}, None, path, ax)


def percolate(
    graph: Any,
    *,
    runs: int = 1000,
    seed: int = 0,
    kind: str = "bond",
    p: ArrayLike | None = None,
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
    runs, seed : int
    kind : {"bond", "site"}
    p : array_like, optional
        The probabilities of the curves. It has no effect on the threshold. By default, a grid from 0 to 1 that
        resolves everything the graph can show.
    curves : bool
        False lets runs stop once a pilot of full runs shows that they are past every peak of S₂. That is
        several times faster on social networks, and the curves then end early.
    device : {"auto", "cpu", "cuda"}
    threads : int, optional
        CPU threads; by default, every core.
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
    runs, seed = whole_number("runs", runs, 1, MAX_RUNS), whole_number("seed", seed)
    site = one_of("kind", kind, KINDS) == "site"
    grid = None if p is None else _probabilities(p)
    if batch_size is not None:
        batch_size = whole_number("batch_size", batch_size, 1)
    local = driver_device(device, client)
    with using(local, threads) as backend, progress_bar(progress, "simulating", runs) as advance:
        graph = as_graph(graph, device=local)
        points = checkpoints(graph.n_nodes if site else graph.n_edges)
        convolve = Convolution(points)

        def make(first: int, end: int, reach: int) -> Sums:
            batch = Batch(site, seed, first, end, reach)
            if client is not None:
                return tally_on_cluster(client, graph, batch, device, batch_size, advance)
            return tally(graph._on(backend), batch, batch_size, advance)

        if curves or runs < 2 * GROUPS or runs * convolve.items < _PILOT_STEPS:
            sums = make(0, runs, len(points))
        else:
            pilot = make(0, GROUPS, len(points))
            reach = needed_reach(convolve, pilot)
            if grid is not None:
                reach = max(reach, int(convolve.window(grid)[1].max()))
            sums = pilot[:, :reach] + make(GROUPS, runs, reach)
            if reach < len(points) and not is_past_peak(convolve, sums):
                sums = pilot + make(GROUPS, runs, len(points))

    if grid is None:
        grid = convolve.grid(sums.shape[1])
    total = sums.sum(axis=0) / runs
    s1, s2, square = convolve(np.column_stack((total[:, :2], total[:, 2] + 2.0**32 * total[:, 3])), grid).T
    susceptibility = np.maximum(square - s1 * s1, 0) / np.where(s1 > 1e-200, s1, np.inf)
    threshold, interval = find_peak(convolve, sums, runs)
    return Percolation(
        kind, runs, seed, threshold, interval, grid, s1 / graph.n_nodes, s2 / graph.n_nodes, susceptibility
    )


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
