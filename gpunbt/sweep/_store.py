"""The folder of results: which rows it holds, and which errors new rows replace."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gpunbt._errors import InputError
from gpunbt._progress import tell
from gpunbt._version import __version__
from gpunbt.sweep._columns import FORMAT_VERSION, Label, Row, first_rows, in_todays_columns
from gpunbt.sweep._files import format_of, read_file, rewrite_file, write_file
from gpunbt.sweep._keys import without_device
from gpunbt.sweep._lock import locked, refusal_to_write, unusable
from gpunbt.sweep._members import Members, save_members


class Stored(NamedTuple):
    """The rows of one graph: a stretch of a file's table."""

    table: Any
    start: int
    size: int
    label: Label
    #: Whether this version of gpunbt computed them.
    is_current: bool

    @property
    def digest(self) -> str:
        return self.table["content_sha256"][self.start].as_py()

    def rows(self) -> list[Row]:
        return self.table.slice(self.start, self.size).to_pylist()


class Attempt(NamedTuple):
    """What a sweep was asked for, whichever device it had and whatever the name then held."""

    name: str
    options: str


def _attempt(row: Row) -> Attempt:
    return Attempt(row["graph"], without_device(row["parameters"]))


def read_folder(folder: str | os.PathLike[str]) -> Any:
    """Return every row of every format."""
    import pyarrow

    tables = []
    for path in _listing(Path(folder).expanduser()):
        table = read_file(path)
        if table is None:
            raise InputError(f"{path} is damaged; run its sweep again, which computes those rows anew")
        tables.append(in_todays_columns(table))
    if not tables:
        raise InputError(f"{folder} holds no results of a sweep")
    return pyarrow.concat_tables(tables)


def _listing(folder: Path) -> list[Path]:
    try:
        return sorted(filter(format_of, folder.iterdir()))
    except OSError as error:
        raise unusable(folder, error) from error


@contextlib.contextmanager
def open_store(folder: str | os.PathLike[str]) -> Iterator["Store"]:
    """Yield the folder's store, which no other sweep has meanwhile. A read-only folder serves if it has every row."""
    path = Path(folder).expanduser()
    refusal = refusal_to_write(path)
    with locked(path) if refusal is None else contextlib.nullcontext():
        yield Store(path, refusal)


class Store:
    def __init__(self, folder: Path, refusal: InputError | None) -> None:
        self.folder = folder
        #: On the files that were found damaged.
        self.notes: list[str] = []
        self._refusal = refusal
        self._found: dict[str, list[Stored]] = {}
        self._failed: dict[Attempt, set[Path]] = {}
        for path in _listing(folder):
            table = read_file(path)
            if table is None:
                self._set_aside(path)
            else:
                self._index(path, in_todays_columns(table))

    def require_writable(self) -> None:
        if self._refusal is not None:
            raise self._refusal

    def _set_aside(self, path: Path) -> None:
        """Hide a damaged file from readers."""
        self.require_writable()
        hidden = path.replace(path.with_name(f".{path.name}.damaged"))
        self.notes.append(f"{path} failed its check, so it is now {hidden.name}, and its graphs are computed again")
        tell(self.notes[-1])

    def _index(self, path: Path, table: Any) -> None:
        starts = first_rows(table)
        sizes = np.diff(starts, append=len(table)).tolist()
        have_errors = np.logical_or.reduceat(table["error"].is_valid().to_numpy(), starts).tolist()
        first = table.select(["key", *Label._fields, "gpunbt_version", "format_version"]).take(starts)
        graphs = zip(starts.tolist(), sizes, have_errors, *first.to_pydict().values(), strict=True)
        for start, size, has_error, key, graph, point, version, format_version in graphs:
            if has_error:
                attempt = Attempt(graph, without_device(table["parameters"][start].as_py()))
                self._failed.setdefault(attempt, set()).add(path)
            else:
                is_current = version == __version__ and format_version == FORMAT_VERSION
                self._found.setdefault(key, []).append(Stored(table, start, size, Label(graph, point), is_current))

    def find(self, key: str, label: Label) -> Stored | None:
        """Return the rows of a graph that finished without error: under this label, or else under another."""
        found = self._found.get(key, [])
        for each in found:
            if each.label == label:
                return each
        return found[0] if found else None

    def save(self, table: Any) -> None:
        """Store some rows, and then take the errors that they replace out of the folder."""
        self.require_writable()
        self.drop_errors(table, spared=write_file(table, self.folder))

    def save_points(self, points: dict[str, Members], parameters: str) -> None:
        """Record which graphs each list or function has now."""
        if self._refusal is None:
            for point, members in points.items():
                save_members(self.folder, point, parameters, members)

    def drop_errors(self, successors: Any, spared: Path | None = None) -> None:
        """Take out the failed attempts that these rows follow.

        That is an attempt on the same content, or one that could not read what the name then held.
        """
        if not self._failed or self._refusal is not None:
            return
        rows = successors.select(["graph", "parameters", "content_sha256"]).to_pylist()
        contents = {_attempt(row): row["content_sha256"] for row in rows}
        paths = {path for attempt in contents for path in self._failed.pop(attempt, ())}
        for path in paths - {spared}:
            table = read_file(path) if path.exists() else None
            if table is not None:
                _keep_rows(path, table, _are_not_replaced(table.to_pylist(), contents))


def _are_not_replaced(rows: list[Row], contents: dict[Attempt, str]) -> list[bool]:
    replaced = set()
    for row in rows:
        content = contents.get(_attempt(row))
        is_followed = row["error"] is not None and content is not None
        if is_followed and (row["nodes"] is None or row["content_sha256"] == content):
            replaced.add((row["key"], row["graph"]))
    return [(row["key"], row["graph"]) not in replaced for row in rows]


def _keep_rows(path: Path, table: Any, are_kept: list[bool]) -> None:
    """Leave only these rows in a file. One of format 1 or 2 has a single graph, so it is never rewritten."""
    if not any(are_kept):
        path.unlink()
    elif not all(are_kept):
        rewrite_file(table.filter(are_kept), path)
