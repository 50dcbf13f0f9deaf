"""The Graph type."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpunbt._errors import InputError
from gpunbt._lazy import lazy
from gpunbt._options import counted
from gpunbt.backend import CPU, Array, Backend, holding, using
from gpunbt.graph._digraph import Digraph
from gpunbt.graph._size import GraphSize
from gpunbt.graph._topology import NODE_BITS, Topology
from gpunbt.io import Numbered


class Graph:
    """A simple graph that keeps the user's node labels.

    Make one with `read_graph`, `as_graph` or `generate`. It never changes, and it remembers the structure
    that it has worked out, so reuse it across calls.

    Attributes
    ----------
    n_nodes, n_edges : int
    directed : bool
        Whether each edge is an arc, from its first end to its second.
    labels : numpy.ndarray
        The label of each node.
    edges : numpy.ndarray
        Shape (n_edges, 2): the two ends of each edge, as positions in `labels`.
    weights : numpy.ndarray or None
        The weight of each of `edges`, if ``weight=`` was given.
    notes : tuple of str
        What was ignored or dropped on the way from the input.

    Examples
    --------
    >>> import gpunbt
    >>> g = gpunbt.as_graph([("a", "b"), ("b", "a"), ("b", "c"), ("x", "y")])
    >>> g, g.notes
    (Graph(5 nodes, 3 edges), ('dropped 1 reverse duplicate',))
    >>> g.largest_component().labels.tolist()
    ['a', 'b', 'c']
    """

    def __init__(self, topology: Topology, labels: Array = None, notes: Iterable[str] = ()) -> None:
        if not isinstance(topology, Topology):
            raise InputError("make a Graph with gpunbt.as_graph, gpunbt.read_graph or gpunbt.generate")
        self._home = topology
        self._copies = {topology.backend.name: topology}
        self._labels = Numbered(0, topology.n) if labels is None else labels
        self.notes = tuple(notes)

    @property
    def n_nodes(self) -> int:
        return self._home.n

    @property
    def directed(self) -> bool:
        return self._home.directed

    @property
    def n_edges(self) -> int:
        return self._home.n_edges

    @lazy
    def labels(self) -> NDArray[Any]:
        labels = self._labels[np.arange(self.n_nodes)] if isinstance(self._labels, Numbered) else self._labels
        labels = holding(labels).to_host(labels).view()
        labels.flags.writeable = False
        return labels

    @property
    def edges(self) -> NDArray[np.int64]:
        keys = self._on(CPU).keys
        return np.column_stack((keys >> NODE_BITS, keys & (2**NODE_BITS - 1)))

    @property
    def weights(self) -> NDArray[np.float64] | None:
        if self._home.weights is None:
            return None
        weights = self._home.weights.view()
        weights.flags.writeable = False
        return weights

    def largest_component(self) -> "Graph":
        """The component with most nodes. A tie goes to more edges, then to the earliest node.

        Directions are ignored in finding it.
        """
        with using(self._home.backend.name) as backend:
            part, nodes = self._home.largest_component()
            if part is self._home:
                return self
            labels = self._labels[backend.to_host(nodes) if holding(self._labels) is CPU else nodes]
        outside = outside_note(self.n_nodes - part.n, self.n_edges - part.n_edges)
        return Graph(part, labels, (*self.notes, *self._home.notes, outside))

    def _on(self, backend: Backend) -> Topology:
        """The graph in a device's memory. It is copied there once."""
        if backend.name not in self._copies:
            keys = backend.xp.asarray(self._home.backend.to_host(self._home.keys))
            self._copies.setdefault(backend.name, self._home.like(backend, self.n_nodes, keys, self._home.weights))
        return self._copies[backend.name]

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self._on(CPU).keys, self.labels, self.notes, self._home.weights, self.directed)

    def __repr__(self) -> str:
        edge = "weighted " * (self.weights is not None) + ("arc" if self.directed else "edge")
        return f"Graph({counted(self.n_nodes, 'node')}, {counted(self.n_edges, edge)})"


def outside_note(nodes: int, edges: int) -> str:
    return f"using the largest component; {counted(nodes, 'node')} and {counted(edges, 'edge')} lie outside it"


def on_device(graph: Graph, backend: Backend) -> Topology:
    """A graph's nodes and edges in a device's memory."""
    return graph._on(backend)


def size_of(graph: Graph) -> GraphSize:
    return GraphSize(graph.n_nodes, graph.n_edges, graph.directed, is_weighted(graph), graph._home.backend is not CPU)


def is_weighted(graph: Graph) -> bool:
    """Whether any weight is other than 1."""
    return graph._home.is_weighted


def first_labels(graph: Graph, count: int) -> list[Any]:
    """Without making them all."""
    labels = graph._labels if isinstance(graph._labels, Numbered) else graph.labels
    return labels[np.arange(min(count, graph.n_nodes))].tolist()


def _restore(
    keys: Array, labels: Array, notes: tuple[str, ...], weights: Array = None, directed: bool = False
) -> Graph:
    return Graph((Digraph if directed else Topology)(CPU, len(labels), keys, weights), labels, notes)
