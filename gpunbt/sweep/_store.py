"""The folder of results: a Parquet file for each finished batch. docs/sweeps.md describes the format."""

import hashlib
import itertools
import os
import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gpunbt._errors import InputError, OutputError
from gpunbt._output import replacing
from gpunbt.sweep import _earlier
from gpunbt.sweep._columns import COLUMNS, FORMAT_VERSION, Row, from_rows, schema, valid

#: Readers take a folder's columns from its first file. This sorts before any name of formats 1 and 2, which have fewer.
_PREFIX = "0--"
_FILE = re.compile(rf"{_PREFIX}[0-9a-f]{{32}}\.parquet")
_CHECKSUM, _VERSION = b"gpunbt_checksum", b"gpunbt_format_version"


class Stored(NamedTuple):
    """The rows of one graph: a stretch of a file's table."""

    table: Any
    start: int
    size: int
    name: str
    version: str

    def rows(self) -> list[Row]:
        return self.table.slice(self.start, self.size).to_pylist()


def checksum(table: Any) -> bytes:
    """Of each column in turn: which entries are null, then the others."""
    import pyarrow.compute

    digest = hashlib.sha256()
    for name, kind in COLUMNS.items():
        column = table[name].combine_chunks()
        digest.update(column.is_null().to_numpy(zero_copy_only=False).tobytes())
        if (present := column.drop_null()) and kind == "string":
            digest.update(pyarrow.compute.binary_length(present).to_numpy().astype("<i4").tobytes())
            whole = pyarrow.ListArray.from_arrays([0, len(present)], present)
            digest.update(pyarrow.compute.binary_join(whole, "")[0].as_buffer())
        elif present:
            digest.update(present.to_numpy(zero_copy_only=False).astype(np.dtype(kind).newbyteorder("<")).tobytes())
    return digest.hexdigest().encode()


def read_file(path: Path) -> Any:
    """Its table in today's columns, or None if it is damaged."""
    import pyarrow.parquet

    try:
        with pyarrow.parquet.ParquetFile(path, page_checksum_verification=True) as file:
            table = file.read(use_threads=False)
        is_newer = min(table["format_version"].to_pylist()) > FORMAT_VERSION
        sealed = (table.schema.metadata or {}).get(_CHECKSUM)
        if _FILE.fullmatch(path.name):
            table = table.replace_schema_metadata()
            is_whole = table.schema.equals(schema()) and checksum(table) == sealed
        else:
            is_whole, table = _earlier.is_whole(path, rows := table.to_pylist(), sealed), from_rows(rows)
    except Exception:  # damage may show as any error of the decoders, or as a missing column
        return None
    if is_newer:
        raise InputError(f"{path} was written by a newer gpunbt; upgrade, or use another folder")
    return table if is_whole else None


def read_folder(folder: str | os.PathLike[str]) -> Any:
    """Every row of every format."""
    import pyarrow

    paths = sorted(
        path
        for path in _listing(Path(folder).expanduser())
        if _FILE.fullmatch(path.name) or _earlier.FILE.fullmatch(path.name)
    )
    if not paths:
        raise InputError(f"{folder} holds no results of a sweep")
    tables = list(map(read_file, paths))
    for path, table in zip(paths, tables, strict=True):
        if table is None and _FILE.fullmatch(path.name):
            raise InputError(f"{path} is damaged; run its sweep again, which computes those rows anew")
    # Format 1 cannot vouch for a row that holds an error.
    rest = (
        from_rows(pyarrow.parquet.read_table(path).to_pylist())
        for path, table in zip(paths, tables, strict=True)
        if table is None
    )
    try:
        return pyarrow.concat_tables([*(table for table in tables if table is not None), *map(_failed, rest)])
    except (pyarrow.ArrowException, OSError, ValueError) as error:
        raise InputError(f"a file in {folder} is damaged ({error}); run its sweep again") from error


def _failed(table: Any) -> Any:
    if table["error"].null_count == len(table):
        raise ValueError(f"that of {table['graph'][0]}")
    return table


def _listing(folder: Path, create: bool = False) -> list[Path]:
    try:
        if create:
            folder.mkdir(parents=True, exist_ok=True)
        return list(folder.iterdir())
    except OSError as error:
        cause = "it is a file" if folder.is_file() else error.strerror
        raise InputError(f"cannot use {folder} as the folder of results: {cause}") from error


class Store:
    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.folder = Path(folder).expanduser()
        self._found: dict[str, list[Stored]] = {}
        #: The files that hold errors, by key and name; and a file of an earlier format for each key.
        self._failed: dict[tuple[str, str], set[Path]] = {}
        self._earlier: dict[str, Path] = {}
        #: For a key and a name, the keys under which other devices failed on that graph.
        self._failed_elsewhere: dict[tuple[str, str], list[str]] = {}
        for path in sorted(_listing(self.folder, create=True)):
            if found := _earlier.FILE.fullmatch(path.name):
                self._earlier[found[1]] = path
            elif _FILE.fullmatch(path.name):
                if (table := read_file(path)) is None:  # out of the way of readers; its graphs are computed again
                    path.replace(path.with_name(f".{path.name}.damaged"))
                else:
                    self._index(path, table)

    def _index(self, path: Path, table: Any) -> None:
        has_error, versions, start = table["error"].is_valid().to_pylist(), table["gpunbt_version"].to_pylist(), 0
        for (key, name), rows in itertools.groupby(
            zip(table["key"].to_pylist(), table["graph"].to_pylist(), strict=True)
        ):
            size = len(list(rows))
            if any(has_error[start : start + size]):
                self._failed.setdefault((key, name), set()).add(path)
            else:
                self._found.setdefault(key, []).append(Stored(table, start, size, name, versions[start]))
            start += size

    def find(self, key: str, name: str) -> Stored | None:
        """The rows of a task that finished without error: under this name, or else under another."""
        name, found = valid(name), self._found.get(key, [])
        if own := next((each for each in found if each.name == name), None):
            return own
        if key in self._earlier:
            paths = (*(self.folder / file for file in _earlier.file_names(key, name)), self._earlier[key])
            path = next((path for path in paths if path.exists()), None)
            table = read_file(path) if path else None
            if table is not None and set(table["key"].to_pylist()) == {key} and table["error"].null_count == len(table):
                return Stored(table, 0, len(table), table["graph"][0].as_py(), table["gpunbt_version"][0].as_py())
        return found[0] if found else None

    def expect(self, key: str, name: str, other_keys: list[str]) -> None:
        """Note that a graph's rows, once they are saved, also replace the errors under some other keys."""
        name = valid(name)
        if failed := [other for other in other_keys if (other, name) in self._failed or other in self._earlier]:
            self._failed_elsewhere[key, name] = failed

    def save(self, table: Any) -> None:
        """Then the errors that these rows replace are taken out of the folder, and damaged files of their own."""
        import pyarrow.compute

        own = self._write(table)
        graphs = set(zip(table["key"].to_pylist(), table["graph"].to_pylist(), strict=True))
        graphs |= {(other, name) for key, name in graphs for other in self._failed_elsewhere.pop((key, name), ())}
        for key, name in graphs:
            for file in _earlier.file_names(key, name) if key in self._earlier else ():
                (self.folder / file).unlink(missing_ok=True)  # it would have been used, had it been good
        for path in {path for graph in graphs for path in self._failed.pop(graph, ())} - {own}:
            if path.exists() and (old := read_file(path)) is not None:
                stays = [
                    graph not in graphs for graph in zip(old["key"].to_pylist(), old["graph"].to_pylist(), strict=True)
                ]
                self._write(old.filter(pyarrow.array(stays)), path) if any(stays) else path.unlink()

    def _write(self, table: Any, path: Path | None = None) -> Path:
        import pyarrow.parquet

        sealed = checksum(table)
        path = path or self.folder / f"{_PREFIX}{sealed.decode()[:32]}.parquet"
        table = table.replace_schema_metadata({_VERSION: str(FORMAT_VERSION), _CHECKSUM: sealed})
        try:
            with replacing(path) as file:
                pyarrow.parquet.write_table(
                    table, file, compression="zstd", write_statistics=False, write_page_checksum=True
                )
        except OutputError as error:
            raise OutputError(f"{error}; earlier results are safe, and the same command resumes") from error
        return path
