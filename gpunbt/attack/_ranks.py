"""From a listing of nodes or edges to a rank for each of the graph's."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpunbt._errors import InputError
from gpunbt.attack._given import AS_SCORES, listing_of
from gpunbt.graph import Graph, find_edges
from gpunbt.notes import Note, kinds

#: Scores tie if they differ by less than this share. Sums of many floats, as in betweenness, differ by about 1e-15.
_ROUNDING = 1e-13


class Given(NamedTuple):
    #: "order" or "scores".
    name: str
    site: bool
    #: The highest goes first, and 0 is for what was left out.
    ranks: NDArray[np.int64]
    notes: list[Note]


def given_ranks(graph: Graph, by: Any, kind: str | None) -> Given:
    ends, scores, are_places, notes = listing_of(graph, by, kind)
    site = ends.shape[1] == 1
    if kind not in (None, "site" if site else "bond"):
        raise InputError(f"the table lists {'nodes' if site else 'edges'}, but kind is {kind!r}")
    if site:
        found = ends[:, 0]
        _refuse_repeats(graph, found, scores is None)
    else:
        found, scores, more = _distinct_edges(graph, ends, scores, are_places)
        notes = notes + more
    ranks = np.zeros(graph.n_nodes if site else graph.n_edges, dtype=np.int64)
    if scores is None:
        ranks[found] = np.arange(len(found), 0, -1)
        return Given("order", site, ranks, notes)
    levels, places = np.unique(scores, return_inverse=True)
    is_higher = _is_higher(levels)
    rising = np.cumsum(is_higher)[places]
    ranks[found] = rising.max(initial=0) + 1 - rising if are_places else rising
    return Given("scores", site, ranks, notes if is_higher.all() else [*notes, kinds.ROUNDING_TIES()])


def _is_higher(levels: NDArray[Any]) -> NDArray[np.bool_]:
    """Return, for distinct scores in order, whether each is above the one before by more than rounding."""
    is_higher = np.ones(levels.size, dtype=np.bool_)
    if levels.dtype.kind == "f":
        low, high = levels[:-1], levels[1:]
        are_whole = (low == low.round()) & (high == high.round())
        is_higher[1:] = are_whole | ~np.isclose(low, high, rtol=_ROUNDING, atol=0)
    return is_higher


def _refuse_repeats(graph: Graph, nodes: NDArray[np.int64], is_order: bool) -> None:
    if (twice := nodes[np.bincount(nodes)[nodes] > 1][:1]).size:
        advice = f"; {AS_SCORES}" if is_order and len(nodes) == graph.n_nodes else ""
        raise InputError(f"{graph.labels[twice].tolist()[0]!r} is in the order twice{advice}")


def _distinct_edges(
    graph: Graph, ends: NDArray[np.int64], scores: Any, are_places: bool
) -> tuple[NDArray[np.int64], Any, list[Note]]:
    """Return each edge once, as the graph has it, with its score; and notes.

    Parallel edges and two-way arcs share their betweenness, so their scores add up. In an order, the first counts.
    """
    found, is_loop = find_edges(graph, ends), ends[:, 0] == ends[:, 1]
    is_bad = (found < 0) & ~(is_loop & (2 * is_loop.sum() < len(ends)))
    if is_bad.any():
        advice = f"; {AS_SCORES}" if scores is None and graph.labels.dtype.kind == "i" else ""
        raise InputError(f"{tuple(graph.labels[ends[is_bad.argmax()]].tolist())!r} is not an edge of the graph{advice}")
    notes = [kinds.LISTED_LOOPS(loops=int(is_loop.sum()))] if is_loop.any() else []
    found, scores = found[~is_loop], None if scores is None else scores[~is_loop]
    edges, firsts, numbers = np.unique(found, return_index=True, return_inverse=True)
    if not (repeats := len(found) - len(edges)):
        return found, scores, notes
    if scores is None:
        return found[np.sort(firsts)], None, [*notes, kinds.PARALLEL_EDGES(edges=repeats)]
    if not are_places:
        return edges, np.bincount(numbers, scores), [*notes, kinds.PARALLEL_SCORES(edges=repeats)]
    lowest = np.full(len(edges), np.inf)
    np.minimum.at(lowest, numbers, scores)
    return edges, lowest, [*notes, kinds.PARALLEL_EDGES(edges=repeats)]
