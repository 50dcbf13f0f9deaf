"""From what the user names to single graphs: folders become their files, and grids and functions their draws."""

import os
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from gpunbt._errors import InputError
from gpunbt.graph import Graph, is_frame, is_function, is_spec, is_stream, sort_out
from gpunbt.io import is_companion
from gpunbt.sweep._grids import check_count, draws
from gpunbt.sweep._sources import Call, takes_seed_by_name


class Entry(NamedTuple):
    """One graph, not yet opened."""

    name: str
    #: What `Opener.open` takes.
    item: Any
    #: The name of the user's list or function that it belongs to.
    point: str | None = None
    #: Whether ``replicates`` applied to it.
    is_replicate: bool = False
    #: About this sweep, and so not stored.
    note: str = ""


class Expansion(NamedTuple):
    """How many graphs a name stands for."""

    #: For each point of a grid.
    replicates: int
    #: For each function.
    seeds: Sequence[int]
    #: The paths that a folder is searched without.
    skip: Collection[Path] = ()
    #: Whether a stream may be looked into, which may use it up.
    may_iterate: bool = True

    @classmethod
    def of(cls, replicates: int, skip: Collection[Path] = ()) -> "Expansion":
        return cls(replicates, range(replicates), skip)


def entries(graphs: Any, expansion: Expansion) -> Iterator[Entry]:
    """Yield each graph of a sweep."""
    for name, item in _named(graphs):
        yield from entries_of(name, item, expansion)


def count_entries(graphs: Any, expansion: Expansion) -> int | None:
    """Return how many graphs there are, or None if counting would use up an iterator.

    Counting also finds a mistake in the last grid now, and not in the morning.
    """
    if isinstance(graphs, Iterator):
        return None
    are_open = [is_stream(entry.item) for entry in entries(graphs, expansion._replace(may_iterate=False))]
    return None if any(are_open) else len(are_open)


def entries_of(name: str, item: Any, expansion: Expansion) -> Iterator[Entry]:
    """Yield the graphs of one item."""
    if isinstance(item, str | os.PathLike):
        yield from _of_text(name, item, expansion)
        return
    if is_function(item):
        is_by_name = takes_seed_by_name(item)
        check_count(len(expansion.seeds))
        for seed in expansion.seeds:
            yield Entry(f"{name}/seed={seed}", Call(item, seed, is_by_name), point=name, is_replicate=True)
        return
    is_group = False
    if expansion.may_iterate or not is_stream(item):
        item, is_group = sort_out(item)
    if not is_group:
        yield Entry(name, item)
        return
    for own, member in _members(item):
        for entry in entries_of(own, member, expansion):
            yield entry._replace(name=f"{name}/{entry.name}", point=name)


def _members(group: Any) -> Iterator[tuple[str, Any]]:
    """Yield each with its key or its position. A file or a generator needs neither, as it has a name."""
    if isinstance(group, Mapping):
        yield from ((str(key), member) for key, member in group.items())
    else:
        yield from (("" if isinstance(member, str | os.PathLike) else str(k), member) for k, member in enumerate(group))


def _of_text(name: str, text: str | os.PathLike[str], expansion: Expansion) -> Iterator[Entry]:
    prefix = f"{name}/" if name else ""
    if is_spec(text):
        for draw, note in draws(str(text), expansion.replicates):
            yield Entry(prefix + draw.spec, draw, None, True, note)
    elif (folder := Path(text).expanduser()).is_dir():
        found = list(_files(folder, expansion.skip))
        if not found:
            raise InputError(f"{text}: the folder holds no graph files")
        yield from (Entry(prefix + path.relative_to(folder).as_posix() if name else str(path), path) for path in found)
    elif text == "-":
        raise InputError("a sweep cannot read standard input; save the graph to a file")
    else:
        yield Entry(name or os.fspath(text), text)


def _named(graphs: Any) -> Iterator[tuple[str, Any]]:
    """Yield each item, with the name that the user gave it or, for an object, its position."""
    is_networkx = type(graphs).__module__.partition(".")[0] == "networkx"
    if is_networkx or isinstance(graphs, str | os.PathLike | Graph) or is_frame(graphs):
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


def _files(folder: Path, skip: Collection[Path]) -> Iterator[Path]:
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"{folder}: cannot be listed: {error.strerror}") from error
    for path in paths:
        if is_companion(path.name) or path.resolve() in skip:
            continue
        if not path.is_dir():
            yield path
        elif path.resolve() not in (parent.resolve() for parent in path.absolute().parents):  # a link may loop
            yield from _files(path, skip)
