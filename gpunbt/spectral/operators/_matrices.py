"""The explicit matrices B^(g) and M. Each is counted before it is built."""

import functools
import numbers
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from gpunbt._errors import InputError, MemoryLimitError
from gpunbt._options import format_size, parse_size, rate_of, whole_number
from gpunbt.backend import Array, Backend, before_reading, choose_any_gpu
from gpunbt.graph import (
    LONGEST_ROW,
    Graph,
    Topology,
    Triangles,
    as_graph,
    notes_for,
    on_device,
    refuse_weights_and_directions,
)
from gpunbt.notes import ON_ANY_GRAPH, ON_PLAIN_GRAPHS, Verb
from gpunbt.spectral.operators._trie import CycleTrie, count_states

_MAX_ROWS = 2**31 - 1
#: Paths are counted with the cycle trie.
_FAMILIES = ("graphs", "high orders", "matrices")
#: The largest trie worth building only to count paths.
_COUNTING_STATES = 8_000_000


def nonbacktracking_matrix(
    graph: Any,
    *,
    weight: Any = None,
    combine: str | None = None,
    directed: bool = False,
    order: int = 2,
    p: float | None = None,
    return_paths: bool = False,
    memory_limit: float | str | None = None,
    device: str = "auto",
    threads: int | None = None,
) -> Any:
    """The sparse matrix B^(g), whose rows and columns are the directed paths of g edges.

    An entry is 1 where one path continues into another to make a path of g + 1 edges. Paths are in
    lexicographic order of their nodes' positions in ``graph.labels``.

    Parameters
    ----------
    graph
        Anything that `as_graph` takes.
    weight, combine, directed
        As for `as_graph`. A `Graph` keeps its weights and directions.
    order : int
    p : float, optional
        Give each entry the probability of its new edge, 1 − (1 − p)^weight, in place of 1. A weighted graph needs it.
    return_paths : bool
        Also return the path of each row: a NumPy array of node labels, of shape (rows, order + 1).
    memory_limit, device, threads
        As for `spectral_radius`.

    Returns
    -------
    scipy.sparse.csr_array, or cupyx.scipy.sparse.csr_matrix on a GPU
        Its attribute ``notes`` says what was ignored or dropped from the input.

    Raises
    ------
    MemoryLimitError
        Before anything is built, with the size that the matrix needs.

    Examples
    --------
    >>> import gpunbt
    >>> B, paths = gpunbt.nonbacktracking_matrix([("a", "b"), ("b", "c")], order=1, return_paths=True)
    >>> B.shape, B.nnz, paths.tolist()
    ((4, 4), 2, [['a', 'b'], ['b', 'a'], ['b', 'c'], ['c', 'b']])
    """
    order, limit = whole_number("order", order), parse_size(memory_limit)
    build = functools.partial(_nonbacktracking, order=order, p=p, return_paths=return_paths, limit=limit)
    reading = {"weight": weight, "combine": combine, "directed": directed}
    return _built(build, graph, reading, ON_ANY_GRAPH, device, threads)


def _built(
    build: Callable[[Graph, Backend], Any],
    data: Any,
    reading: dict[str, Any],
    verb: Verb,
    device: str,
    threads: int | None,
) -> Any:
    """A matrix on another device has another type, so a warning as well as a note says why it is not on the GPU."""
    with before_reading(device, threads):
        graph = as_graph(data, **reading, device=device)
        placement = choose_any_gpu(_FAMILIES, device)
        matrix = placement.run(lambda: build(graph, placement.backend))
    for note in placement.notes:
        warnings.warn(note, stacklevel=3)
    sparse = matrix[0] if isinstance(matrix, tuple) else matrix
    sparse.notes = (*notes_for(graph, verb), *placement.notes)
    return matrix


def _nonbacktracking(
    graph: Graph, backend: Backend, order: int, p: float | None, return_paths: bool, limit: int | None
) -> Any:
    topology, xp = on_device(graph, backend), backend.xp
    values = _chances(topology, p)
    _check_paths(topology, order, return_paths, backend.budget(limit))
    # At each length: the offsets of each path's extensions, and the suffix of each extension.
    offsets, columns = topology.adjacency.indptr.copy(), topology.adjacency.indices.copy()
    first = last = xp.arange(topology.n, dtype=np.int32)
    paths = last[:, None]
    for _ in range(order):
        parent = xp.empty(columns.size, dtype=np.int32)
        backend.launch("row_numbers", backend.rows(offsets), offsets=offsets, rows=parent)
        first, last = first[parent], last[columns]
        if return_paths:
            paths = xp.concatenate((paths[parent], last[:, None]), axis=1)
        known = {"first": first, "last": last, "suffix": columns, "shorter": offsets}
        counts = xp.empty(columns.size, dtype=np.int64)
        backend.launch("count_extensions", counts.size, counts=counts, work=8 * counts.size, **known)
        offsets = backend.running_sum(counts)
        columns = xp.empty(int(offsets[-1]), dtype=np.int32)
        backend.launch("extend_paths", backend.rows(offsets), offsets=offsets, longer_suffix=columns, **known)
        values = None if values is None else values[columns]
        if not counts.size:
            paths = xp.empty((0, order + 1), dtype=np.int32)
            break
    matrix = backend.csr_matrix(xp.ones(columns.size, dtype=np.float64) if values is None else values, columns, offsets)
    return (matrix, graph.labels[backend.to_host(paths)]) if return_paths else matrix


def _chances(graph: Topology, p: float | None) -> Array:
    """The probability of each arc, or None for a matrix of ones."""
    if p is None:
        if graph.is_weighted:
            raise InputError("the matrix of a weighted graph depends on the occupation probability; give p")
        return None
    if isinstance(p, bool) or not isinstance(p, numbers.Real) or not 0 <= p <= 1:
        raise InputError(f"p must be a probability from 0 to 1, got {p!r}")
    xp, weights = graph.backend.xp, graph.weights if graph.is_weighted else np.ones(graph.n_edges)
    edges = graph.adjacency.by_arc(graph.keys, xp.arange(graph.n_edges, dtype=np.int64))
    return xp.asarray(-np.expm1(-rate_of(float(p)) * weights))[edges]


def reduced_matrix(
    graph: Any,
    *,
    weight: Any = None,
    combine: str | None = None,
    directed: bool = False,
    memory_limit: float | str | None = None,
    device: str = "auto",
    threads: int | None = None,
) -> Any:
    """The paper's 8E × 8E matrix M, which has the non-zero eigenvalues of B^(2).

    It may also have −1 and (1 ± √3 i)/2. Each of its four blocks is indexed as the rows of
    ``nonbacktracking_matrix(graph, order=1)``. Options, result and errors are as for that function, but `weight`,
    `combine` and `directed` are refused.

    Examples
    --------
    >>> import gpunbt
    >>> gpunbt.reduced_matrix([(0, 1), (1, 2), (2, 0)]).shape
    (24, 24)
    """
    refuse_weights_and_directions("M", weight, combine, directed)
    build = functools.partial(_reduced, limit=parse_size(memory_limit))
    return _built(build, graph, {}, ON_PLAIN_GRAPHS, device, threads)


def _reduced(graph: Graph, backend: Backend, limit: int | None) -> Any:
    topology, xp = on_device(graph, backend), backend.xp
    if topology.directed:
        raise InputError("M is not defined for a directed graph; use nonbacktracking_matrix")
    if topology.is_weighted:
        raise InputError("M needs one probability for all edges, so it takes no weights; use nonbacktracking_matrix")
    indptr, indices = topology.adjacency.indptr, topology.adjacency.indices
    arcs, onward = indices.size, topology.degrees[indices].astype(np.int64) - 1
    if int(topology.degrees.max()) >= LONGEST_ROW:  # M has two entries for each wedge
        least = 2 * topology.n_wedges
        _refuse("M", 4 * arcs, least, _matrix_bytes(4 * arcs, least), backend.budget(limit), "at least ")
    triangles = Triangles(topology.keys, topology.adjacency).counts
    top = 2 * onward + (triangles != 1)
    entries = int(top.sum()) + 3 * arcs
    _refuse("M", 4 * arcs, entries, _matrix_bytes(4 * arcs, entries), backend.budget(limit))
    offsets = backend.running_sum(xp.concatenate((top, xp.ones(3 * arcs, dtype=np.int64))))
    columns, values = xp.empty(entries, dtype=np.int32), xp.ones(entries, dtype=np.float64)
    columns[entries - 3 * arcs :] = xp.arange(3 * arcs, dtype=np.int32)  # the three identity blocks
    rows = {"indptr": indptr, "indices": indices, "tails": topology.tails(), "triangles": triangles, "arcs": arcs}
    backend.launch("fill_reduced_row", arcs, offsets=offsets, columns=columns, values=values, work=10 * entries, **rows)
    return backend.csr_matrix(values, columns, offsets)


def _matrix_bytes(rows: float, entries: float) -> float:
    return 12 * rows + (12 if entries <= _MAX_ROWS else 20) * entries  # past 2³¹, columns are widened


def _refuse(name: str, rows: float, entries: float, size: float, budget: int, bound: str = "") -> None:
    if size > budget or rows > _MAX_ROWS:
        limit = format_size(budget) if size > budget else f"{_MAX_ROWS:,} rows"
        rows_text, entries_text = (f"{count:,.0f}" if count < 1e15 else f"{count:.3g}" for count in (rows, entries))
        raise MemoryLimitError(
            f"{name} has {bound}{rows_text} rows and {entries_text} entries, and needs {bound}{format_size(size)}; "
            f"the limit is {limit}. spectral_radius does not form it"
        )


def _check_paths(graph: Topology, order: int, return_paths: bool, budget: int) -> None:
    """Count paths as walks of rising order: an upper bound at first, and exact at the order itself."""
    longest = min(order + 1, graph.n)
    counts, exact = _walk_counts(graph, None, longest), order <= 1
    if order == 2 and longest == 3 and not graph.directed:
        counts[3], exact = counts[3] - 6 * graph.core.triangles.total, True
    for counted_order in range(2, longest + 2):
        rows, entries = (counts[k] if k < graph.n else 0 for k in (order, order + 1))
        widest = max(counts[: order + 1])
        size = _matrix_bytes(rows, entries) + widest * (36 + return_paths * 16 * longest)
        if size <= budget and widest <= _MAX_ROWS:
            return
        states = None if exact else count_states(graph, counted_order, _COUNTING_STATES)
        if states is None:
            break
        counts = _walk_counts(graph, CycleTrie(graph, counted_order, states), longest)
        exact = counted_order >= longest - 1
    _refuse(
        f"B^({order})",
        max(rows, widest * (widest > _MAX_ROWS)),
        entries,
        size,
        budget,
        "" if exact else "up to ",
    )


def _walk_counts(graph: Topology, trie: CycleTrie | None, longest: int) -> list[float]:
    """How many walks of the trie's order (by default, 1) have 0, 1, …, `longest` edges."""
    xp = graph.backend.xp
    trie = trie or CycleTrie(graph, 1, count_states(graph, 1, _MAX_ROWS))
    x: Array = xp.ones(trie.size, dtype=np.float64)
    y: Array = xp.empty(trie.size, dtype=np.float64)
    counts = [float(graph.n)]
    while len(counts) <= longest and 0 < counts[-1] < 1e100:
        trie.apply(x, y)
        x, y = y, x
        counts.append(float(trie.node_scores(x).sum()))
    return counts + counts[-1:] * (longest + 1 - len(counts))
