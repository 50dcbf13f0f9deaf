"""The three ways to get a Graph: from a file, from an object, from a model."""

import os
from collections.abc import Sequence, Set
from typing import Any

from gpunbt._errors import InputError
from gpunbt.backend import before_reading, holding, using
from gpunbt.graph._build import build
from gpunbt.graph._graph import Graph
from gpunbt.graph._load import load_graph
from gpunbt.graph._specs import from_model
from gpunbt.io import ReadOptions, unwrapped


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
        no edge. For an adjacency list or a matrix: the column of the nodes, and then those of their neighbours or
        cells, as in ``"1,4-14"``.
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
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected a path, got a {type(path).__name__}; as_graph takes objects")
    with before_reading(device):
        return load_graph(path, options, device)


def as_graph(
    data: Any,
    *,
    format: str | None = None,
    columns: str | Sequence[str | int] | None = None,
    header: bool | None = None,
    bipartite: bool | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    member: str | None = None,
    weight: Any = None,
    combine: str | None = None,
    decimal: str | None = None,
    directed: bool = False,
    device: str = "auto",
) -> Graph:
    """Make a Graph from whatever holds a network. An option that means nothing to the object is refused.

    Parameters
    ----------
    data
        A `Graph`; a path or a generator's name; an array or a tensor; pairs of labels; a dict of neighbours; a SciPy
        or CuPy sparse matrix (a rectangular one is bipartite); a frame of pandas, Arrow, Polars, Dask, DuckDB or cuDF;
        or a NetworkX, igraph, NetworKit, rustworkx or cuGraph graph.
    format : str, optional
        As for `read_graph`. For an object: ``"edgelist"``, ``"adjlist"`` or ``"matrix"``.
    columns, header, bipartite, delimiter, encoding, member, combine, decimal
        As for `read_graph`. A frame's index counts among its columns, unless it only numbers the rows.
    weight : str, int or array_like, optional
        As for `read_graph`, or a number for each row of edges.
    directed : bool
        As for `read_graph`. A directed `Graph` stays so, and one that has lost its directions is refused.
    device : {"auto", "cpu", "cuda"}
        Where the graph is cleaned and kept. With ``"auto"`` that is where the data is.

    Examples
    --------
    >>> import gpunbt
    >>> gpunbt.as_graph([(7, 400_000_000), (7, 7)]).labels.tolist()
    [7, 400000000]
    """
    is_array = hasattr(weight, "__len__") and not isinstance(weight, str)
    name = None if is_array else weight
    options = ReadOptions(
        format, columns, header, bipartite, delimiter, encoding, member, name, combine, decimal, directed
    )
    with before_reading(device), using(holding(data).name):
        return load_graph(data, options, device, _row_weights(weight) if is_array else None)


def _row_weights(weight: Any) -> Any:
    """A set has no order, so it is left as it is, to be refused."""
    return weight if isinstance(weight, Set) else unwrapped(weight)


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
