"""From what the user names to tasks, each with a key of its content and parameters."""

import dataclasses
import hashlib
import json
import os
from collections.abc import Collection, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from gpunbt._errors import GpunbtError, InputError
from gpunbt._lazy import lazy
from gpunbt._wording import is_command
from gpunbt.backend import DEVICES
from gpunbt.graph import Graph, for_generators, is_spec, load_among_files, records_of
from gpunbt.io import ReadOptions, is_companion, is_konect_name, read_bytes
from gpunbt.notes import ON_ANY_GRAPH, Note, sentences
from gpunbt.report import Options
from gpunbt.sweep._grids import Draw, draws
from gpunbt.sweep._keys import key_of, with_device
from gpunbt.sweep._old_notes import in_a_key


@dataclasses.dataclass(frozen=True)
class Settings:
    """What a sweep applies to every graph."""

    options: Options
    reading: ReadOptions
    #: Whether notes and errors name flags. A worker cannot tell by itself.
    is_command: bool = dataclasses.field(default_factory=is_command)

    @lazy
    def json(self) -> str:
        return json.dumps({**self.options.to_dict(), "read_options": self.reading.given()}, sort_keys=True)

    @lazy
    def for_generators(self) -> tuple[ReadOptions, str]:
        """The options of reading that apply to a generated graph, and a note on any others."""
        reading, notes = for_generators(self.reading)
        return reading, _joined(notes)

    @lazy
    def json_with_other_devices(self) -> list[str]:
        return [with_device(self.json, device) for device in DEVICES if device != self.options.device]


class Source(NamedTuple):
    """One graph, not yet opened: a `Draw`, a file's name, or an object."""

    name: str
    data: Any
    #: About this sweep, and so not stored.
    note: str = ""


class Task(NamedTuple):
    position: int
    name: str
    #: A `Draw`, KONECT's name, an absolute path, a Graph, or the error that already spoils the task.
    data: Any
    #: The SHA-256 of the content.
    digest: str
    key: str
    #: On the options that did not apply to it. It is about this sweep, and so not stored.
    note: str = ""


def expand(graphs: Any, replicates: int, skip: Collection[Path]) -> Iterator[Source]:
    """Folders become their files, and grids their points."""
    for name, item in _named(graphs):
        if is_spec(item):
            yield from (
                Source(f"{name}/" * bool(name) + draw.spec, draw, note) for draw, note in draws(item, replicates)
            )
        elif isinstance(item, str | os.PathLike) and Path(item).expanduser().is_dir():
            folder = Path(item).expanduser()
            found = list(_files(folder, skip))
            if not found:
                raise InputError(f"{item}: the folder holds no graph files")
            yield from (
                Source(f"{name}/{path.relative_to(folder).as_posix()}" if name else str(path), path) for path in found
            )
        elif isinstance(item, str) and item == "-":
            raise InputError("a sweep cannot read standard input; save the graph to a file")
        else:
            yield Source(name or os.fspath(item), item)


def prepare(position: int, source: Source, settings: Settings) -> Task:
    data, content, note = source.data, hashlib.sha256(), ""
    try:
        if isinstance(data, Draw):
            content.update(data.spec.encode())
            note = settings.for_generators[1]
        elif isinstance(data, str) and is_konect_name(data):
            content.update(data.encode())
        elif isinstance(data, str | os.PathLike):
            data = Path(data).expanduser().absolute()  # a worker may run in another folder
            content.update(read_bytes(data))
        else:
            data, unused = load_among_files(data, settings.reading)
            note, notes = _joined(unused), in_a_key(records_of(data), source.data)
            content.update(data.edges.tobytes() + repr((data.n_nodes, notes)).encode() + b"arcs" * data.directed)
            content.update(b"" if data.weights is None else data.weights.tobytes())
    except GpunbtError as error:
        data = InputError(f"{source.name}: {error}")
        content.update(source.name.encode(errors="replace"))
    digest = content.hexdigest()
    return Task(position, source.name, data, digest, key_of(digest, settings.json), note)


def _joined(notes: list[Note]) -> str:
    return "; ".join(sentences(notes, ON_ANY_GRAPH))


def _named(graphs: Any) -> Iterator[tuple[str, Any]]:
    """Each item, with the name that the user gave it or, for an object, its position."""
    is_table = any(hasattr(type(graphs), name) for name in ("columns", "iloc")) and not _is_plain_series(graphs)
    if (
        type(graphs).__module__.partition(".")[0] == "networkx"
        or isinstance(graphs, str | os.PathLike | Graph)
        or is_table
    ):
        graphs = [graphs]
    elif isinstance(graphs, Mapping) and not hasattr(graphs, "shape"):
        yield from ((str(name), item) for name, item in graphs.items())
        return
    elif len(getattr(graphs, "shape", ())) == 2 or not isinstance(graphs, Iterable):
        graphs = [graphs]
    for position, item in enumerate(graphs):
        if isinstance(item, tuple) and item and all(isinstance(end, int | str) for end in item):
            raise InputError(f"item {position}, {item!r}, is an edge; to sweep one list of edges, pass [edges]")
        yield "" if isinstance(item, str | os.PathLike) else f"graph {position}", item


def _is_plain_series(graphs: Any) -> bool:
    """Return whether it is a Series of graphs or of paths. One on a MultiIndex is a graph."""
    return getattr(graphs, "ndim", 2) == 1 and getattr(graphs.index, "nlevels", 1) == 1


def _files(folder: Path, skip: Collection[Path]) -> Iterator[Path]:
    try:
        entries = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"{folder}: cannot be listed: {error.strerror}") from error
    for path in entries:
        if is_companion(path.name) or path.resolve() in skip:
            continue
        if not path.is_dir():
            yield path
        elif path.resolve() not in (parent.resolve() for parent in path.absolute().parents):  # a link may loop
            yield from _files(path, skip)
