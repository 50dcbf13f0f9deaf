"""The one door for every input: a file, a generator's name, an object or a Graph, with the options of reading."""

import os
from collections.abc import Callable
from typing import Any, TypeVar

from gpunbt._errors import InputError
from gpunbt._wording import option
from gpunbt.graph._build import as_arcs, build
from gpunbt.graph._graph import Graph
from gpunbt.graph._offers import refusal
from gpunbt.graph._specs import from_spec, is_spec
from gpunbt.graph.objects._read import Reader, object_reader
from gpunbt.io import FOR_ANY_INPUT, Doubt, EdgeTable, ReadOptions, UnfitOptions, file_reader, refuse_options
from gpunbt.notes import Note, kinds

T = TypeVar("T")


def load_graph(source: Any, options: ReadOptions, device: str, weights: Any = None) -> Graph:
    """`weights` is a number for each row, from the user."""
    if isinstance(source, Graph):
        return _read_again(source, options, device, weights)
    return build(load_table(source, options), device, options, weights)


def load_table(source: Any, options: ReadOptions, content: bytes | None = None) -> EdgeTable:
    """`content` is a file's, if it has been read."""
    if content is None and is_spec(source):
        _refuse_for_generators(options)
        return from_spec(str(source))
    is_file = isinstance(source, str | os.PathLike)
    return _settled(file_reader(source, content) if is_file else object_reader(source), options, is_file)


def _settled(read: Reader, options: ReadOptions, is_file: bool) -> EdgeTable:
    try:
        return read(options)
    except Doubt as doubt:
        raise refusal(doubt, lambda tried: build(read(tried), "cpu", tried), options, is_file) from None


def _refuse_for_generators(options: ReadOptions) -> ReadOptions:
    """Return the options, if they all apply to a generated graph."""
    refuse_options([name for name in options.given() if name not in FOR_ANY_INPUT], "a generated graph")
    return options


def for_generators(options: ReadOptions) -> tuple[ReadOptions, list[Note]]:
    """Return the options that apply to a generated graph, and a note on any others."""
    return _fitted(_refuse_for_generators, options)


def load_among_files(source: Any, options: ReadOptions) -> tuple[Graph, list[Note]]:
    """Return an object or a generated graph on the CPU, where the options are for files too; and `_fitted`'s notes."""
    if isinstance(source, Graph) or is_spec(source):
        return _fitted(lambda rest: load_graph(source, rest, "cpu"), options)
    read = object_reader(source)
    return _fitted(lambda rest: build(_settled(read, rest, False), "cpu", rest), options)


def _fitted(read: Callable[[ReadOptions], T], options: ReadOptions) -> tuple[T, list[Note]]:
    """Return what is read without the options that mean nothing to it, and a note on each such."""
    notes: list[Note] = []
    while True:
        try:
            return read(options), notes
        except UnfitOptions as unfit:
            notes.append(kinds.OPTIONS_UNUSED(names=", ".join(map(option, unfit.names)), what=unfit.what))
            options = options.without(unfit.names)


def _read_again(graph: Graph, options: ReadOptions, device: str, weights: Any) -> Graph:
    """An option that the Graph was read with holds already. Of the others, it can take only directions and weights."""
    origin = graph._origin
    new = [name for name, value in options.given().items() if value != getattr(origin.options, name)]
    refuse_options([name for name in new if name not in FOR_ANY_INPUT], "a Graph, which has been read already")
    if "weight" in new:
        raise InputError(
            f"a Graph has no column {options.weight!r}; give weight= when it is read, or a number for each of its edges"
        )
    if "combine" in new and weights is None:
        raise InputError("combine is a rule for weights, so it needs weight= and is given when the graph is read")
    if options.directed and origin.has_lost_directions:
        raise InputError("this Graph has lost its directions; give directed=True when it is read")
    if weights is not None:
        notes = [note for note in origin.notes if note.kind != kinds.DROPPED_REPEATS]
        notes += [kinds.DROPPED(**note.facts) for note in origin.notes if note.kind == kinds.DROPPED_REPEATS]
        table = EdgeTable(graph.edges, graph.labels, notes)
        table.two_way = not (graph.directed or origin.has_lost_directions)
        graph = build(table, device, ReadOptions(combine=options.combine, directed=graph.directed), weights)
    return as_arcs(graph) if options.directed and not graph.directed else graph


def refuse_weights_and_directions(what: str, weight: Any, combine: Any, directed: Any, decimal: Any = None) -> None:
    """Refuse, by name, the options that `what` is not defined for."""
    for name, value in (("weight", weight), ("combine", combine), ("decimal", decimal)):
        if value is not None:
            raise InputError(f"{what} takes no weights; leave out {option(name)}")
    if directed:
        raise InputError(f"{what} is not defined for a directed graph; leave out {option('directed', True)}")
