"""The Graph type."""

import dataclasses
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpunbt._errors import InputError
from gpunbt._lazy import lazy
from gpunbt._options import counted
from gpunbt.backend import CPU, Array, Backend, holding, using
from gpunbt.graph._digraph import Digraph
from gpunbt.graph._size import GraphSize
from gpunbt.graph._topology import NODE_BITS, Topology
from gpunbt.io import Numbered, ReadOptions
from gpunbt.notes import READER, Note, Verb, fill, kinds, sentences


class Origin(NamedTuple):
    """How a Graph came from its input."""

    notes: tuple[Note, ...] = ()
    options: ReadOptions = ReadOptions()
    #: Whether the same input, read with its directions, would give other arcs than both ways of each edge.
    has_lost_directions: bool = False

    def noting(self, *notes: Note) -> "Origin":
        return self._replace(notes=(*self.notes, *notes))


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
    >>> g
    Graph(5 nodes, 3 edges)
    >>> g.notes
    ('dropped 1 reverse duplicate; to count the repeats as weights, give weight="count"',)
    >>> g.largest_component().labels.tolist()
    ['a', 'b', 'c']
    """

    def __init__(self, topology: Topology, labels: Array = None, origin: Origin | None = None) -> None:
        if not isinstance(topology, Topology):
            raise InputError("make a Graph with gpunbt.as_graph, gpunbt.read_graph or gpunbt.generate")
        self._home = topology
        self._copies = {topology.backend.name: topology}
        self._labels = Numbered(0, topology.n) if labels is None else labels
        self._origin = origin or Origin()

    @property
    def notes(self) -> tuple[str, ...]:
        return notes_for(self, READER)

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
        remarks = (kinds.REMARK(text=text) for text in self._home.notes)
        outside = kinds.OUTSIDE(nodes=self.n_nodes - part.n, edges=self.n_edges - part.n_edges)
        return Graph(part, labels, self._origin.noting(*remarks, outside))

    def _on(self, backend: Backend) -> Topology:
        """The graph in a device's memory. It is copied there once."""
        if backend.name not in self._copies:
            keys = backend.xp.asarray(self._home.backend.to_host(self._home.keys))
            self._copies.setdefault(backend.name, self._home.like(backend, self.n_nodes, keys, self._home.weights))
        return self._copies[backend.name]

    def __reduce__(self) -> tuple[Any, ...]:
        labels = self._labels if isinstance(self._labels, Numbered) else self.labels
        return _restore, (self._on(CPU).keys, labels, self._origin, self._home.weights, self.directed)

    def __repr__(self) -> str:
        edge = "weighted " * (self.weights is not None) + ("arc" if self.directed else "edge")
        return f"Graph({counted(self.n_nodes, 'node')}, {counted(self.n_edges, edge)})"


def records_of(graph: Graph) -> tuple[Note, ...]:
    return graph._origin.notes


def notes_for(graph: Graph, verb: Verb) -> tuple[str, ...]:
    """Return a graph's notes, whose advice names only the options that this verb has."""
    return sentences(records_of(graph), verb)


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


def without_labels(graph: Graph) -> Graph:
    """Return the same graph with its nodes numbered from 0, and with notes that read the same.

    It pickles with no object of the user's, so a process that cannot import the labels' class can still take it.
    """
    origin = graph._origin
    own_options = [name for name, value in origin.options.given().items() if not _is_plain(value)]
    notes = tuple(map(_with_plain_facts, origin.notes))
    return Graph(graph._home, None, origin._replace(notes=notes, options=origin.options.without(own_options)))


def _with_plain_facts(note: Note) -> Note:
    """Return the note itself if its facts are plain, and else one whose templates have been filled in."""
    kind, facts = note
    if _is_plain(facts):
        return note
    sentence = fill(kind.sentence, facts)
    if not isinstance(kind.value, str):
        return dataclasses.replace(kind, sentence="{sentence}")(sentence=sentence)
    filled = dataclasses.replace(kind, sentence="{sentence}", value="{value}")
    return filled(sentence=sentence, value=fill(kind.value, facts))


def _is_plain(value: Any) -> bool:
    """Return whether a value is made of Python's and NumPy's own types. A subclass may be the user's."""
    if type(value) is dict:
        return all(map(_is_plain, value.items()))
    if type(value) in (list, tuple):
        return all(map(_is_plain, value))
    is_numpy_number = isinstance(value, np.number) and type(value).__module__ == "numpy"
    return is_numpy_number or value is None or type(value) in (str, int, float, bool)


def _restore(keys: Array, labels: Array, origin: Any, weights: Array = None, directed: bool = False) -> Graph:
    if not isinstance(origin, Origin):  # a Graph that version 0.2 pickled has only its sentences
        origin = Origin(tuple(kinds.REMARK(text=text) for text in origin), has_lost_directions=not directed)
    return Graph((Digraph if directed else Topology)(CPU, len(labels), keys, weights), labels, origin)
