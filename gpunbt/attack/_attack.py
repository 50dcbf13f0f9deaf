"""`attack`: remove nodes or edges in a chosen order, and follow the largest clusters."""

import functools
import math
import numbers
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from gpunbt._errors import InputError
from gpunbt._options import one_of, whole_number
from gpunbt._progress import progress_bar
from gpunbt.attack._curves import curves_of, groups_for
from gpunbt.attack._rankings import FixedRanks, RenewedRanks, by_centrality, by_degree
from gpunbt.attack._ranks import given_ranks
from gpunbt.attack._result import Attack
from gpunbt.attack._search import recomputed_degree, search, search_job
from gpunbt.backend import CPU, HOST, Job, Placement, Work, before_reading, choose
from gpunbt.cluster import cluster_of
from gpunbt.graph import (
    Graph,
    GraphSize,
    as_graph,
    is_weighted,
    on_device,
    records_of,
    refuse_weights_and_directions,
    size_of,
)
from gpunbt.notes import ON_PLAIN_GRAPHS, Note, sentences
from gpunbt.percolation import KINDS, MAX_RUNS, Batch, runner, runs_job

RANKINGS = {"degree": by_degree, "centrality": by_centrality}
METHODS = (*RANKINGS, "search")
_RUNS, _RENEWED_RUNS, _STARTS = 100, 10, 8
#: For each node and edge, at least, to rank what is left of a graph.
_RANKING_SECONDS = 20e-9


def attack(
    graph: Any,
    *,
    weight: Any = None,
    combine: str | None = None,
    directed: bool = False,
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
    weight, combine, directed
        Refused, as an attack is defined only without weights and directions.
    by : {"degree", "centrality", "search"}, scores or sequence
        ``"search"`` looks for the order that breaks the graph up soonest. Otherwise the highest goes first: by degree,
        by non-backtracking centrality of order 1, or by scores, which are a mapping, Series, degree view or table from
        nodes or edges to numbers; in a Series called ``rank``, the lowest does.
        Or give the labels of nodes, or pairs of them for edges, in order. Ties, and whatever
        is left out, are drawn at random in each run.
    kind : {"site", "bond"}, optional
        Whether a sequence names nodes or edges. By default nodes, if its first item is one.
    recompute : float, optional
        Rank what is left again after each such share of the nodes.
    runs : int, optional
        By default 100, or 10 with `recompute`. For a search, the independent starts: 8 by default.
    seed, device, threads, client, progress
        As for `percolate`.

    Examples
    --------
    >>> import gpunbt
    >>> a = gpunbt.attack([("hub", "a"), ("hub", "b"), ("hub", "c")])
    >>> a.order[0], a.s1.tolist(), a.robustness
    ('hub', [1.0, 0.25, 0.25, 0.25, 0.0], 0.1875)
    """
    refuse_weights_and_directions("an attack", weight, combine, directed)
    seed, kind = whole_number("seed", seed), None if kind is None else one_of("kind", kind, KINDS)
    is_search = isinstance(by, str) and one_of("by", by, METHODS) == "search"
    usual = _STARTS if is_search else _RENEWED_RUNS if recompute else _RUNS
    runs = whole_number("runs", usual if runs is None else runs, 1, MAX_RUNS)
    if isinstance(by, str) and kind == "bond":
        raise InputError(f"{by} ranks nodes; to remove edges, give them in order")
    if is_search and recompute is not None:
        raise InputError("a search makes its own order; recompute goes with degree or centrality")
    with before_reading(device, threads, client is not None) as own_device:
        graph = as_graph(graph, device=own_device)
        if is_weighted(graph):
            raise InputError(
                "an attack removes whole nodes or edges, so it takes no weights; read the graph without weight="
            )
        if graph.directed:
            raise InputError("an attack is not defined for a directed graph; read it without directed=True")
        size, cluster = size_of(graph), cluster_of(client)
        if is_search:
            placement = choose(search_job(size, runs) + _removals_job(size, 1), device, cluster, progress)
            plan = _searched(graph, seed, runs, placement, progress)
        else:
            plan = _plan(graph, by, kind, recompute)
            job = _removals_job(size, 1 if plan.is_certain else runs, recompute)
            placement = choose(job, device, cluster, progress)
        made, items = 1 if plan.is_certain else runs, graph.n_nodes if plan.site else graph.n_edges
        recipe = functools.partial(plan.recipe, groups=groups_for(made, items))
        with (
            progress_bar(progress, "attacking", made) as advance,
            runner(graph, recipe, placement, None, advance) as make,
        ):
            curves = curves_of(make(Batch(seed, 0, made, items + 1)), made, graph.n_nodes, plan.is_certain)
        first = plan.recipe(on_device(graph, CPU)).orders(Batch(seed, 0, 1, items + 1))["orders"][0, ::-1]
    removed, kind = np.arange(items + 1) / items, "site" if plan.site else "bond"
    beside: dict[str, Any] = {"random failure": []}
    beside |= {} if plan.rival is None else {"recomputed degree": graph.labels[plan.rival].tolist()}
    return Attack(
        plan.name,
        kind,
        runs if is_search else made,
        seed,
        float(removed[curves.s2.argmax()]) if curves.s2.any() else math.nan,
        float(curves.s1[1:].mean()),
        removed,
        curves.s1,
        curves.s2,
        graph.labels[first if plan.site else graph.edges[first]],
        {
            name: functools.partial(attack, graph, by=order, kind=kind, seed=seed, device=own_device, threads=threads)
            for name, order in beside.items()
        },
        tuple(dict.fromkeys((*sentences((*records_of(graph), *plan.notes), ON_PLAIN_GRAPHS), *placement.notes))),
        curves.s1_se,
        curves.s2_se,
        curves.robustness_se,
    )


def _removals_job(size: GraphSize, runs: int, recompute: float | None = None) -> Job:
    """Return the job of an attack's runs. The host makes every ranking, whichever device makes the runs."""
    job = runs_job(size, runs) + Job(families=frozenset({"attacks"}))
    if recompute is None:
        return job
    rankings = Work(min(1 / recompute, size.nodes) * size.items * _RANKING_SECONDS, 1, HOST)
    return job + Job((rankings,)).times(runs)


class _Plan(NamedTuple):
    name: str
    #: Of the process.
    recipe: Any
    site: bool
    #: Whether it leaves nothing to chance.
    is_certain: bool
    #: For a search, the order by recomputed degree.
    rival: Any = None
    notes: Sequence[Note] = ()


def _searched(graph: Graph, seed: int, runs: int, placement: Placement, progress: bool) -> _Plan:
    with progress_bar(progress, "searching", runs) as advance:
        bar, ranks = recomputed_degree(graph, seed), np.empty(graph.n_nodes, dtype=np.int64)
        found = search(graph, seed, runs, bar, placement, advance)
    ranks[found.order[::-1]] = np.arange(graph.n_nodes)
    return _Plan("search", functools.partial(FixedRanks, site=True, ranks=ranks), True, True, bar.order)


def _plan(graph: Graph, by: Any, kind: str | None, recompute: float | None) -> _Plan:
    if isinstance(by, str):
        ranking = RANKINGS[by]
        if recompute is not None:
            if isinstance(recompute, bool) or not isinstance(recompute, numbers.Real) or not 0 < recompute <= 1:
                raise InputError(f"recompute must be a share of the nodes, above 0 and at most 1; got {recompute!r}")
            return _Plan(by, functools.partial(RenewedRanks, ranking=ranking, share=float(recompute)), True, False)
        site, ranks, notes = True, ranking(on_device(graph, CPU)), list[Note]()
    elif recompute is not None:
        raise InputError("a given order cannot be recomputed; recompute goes with degree or centrality")
    else:
        by, site, ranks, notes = given_ranks(graph, by, kind)
    is_certain = bool(np.bincount(ranks).max() == 1)
    return _Plan(by, functools.partial(FixedRanks, site=site, ranks=ranks), site, is_certain, notes=notes)
