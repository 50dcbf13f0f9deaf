"""From an edge table to a Graph, on the device that suits it."""

from typing import Any

import numpy as np

from gpunbt._errors import InputError, NoEdgesError
from gpunbt._wording import option
from gpunbt.backend import CPU, Backend, Placement, choose, holding, using
from gpunbt.graph._clean import clean
from gpunbt.graph._digraph import both_ways
from gpunbt.graph._graph import Graph, Origin
from gpunbt.graph._size import GraphSize, graph_job
from gpunbt.graph._topology import Topology
from gpunbt.graph._weights import row_weights
from gpunbt.io import EdgeTable, ReadOptions, lookalikes
from gpunbt.notes import kinds


def build(table: EdgeTable, device: str, options: ReadOptions | None = None, weights: Any = None) -> Graph:
    """`weights` is a number for each row, from the user. The rule that combined weights joins the table's details."""
    options = options or ReadOptions()
    weight = options.weight if weights is None else weights
    if options.combine is not None and weight is None:
        raise InputError(f"combine is a rule for weights, so it needs {option('weight')} when the graph is read")
    untrue = [*(kinds.ON_LOST_DIRECTIONS if options.directed else ())]
    if weight is not None:
        untrue.append(kinds.WEIGHTS_IGNORED)
    table.notes = [note for note in table.notes if note.kind not in untrue]
    if options.decimal is not None and weight is None:
        table.noting(kinds.OPTIONS_UNUSED(names=option("decimal"), what="a graph without weights"))
    size = GraphSize(0, len(table.pairs), bool(options.directed), weight is not None, holding(table.pairs) is not CPU)
    placement = choose(graph_job(size), device)
    if options.directed and np.all(table.two_way):  # so that an edge that is listed twice counts once
        return as_arcs(_cleaned(table, placement, weight, options.changed(directed=None)))
    return _cleaned(table, placement, weight, options)


def as_arcs(graph: Graph) -> Graph:
    origin = graph._origin.noting(kinds.TWO_ARCS())
    with using(graph._home.backend.name):
        return Graph(both_ways(graph._home), graph._labels, origin)


def _cleaned(table: EdgeTable, placement: Placement, weight: Any, options: ReadOptions) -> Graph:
    pairs, labels, directed = table.pairs, table.labels, bool(options.directed)
    prefix = f"{table.source}: " if table.source else ""
    if kinds.NO_EDGES() in table.notes:
        with using(placement.device) as backend:
            empty = Topology(backend, len(labels), backend.xp.zeros(0, dtype=np.int64))
        return Graph(empty, labels, Origin(tuple(table.notes), options))
    if not len(pairs):
        raise NoEdgesError(f"{prefix}the graph has no edges")
    weights = None
    if weight is not None:
        try:
            weights = row_weights(table, weight, lambda array: holding(array).to_host(array))
        except InputError as error:
            raise InputError(f"{prefix}{error}") from None
    if directed and np.any(table.two_way):  # some rows of a file, so on the host
        pairs = np.concatenate((pairs, pairs[table.two_way, ::-1]))
        weights = None if weights is None else np.concatenate((weights, weights[table.two_way]))
        table.noting(kinds.SOME_TWO_ARCS(edges=int(np.sum(table.two_way))))
    n = None if labels is None else len(labels)
    cleaned = placement.run(
        lambda: clean(placement.backend, _within_reach(pairs, placement.backend), n, weights, options.combine, directed)
    )
    labels = _within_reach(labels, placement.backend)
    table.details |= {"combine": cleaned.combine} if cleaned.combine else {}
    table.noting(*lookalikes(labels))
    if not cleaned.topology.n_edges:
        dropped = "self-loops" if weight is None else "self-loops and those of weight 0"
        raise NoEdgesError(f"{prefix}the graph has no edges other than {dropped}")
    notes = (*table.notes, *cleaned.notes, *(kinds.REMARK(text=text) for text in placement.notes))
    has_lost_directions = not (directed or cleaned.is_mirrored or np.all(table.two_way))
    origin = Origin(notes, options, has_lost_directions)
    return Graph(cleaned.topology, labels if cleaned.ids is None else cleaned.ids, origin)


def _within_reach(values: Any, backend: Backend) -> Any:
    """A GPU takes what is on the host, but the CPU cannot take what is on a GPU."""
    return values if holding(values) is backend else holding(values).to_host(values)
