"""The three ways to get a Graph: from a file, from an object, from a model."""

import os
from collections.abc import Sequence
from typing import Any, NoReturn

import numpy as np

from gpunbt._errors import InputError
from gpunbt._options import counted
from gpunbt.backend import CPU, Backend, Placement, before_reading, choose, holding, using
from gpunbt.graph._adapters import adapt
from gpunbt.graph._clean import clean
from gpunbt.graph._digraph import both_ways
from gpunbt.graph._graph import Graph
from gpunbt.graph._size import GraphSize, graph_job
from gpunbt.graph._specs import NO_EDGES, from_model, from_spec, is_spec
from gpunbt.graph._topology import Topology
from gpunbt.graph._weights import row_weights
from gpunbt.io import (
    DIRECTED_HINT,
    DIRECTION_IGNORED,
    WEIGHTS_IGNORED,
    EdgeTable,
    ReadOptions,
    lookalikes,
    read_table,
)


def read_graph(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    columns: str | Sequence[str | int] | None = None,
    header: bool | None = None,
    bipartite: bool | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    member: str | None = None,
    weight: str | int | None = None,
    combine: str | None = None,
    decimal: str | None = None,
    directed: bool = False,
    device: str = "auto",
) -> Graph:
    """Read a graph file. Its content decides the format, and each option overrides one guess.

    Parameters
    ----------
    path : str or path
        A file, compressed or not; ``"-"`` for standard input; ``"konect:NAME"``; or a generator such as
        ``"forest-fire:n=5000,q=0.01,seed=1"``.
    format : str, optional
        One of edgelist, adjlist, sif, matrix, mtx, gml, graphml, gexf, json, pajek, metis, dimacs, parquet, npz, npy,
        mat, excel.
    columns : pair of str or int, optional
        The two columns that hold the nodes, by name or by position counted from 1. A third is one whose zeros are
        no edge.
    header : bool, optional
        Whether the first row of a table names its columns.
    bipartite : bool, optional
        Whether the two columns number different sets of nodes.
    delimiter : str, optional
        One character, ``"tab"`` or ``"space"``.
    encoding : str, optional
        The encoding of a text file.
    member : str, optional
        The file to read inside an archive, the sheet of a workbook, or the variable of a MATLAB file.
    weight : str or int, optional
        The column or attribute that holds the edges' weights; ``"value"`` for a matrix's; or ``"count"`` for the number
        of repeated rows. An edge of weight w has w chances to be occupied. By default weights are ignored.
    combine : {"sum", "mean", "max"}, optional
        The weight of a pair that is listed in both directions, from its two totals. By default ``"max"`` if nearly all
        such pairs agree, as in a mirrored listing, and ``"sum"`` otherwise.
    decimal : {"point", "comma"}, optional
        The decimal mark of the weights, where a number such as 1,500 leaves it in doubt.
    directed : bool
        Follow the directions. Each row is an arc, unless the file says that it is undirected: then it is two.
    device : {"auto", "cpu", "cuda"}
        Where the graph is cleaned and kept. With ``"auto"`` that is the CPU, and each job on it chooses for itself.

    Raises
    ------
    InputError
        If the file is missing, damaged, cut short, ambiguous or has no edges.

    Examples
    --------
    >>> import gpunbt, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "friends.csv")
    ...     _ = path.write_text("source,target\\nAda,Grace\\nGrace,Emmy\\n")
    ...     gpunbt.read_graph(path)
    Graph(3 nodes, 2 edges)
    """
    options = ReadOptions(
        format, columns, header, bipartite, delimiter, encoding, member, weight, combine, decimal, directed
    )
    with before_reading(device):
        return build(load_table(path, options), device, options)


def as_graph(
    data: Any, *, weight: Any = None, combine: str | None = None, directed: bool = False, device: str = "auto"
) -> Graph:
    """Make a Graph from whatever holds a network.

    Parameters
    ----------
    data
        A `Graph`; a path or a generator's name; an (E, 2), (2, E) or square array; pairs of labels; a dict of
        neighbours; a SciPy or CuPy sparse matrix (a rectangular one is bipartite); a pandas, Arrow or cuDF table of
        edges; or a NetworkX, igraph, NetworKit or cuGraph graph.
    weight : str, int or array_like, optional
        As for `read_graph`, or a number for each row of edges.
    combine : {"sum", "mean", "max"}, optional
        As for `read_graph`.
    directed : bool
        As for `read_graph`. A directed `Graph` stays so.
    device : {"auto", "cpu", "cuda"}
        Where the graph is cleaned and kept. With ``"auto"`` that is where the data is.

    Examples
    --------
    >>> import gpunbt
    >>> gpunbt.as_graph([(7, 400_000_000), (7, 7)]).labels.tolist()
    [7, 400000000]
    """
    with before_reading(device), using(holding(data).name):
        options = ReadOptions(weight=None if _is_array(weight) else weight, combine=combine, directed=directed)
        if not isinstance(data, Graph):
            table = load_table(data, options) if isinstance(data, str | os.PathLike) else adapt(data, options)
            return build(table, device, options, weight if _is_array(weight) else None)
        if options.directed and not data.directed and any(DIRECTED_HINT in note for note in data.notes):
            raise InputError("this Graph has lost its directions; give directed=True when it is read")
        if weight is not None and not _is_array(weight):
            _refuse_name(weight)
        if weight is not None or combine is not None:
            table = EdgeTable(data.edges, data.labels, list(data.notes))
            data = build(table, device, ReadOptions(combine=combine, directed=data.directed), weight)
        return _as_arcs(data) if options.directed and not data.directed else data


def _is_array(weight: Any) -> bool:
    return hasattr(weight, "__len__") and not isinstance(weight, str)


def _refuse_name(weight: Any) -> NoReturn:
    raise InputError(
        f"a Graph has no column {weight!r}; give weight= when it is read, or a number for each of its edges"
    )


def generate(model: str, *, device: str = "auto", **parameters: Any) -> Graph:
    """Generate a graph. Every model also takes ``seed``, which is 0 by default.

    Parameters
    ----------
    model : str
        ``forest-fire`` (n, q), ``ring`` (n), ``triangle-ring`` (n), ``barabasi-albert`` (n, m),
        ``erdos-renyi`` (n, and p, m or k), ``watts-strogatz`` (n, k, p), ``random-regular`` (n, k),
        ``configuration`` (n, exponent, min_degree), ``delaunay`` (n); or ``square-lattice``, ``triangular-lattice``,
        ``honeycomb-lattice``, ``kagome-lattice`` or ``cubic-lattice`` (side, periodic).
    device : {"auto", "cpu", "cuda"}
        Where the graph is kept.

    Examples
    --------
    >>> import gpunbt
    >>> gpunbt.generate("barabasi-albert", n=50, m=2, seed=1)
    Graph(50 nodes, 96 edges)
    """
    with before_reading(device):
        return build(from_model(model, parameters), device)


def load_table(name: str | os.PathLike[str], options: ReadOptions) -> EdgeTable:
    if not isinstance(name, str | os.PathLike):
        raise InputError(f"expected a path, got a {type(name).__name__}; as_graph takes objects")
    if not is_spec(name):
        return read_table(name, options)
    if options != options.for_objects():
        raise InputError(f"{name} is a generated graph, so options for reading files do not apply")
    return from_spec(str(name))


def build(table: EdgeTable, device: str, options: ReadOptions | None = None, weights: Any = None) -> Graph:
    """`weights` is a number for each row, from the user. The rule that combined weights joins the table's details."""
    options = options or ReadOptions()
    weight = options.weight if weights is None else weights
    if options.combine is not None and weight is None:
        raise InputError("combine is a rule for weights, so it needs weight= (--weight), when the graph is read")
    if options.directed:
        table.notes = [note for note in table.notes if note != DIRECTION_IGNORED and DIRECTED_HINT not in note]
    elif DIRECTION_IGNORED in table.notes and not any(DIRECTED_HINT in note for note in table.notes):
        table.notes.insert(table.notes.index(DIRECTION_IGNORED) + 1, f"they can be followed{DIRECTED_HINT}")
    size = GraphSize(0, len(table.pairs), bool(options.directed), weight is not None, holding(table.pairs) is not CPU)
    placement = choose(graph_job(size), device)
    if options.directed and np.all(table.two_way):  # so that an edge that is listed twice counts once
        return _as_arcs(_build(table, placement, weight, None, False))
    return _build(table, placement, weight, options.combine, bool(options.directed))


def _as_arcs(graph: Graph) -> Graph:
    note = "the input is undirected, so each edge is two arcs"
    with using(graph._home.backend.name):
        return Graph(both_ways(graph._home), graph._labels, (*graph.notes, note))


def _build(table: EdgeTable, placement: Placement, weight: Any, combine: str | None, directed: bool) -> Graph:
    pairs, labels = table.pairs, table.labels
    prefix = f"{table.source}: " if table.source else ""
    if NO_EDGES in table.notes:
        with using(placement.device) as backend:
            return Graph(Topology(backend, len(labels), backend.xp.zeros(0, dtype=np.int64)), labels, table.notes)
    if not len(pairs):
        raise InputError(f"{prefix}the graph has no edges")
    weights = None
    if weight is not None:
        try:
            weights = row_weights(table, weight, lambda array: holding(array).to_host(array))
        except InputError as error:
            raise InputError(f"{prefix}{error}") from None
    if directed and np.any(table.two_way):  # some rows of a file, so on the host
        pairs = np.concatenate((pairs, pairs[table.two_way, ::-1]))
        weights = None if weights is None else np.concatenate((weights, weights[table.two_way]))
        table.noting(f"read {counted(int(np.sum(table.two_way)), 'undirected edge')} as two arcs each")
    n = None if labels is None else len(labels)
    topology, ids, notes, rule = placement.run(
        lambda: clean(placement.backend, _within_reach(pairs, placement.backend), n, weights, combine, directed)
    )
    labels = _within_reach(labels, placement.backend)
    table.details |= {"combine": rule} if rule else {}
    table.noting(*lookalikes(labels))
    if not topology.n_edges:
        raise InputError(
            f"{prefix}the graph has no edges other than self-loops{' and those of weight 0' * (weight is not None)}"
        )
    return Graph(
        topology,
        labels if ids is None else ids,
        [*(note for note in table.notes if weight is None or note != WEIGHTS_IGNORED), *notes, *placement.notes],
    )


def _within_reach(values: Any, backend: Backend) -> Any:
    """A GPU takes what is on the host, but the CPU cannot take what is on a GPU."""
    return values if holding(values) is backend else holding(values).to_host(values)
