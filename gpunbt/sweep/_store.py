"""The folder of results: one Parquet file for each finished task. docs/sweeps.md describes the format."""

import functools
import hashlib
import os
import re
from pathlib import Path
from typing import Any

from gpunbt._errors import InputError, OutputError
from gpunbt._output import replacing

FORMAT_VERSION = 1
Row = dict[str, Any]

#: Every file has every column, so that pandas reads a folder of different sweeps as one table.
COLUMNS = {
    "graph": "string",
    "nodes": "int64",
    "edges": "int64",
    "order": "int64",
    "radius": "float64",
    "threshold": "float64",
    "simulated": "float64",
    "simulated_low": "float64",
    "simulated_high": "float64",
    "relative_error": "float64",
    "lower": "float64",
    "upper": "float64",
    "ipr": "float64",
    "degree_moment": "float64",
    "triangle_free": "float64",
    "error": "string",
    "notes": "string",
    "kind": "string",
    "runs": "int64",
    "seed": "int64",
    "device": "string",
    "seconds": "float64",
    "generator": "string",
    "parameters": "string",
    "content_sha256": "string",
    "key": "string",
    "gpunbt_version": "string",
    "format_version": "int64",
}
_FILE = re.compile(r"([0-9a-f]{32})-[0-9a-f]{8}\.parquet")


@functools.cache
def _schema() -> Any:
    import pyarrow

    return pyarrow.schema(list(COLUMNS.items()), metadata={"gpunbt_format_version": str(FORMAT_VERSION)})


def to_parquet(rows: list[Row]) -> bytes:
    import pyarrow.parquet

    # A file name need not be valid Unicode, and Arrow's strings must be.
    valid = [{k: _valid(v) if isinstance(v, str) else v for k, v in row.items()} for row in rows]
    buffer = pyarrow.BufferOutputStream()
    pyarrow.parquet.write_table(pyarrow.Table.from_pylist(valid, schema=_schema()), buffer, write_statistics=False)
    return buffer.getvalue().to_pybytes()


def _valid(text: str) -> str:
    return text.encode(errors="backslashreplace").decode()


class Store:
    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.folder = Path(folder).expanduser()
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            with os.scandir(self.folder) as entries:
                self._earlier = {found[1]: entry.name for entry in entries if (found := _FILE.fullmatch(entry.name))}
        except OSError as error:
            cause = "it is a file" if self.folder.is_file() else error.strerror
            raise InputError(f"cannot use {folder} as the folder of results: {cause}") from error

    def load(self, key: str, name: str) -> list[Row] | None:
        """The stored rows of a task, if it finished without error, under this name or another."""
        import pyarrow.parquet

        if key not in self._earlier:
            return None
        own = self._path(key, name)
        path = own if own.exists() else self.folder / self._earlier[key]
        try:
            with pyarrow.parquet.ParquetFile(path) as file:
                rows = file.read(use_threads=False).to_pylist()
        except (OSError, pyarrow.ArrowException):
            return None  # damaged from outside: the task runs again and replaces it
        if any((row.get("format_version") or 0) > FORMAT_VERSION for row in rows):
            raise InputError(f"{path} was written by a newer gpunbt; upgrade, or use another folder")
        if not rows or any(row.get("key") != key or row.get("error") is not None for row in rows):
            return None
        if path != own:
            rows = [{**row, "graph": name} for row in rows]
            self.save(key, name, rows)
        return rows

    def save(self, key: str, name: str, rows: list[Row]) -> None:
        try:
            with replacing(self._path(key, name)) as file:
                file.write(to_parquet(rows))
        except OutputError as error:
            raise OutputError(f"{error}; earlier results are safe, and the same command resumes") from error

    def _path(self, key: str, name: str) -> Path:
        return self.folder / f"{key}-{hashlib.sha256(_valid(name).encode()).hexdigest()[:8]}.parquet"
