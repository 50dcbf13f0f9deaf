"""`attack`: remove nodes or edges in a chosen order, and follow the largest clusters."""

import functools
import math
import numbers
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpunbt._errors import InputError
from gpunbt._options import one_of, whole_number
from gpunbt._progress import progress_bar
from gpunbt.backend import CPU, driver_device
from gpunbt.graph import Graph, device_for, is_weighted, on_device, placed
from gpunbt.percolation._cluster import runner
from gpunbt.percolation._curves import Floats
from gpunbt.percolation._labels import edge_numbers, find_nodes, listed, node_numbers
from gpunbt.percolation._options import KINDS, MAX_RUNS
from gpunbt.percolation._rankings import FixedRanks, RenewedRanks, by_centrality, by_degree
from gpunbt.percolation._tally import Batch

RANKINGS = {"degree": by_degree, "centrality": by_centrality}
_RUNS, _RENEWED_RUNS = 100, 10


@dataclass(frozen=True, eq=False)
class Attack:
    """The result of `attack`.

    Attributes
    ----------
    by : {"degree", "centrality", "order"}
    kind : {"site", "bond"}
        Whether nodes or edges were removed.
    runs, seed : int
        One run if nothing was left to chance.
    threshold : float
        The share removed at which mean S₂ peaks, where the giant breaks up; ``nan`` if there never is a second cluster.
    robustness : float
        R, the mean of `s1` over 1 … all removals.
    removed : numpy.ndarray
        The share removed after each step, from 0 to 1.
    s1, s2 : numpy.ndarray
        The mean sizes of the two largest clusters after each step, divided by the original number of nodes.
    order : numpy.ndarray
        The labels, or the pairs of labels, in the order that the first run removed them.
    """

    by: str
    kind: str
    runs: int
    seed: int
    threshold: float
    robustness: float
    removed: Floats = field(repr=False)
    s1: Floats = field(repr=False)
    s2: Floats = field(repr=False)
    order: NDArray[Any] = field(repr=False)
    _graph: Graph = field(repr=False)
    #: How to simulate random failure for the plot.
    _resources: dict[str, Any] = field(repr=False)

    def plot(self, path: Any = None, *, ax: Any = None) -> Any:
        """The figure of S₁ and S₂ by the share removed, beside random failure; saved to `path` if given."""
        from gpunbt.percolation._plot import draw_attack

        return draw_attack(
            self, attack(self._graph, by=[], kind=self.kind, seed=self.seed, **self._resources), path, ax
        )


def attack(
    graph: Any,
    *,
    by: Any = "degree",
    kind: str | None = None,
    recompute: float | None = None,
    runs: int | None = None,
    seed: int = 0,
    device: str = "auto",
    threads: int | None = None,
    client: Any = None,
    progress: bool = False,
) -> Attack:
    """Remove the most important nodes first. The output is identical for any device, thread count or cluster.

    Parameters
    ----------
    graph
        Anything that `as_graph` takes, without weights. It is used whole, connected or not.
    by : {"degree", "centrality"} or sequence
        Highest first, by degree or by non-backtracking centrality of order 1; or the labels of nodes, or pairs of
        them for edges, in order. Ties, and whatever a sequence leaves out, are drawn at random in each run.
    kind : {"site", "bond"}, optional
        Whether a sequence names nodes or edges. By default nodes, if its first item is one.
    recompute : float, optional
        Rank what is left again after each such share of the nodes.
    runs : int, optional
        By default 100, or 10 with `recompute`.
    seed, device, threads, client, progress
        As for `percolate`.

    Examples
    --------
    >>> import gpunbt
    >>> a = gpunbt.attack([("hub", "a"), ("hub", "b"), ("hub", "c")])
    >>> a.order[0], a.s1.tolist(), a.robustness
    ('hub', [1.0, 0.25, 0.25, 0.25, 0.0], 0.1875)
    """
    seed, kind = whole_number("seed", seed), None if kind is None else one_of("kind", kind, KINDS)
    runs = whole_number("runs", (_RENEWED_RUNS if recompute else _RUNS) if runs is None else runs, 1, MAX_RUNS)
    local = driver_device(device, client)
    with placed(graph, local, threads, runs) as (graph, _):
        if is_weighted(graph):
            raise InputError(
                "an attack removes whole nodes or edges, so it takes no weights; read the graph without weight="
            )
        recipe, site, is_certain = _plan(graph, by, kind, recompute)
        runs, items = 1 if is_certain else runs, graph.n_nodes if site else graph.n_edges
        with (
            progress_bar(progress, "attacking", runs) as advance,
            runner(graph, recipe, device_for(graph, device, runs), client, None, advance) as make,
        ):
            s1, s2 = make(Batch(seed, 0, runs, items + 1))[0, ::-1, :2].T / (runs * graph.n_nodes)
        first = recipe(on_device(graph, CPU)).orders(Batch(seed, 0, 1, items + 1))["orders"][0, ::-1]
    removed = np.arange(items + 1) / items
    return Attack(
        by if isinstance(by, str) else "order",
        "site" if site else "bond",
        runs,
        seed,
        float(removed[s2.argmax()]) if s2.any() else math.nan,
        float(s1[1:].mean()),
        removed,
        s1,
        s2,
        graph.labels[first if site else graph.edges[first]],
        graph,
        {"device": local, "threads": threads},
    )


def _plan(graph: Graph, by: Any, kind: str | None, recompute: float | None) -> tuple[Any, bool, bool]:
    """The recipe of the process; whether it removes nodes; and whether it leaves nothing to chance."""
    if isinstance(by, str):
        ranking = RANKINGS[one_of("by", by, RANKINGS)]
        if kind == "bond":
            raise InputError(f"{by} ranks nodes; to remove edges, give them in order")
        if recompute is not None:
            if isinstance(recompute, bool) or not isinstance(recompute, numbers.Real) or not 0 < recompute <= 1:
                raise InputError(f"recompute must be a share of the nodes, above 0 and at most 1; got {recompute!r}")
            return functools.partial(RenewedRanks, ranking=ranking, share=float(recompute)), True, False
        site, ranks = True, ranking(on_device(graph, CPU))
    elif recompute is not None:
        raise InputError("a given order cannot be recomputed; recompute goes with degree or centrality")
    else:
        site, ranks = _given_ranks(graph, listed(by, "by"), kind)
    return functools.partial(FixedRanks, site=site, ranks=ranks), site, bool(np.bincount(ranks).max() == 1)


def _given_ranks(graph: Graph, given: list[Any], kind: str | None) -> tuple[bool, NDArray[Any]]:
    is_pair = bool(given) and isinstance(given[0], tuple | list) and find_nodes(graph, given[:1])[0] < 0
    site = kind == "site" if kind else not is_pair
    found = node_numbers(graph, given) if site else edge_numbers(graph, given)
    ranks, places = np.zeros(graph.n_nodes if site else graph.n_edges, dtype=np.int64), np.arange(len(given), 0, -1)
    ranks[found] = places
    if (ranks[found] != places).any():
        raise InputError(f"{given[int((ranks[found] != places).argmax())]!r} is in the order twice")
    return site, ranks
