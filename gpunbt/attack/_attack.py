"""`attack`: remove nodes or edges in a chosen order, and follow the largest clusters."""

import functools
import math
import numbers
from typing import Any

import numpy as np

from gpunbt._errors import InputError
from gpunbt._options import one_of, whole_number
from gpunbt._progress import progress_bar
from gpunbt.attack._given import given_ranks
from gpunbt.attack._rankings import FixedRanks, RenewedRanks, by_centrality, by_degree
from gpunbt.attack._result import Attack
from gpunbt.backend import CPU, driver_device
from gpunbt.graph import Graph, device_for, is_weighted, on_device, placed
from gpunbt.percolation import KINDS, MAX_RUNS, Batch, runner

RANKINGS = {"degree": by_degree, "centrality": by_centrality}
#: A warp waits about 0.4 µs for each dependent load, so it takes about this many to keep up with a core.
_WARPS_PER_CORE = 64
_RUNS, _RENEWED_RUNS = 100, 10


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
    by : {"degree", "centrality"}, scores or sequence
        Highest first, by degree, by non-backtracking centrality of order 1, or by scores: a mapping, Series, degree
        view or table from nodes or edges to numbers. Or the labels of nodes, or pairs of them for edges, in order.
        Ties, and whatever is left out, are drawn at random in each run.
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
    with placed(graph, local, threads, 0) as (graph, _):
        if is_weighted(graph):
            raise InputError(
                "an attack removes whole nodes or edges, so it takes no weights; read the graph without weight="
            )
        name, recipe, site, is_certain = _plan(graph, by, kind, recompute)
        runs, items = 1 if is_certain else runs, graph.n_nodes if site else graph.n_edges
        with (
            progress_bar(progress, "attacking", runs) as advance,
            runner(graph, recipe, attack_device(graph, device, runs), client, None, advance) as make,
        ):
            s1, s2 = make(Batch(seed, 0, runs, items + 1))[0, ::-1, :2].T / (runs * graph.n_nodes)
        first = recipe(on_device(graph, CPU)).orders(Batch(seed, 0, 1, items + 1))["orders"][0, ::-1]
    removed = np.arange(items + 1) / items
    return Attack(
        name,
        "site" if site else "bond",
        runs,
        seed,
        float(removed[s2.argmax()]) if s2.any() else math.nan,
        float(s1[1:].mean()),
        removed,
        s1,
        s2,
        graph.labels[first if site else graph.edges[first]],
        functools.partial(
            attack, graph, by=[], kind="site" if site else "bond", seed=seed, device=local, threads=threads
        ),
    )


def attack_device(graph: Graph, device: str, runs: int) -> str:
    """Every step is measured, so on a GPU a lone warp makes a run. Only many runs at once make up for that."""
    is_few = runs < _WARPS_PER_CORE * CPU.workers()
    return "cpu" if device == "auto" and is_few else device_for(graph, device, runs)


def _plan(graph: Graph, by: Any, kind: str | None, recompute: float | None) -> tuple[str, Any, bool, bool]:
    """Its name; the recipe of the process; whether it removes nodes; and whether it leaves nothing to chance."""
    if isinstance(by, str):
        ranking = RANKINGS[one_of("by", by, RANKINGS)]
        if kind == "bond":
            raise InputError(f"{by} ranks nodes; to remove edges, give them in order")
        if recompute is not None:
            if isinstance(recompute, bool) or not isinstance(recompute, numbers.Real) or not 0 < recompute <= 1:
                raise InputError(f"recompute must be a share of the nodes, above 0 and at most 1; got {recompute!r}")
            return by, functools.partial(RenewedRanks, ranking=ranking, share=float(recompute)), True, False
        site, ranks = True, ranking(on_device(graph, CPU))
    elif recompute is not None:
        raise InputError("a given order cannot be recomputed; recompute goes with degree or centrality")
    else:
        by, site, ranks = given_ranks(graph, by, kind)
    return by, functools.partial(FixedRanks, site=site, ranks=ranks), site, bool(np.bincount(ranks).max() == 1)
