"""Where one graph of a sweep comes from. `Opener` asks which kind it is, and all other code sees a `Source`."""

import contextlib
import hashlib
import inspect
import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gpunbt._errors import GpunbtError, InputError, MissingFileError, NoEdgesError
from gpunbt._lazy import lazy
from gpunbt.graph import (
    SMALL_EDGES,
    Graph,
    GraphSize,
    Growth,
    as_keys,
    build,
    for_generators,
    is_spec,
    load_among_files,
    load_table,
    records_of,
    size_of,
    without_labels,
)
from gpunbt.io import EdgeTable, ReadOptions, is_konect_name, read_bytes, telling_suffix
from gpunbt.notes import Note, kinds
from gpunbt.sweep._columns import Row
from gpunbt.sweep._grids import Draw, point_of
from gpunbt.sweep._old_notes import in_a_key

#: A file is taken to hold so many bytes for each edge, and edges for each node.
_BYTES_PER_EDGE = 8
_EDGES_PER_NODE = 4
#: For a download, and for a graph that will end in an error.
_UNKNOWN_EDGES = 1000


class Call(NamedTuple):
    """The graph that a user's function will make."""

    function: Callable[..., Any]
    seed: int
    is_by_name: bool

    def make(self) -> Any:
        try:
            return self.function(seed=self.seed) if self.is_by_name else self.function(self.seed)
        except Exception as error:  # one graph must not end a night's sweep, whatever its function raises
            raise InputError(f"its function raised {type(error).__name__}: {error}") from error


def takes_seed_by_name(function: Callable[..., Any]) -> bool:
    """Return whether it is given ``seed=``. Raise if it cannot be called with a seed alone."""
    try:
        signature = inspect.signature(function)
    except ValueError:  # a compiled function
        return False
    named = signature.parameters.get("seed")
    try:
        if named is None or named.kind is named.POSITIONAL_ONLY:
            with contextlib.suppress(TypeError):  # it may still take any keyword
                signature.bind(0)
                return False
        signature.bind(seed=0)
    except TypeError as error:
        raise InputError(f"a function that makes graphs must take a seed, and need nothing else: {error}") from None
    return True


class Outline(NamedTuple):
    """A graph as a batch takes it, before any cleaning."""

    nodes: int
    #: Sorted keys, or the `Growth` that a kernel makes them from.
    edges: Any
    notes: Sequence[Note] = ()


class Source(ABC):
    """One graph, whose content is fixed. It travels to the worker that loads it."""

    #: The SHA-256 of the content.
    digest: str
    #: That under which formats 1 to 3 stored it, if it differs.
    earlier_digest: str | None = None
    #: On the options of reading that mean nothing to it.
    unused: Sequence[Note] = ()
    #: The seed that a user's function made it from.
    seed: int | None = None
    #: Whether it takes reading and cleaning to have its edges.
    needs_reading = True
    #: The nodes and edges that it holds in memory until its rows are made.
    held_items = 0
    reading = ReadOptions()

    @abstractmethod
    def load(self, device: str) -> Graph: ...

    @property
    def columns(self) -> Row:
        """What its rows say about its making."""
        return {"graph_seed": self.seed}

    @property
    def size(self) -> GraphSize:
        """Its size, or a guess that needs no reading."""
        return self._size_for(_UNKNOWN_EDGES)

    @property
    def may_be_read_otherwise(self) -> bool:
        """Whether another version of gpunbt may have swept another graph under the same digest."""
        return self.reading.weight is not None or bool(self.reading.directed)

    def outline(self, suits_a_batch: Callable[[int, int], bool]) -> Outline | None:
        """Return its edges if a batch can take them without `load`. The test is given the nodes and the edges."""
        return None

    def _size_for(self, edges: int, nodes: int | None = None) -> GraphSize:
        nodes = edges // _EDGES_PER_NODE if nodes is None else nodes
        return GraphSize(nodes, edges, bool(self.reading.directed), self.reading.weight is not None)

    def _built(self, table: EdgeTable, device: str) -> Graph:
        """A small graph is cleaned on the CPU, where a launch costs least."""
        return build(table, "cpu" if len(table.pairs) <= 2 * SMALL_EDGES else device, self.reading)


def _sha256(*parts: bytes) -> str:
    digest = hashlib.sha256()
    for part in parts:
        digest.update(part)
    return digest.hexdigest()


class _Generated(Source):
    needs_reading = False

    def __init__(self, draw: Draw, reading: ReadOptions, unused: Sequence[Note]) -> None:
        self.draw = draw
        self.reading = reading
        self.unused = unused
        self.digest = _sha256(draw.spec.encode())

    def load(self, device: str) -> Graph:
        return self._built(load_table(self.draw.spec, self.reading), device)

    @property
    def columns(self) -> Row:
        row: Row = {"generator": self.draw.spec}
        try:
            return row | point_of(self.draw.point).columns | {"graph_seed": self.draw.checked_seed}
        except GpunbtError:  # values that the model refuses may not suit their columns either
            return row

    @property
    def size(self) -> GraphSize:
        try:
            recipe = point_of(self.draw.point).recipe
        except (GpunbtError, TypeError, ValueError):
            return super().size
        return self._size_for(recipe.edges, recipe.nodes)

    def outline(self, suits_a_batch: Callable[[int, int], bool]) -> Outline | None:
        recipe = point_of(self.draw.point).recipe
        is_plain = self.reading.weight is None and not self.reading.directed
        if not (is_plain and suits_a_batch(recipe.nodes, recipe.edges)):
            return None
        made = recipe.make(self.draw.checked_seed)
        if isinstance(made, Growth):
            return Outline(recipe.nodes, made)
        return Outline(recipe.nodes, as_keys(made), () if len(made) else [kinds.NO_EDGES()])


class _File(Source):
    def __init__(self, given: str | os.PathLike[str], reading: ReadOptions) -> None:
        self.given = os.fspath(given)
        self.path = Path(given).expanduser().absolute()  # a worker may run in another folder
        self.reading = reading
        content = read_bytes(self.path)
        self.length = len(content)
        #: That of a pipe, which can be read only once.
        self.content = None if self.path.is_file() else content
        self.digest = self._digest_of(content)
        if telling_suffix(self.given):
            self.earlier_digest = _sha256(content)

    def _digest_of(self, content: bytes) -> str:
        suffix = telling_suffix(self.given)
        return _sha256(content, b"\0" + suffix.encode() if suffix else b"")

    def load(self, device: str) -> Graph:
        return self._built(load_table(self.given, self.reading, self._read_again()), device)

    def _read_again(self) -> bytes:
        if self.content is not None:
            return self.content
        try:
            content = read_bytes(self.path)
        except InputError as error:
            raise InputError(f"{self.path}: {error}, on the worker; workers must see the driver's files") from error
        if self._digest_of(content) != self.digest:
            raise InputError(f"{self.given}: the file changed during the sweep, or differs on the worker")
        return content

    @property
    def size(self) -> GraphSize:
        return self._size_for(self.length // _BYTES_PER_EDGE)

    @property
    def may_be_read_otherwise(self) -> bool:
        return True


class _Download(Source):
    def __init__(self, name: str, reading: ReadOptions) -> None:
        self.name = name
        self.reading = reading
        self.digest = _sha256(name.encode())

    def load(self, device: str) -> Graph:
        return self._built(load_table(self.name, self.reading), device)


class _Object(Source):
    needs_reading = False

    def __init__(self, data: Any, reading: ReadOptions) -> None:
        graph, self.unused = load_among_files(data, reading)
        self.graph = without_labels(graph)  # no row has them, and a worker may not know their class
        self.held_items = size_of(graph).items
        self.digest = _sha256(
            graph.edges.tobytes(),
            repr((graph.n_nodes, in_a_key(records_of(graph), data))).encode(),
            b"arcs" if graph.directed else b"",
            b"" if graph.weights is None else graph.weights.tobytes(),
        )

    def load(self, device: str) -> Graph:
        return self.graph

    @property
    def size(self) -> GraphSize:
        return size_of(self.graph)._replace(is_on_gpu=False)

    @property
    def may_be_read_otherwise(self) -> bool:
        return self.graph.directed or self.graph.weights is not None


class _Unreadable(Source):
    def __init__(self, name: str, error: GpunbtError) -> None:
        kind = MissingFileError if isinstance(error, MissingFileError) else InputError
        self.error = kind(f"{name}: {error}")
        self.digest = _sha256(name.encode(errors="replace"))

    def load(self, device: str) -> Graph:
        raise self.error


class Opener:
    """Makes the sources of one sweep."""

    def __init__(self, reading: ReadOptions) -> None:
        self.reading = reading

    @lazy
    def _for_generators(self) -> tuple[ReadOptions, list[Note]]:
        return for_generators(self.reading)

    def open(self, name: str, item: Any, is_draw: bool = False) -> Source:
        """Return the source of a `Draw`, a `Call`, a file's name or an object. Bad input fails when it is loaded.

        An object without edges is bad input, unless it `is_draw` from an ensemble: then it does not percolate.
        """
        try:
            source = self._source_of(item)
        except NoEdgesError as error:
            source = _Object(_edgeless(self.reading), ReadOptions()) if is_draw else _Unreadable(name, error)
        except GpunbtError as error:
            source = _Unreadable(name, error)
        if isinstance(item, Call):
            source.seed = item.seed
        return source

    def _source_of(self, item: Any) -> Source:
        if isinstance(item, Draw):
            return _Generated(item, *self._for_generators)
        if isinstance(item, Call):
            return self._source_of(item.make())
        if isinstance(item, str) and is_konect_name(item):
            return _Download(item, self.reading)
        if isinstance(item, str | os.PathLike) and not is_spec(item):
            return _File(item, self.reading)
        return _Object(item, self.reading)


def _edgeless(reading: ReadOptions) -> Graph:
    """Return the largest component of any graph without edges."""
    table = EdgeTable.numbered(np.empty((0, 2), dtype=np.int64), 1, first=0).directing(False)
    return build(table.noting(kinds.NO_EDGES()), "cpu", ReadOptions(directed=reading.directed))
