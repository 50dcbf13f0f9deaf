"""The folder of results: one Parquet file for each finished task. docs/sweeps.md describes the format."""

import functools
import hashlib
import json
import math
import os
import re
from pathlib import Path
from typing import Any

from gpunbt._errors import InputError, OutputError
from gpunbt._output import replacing

FORMAT_VERSION = 2
Row = dict[str, Any]

#: Every file has every column, so that pandas reads a folder of different sweeps as one table.
COLUMNS = {
    "graph": "string",
    "nodes": "int64",
    "edges": "int64",
    "order": "int64",
    "radius": "float64",
    "threshold": "float64",
    "rate": "float64",
    "simulated": "float64",
    "simulated_low": "float64",
    "simulated_high": "float64",
    "onset": "float64",
    "onset_rate": "float64",
    "onset_low": "float64",
    "onset_high": "float64",
    "late_peak": "bool",
    "relative_error": "float64",
    "lower": "float64",
    "upper": "float64",
    "ipr": "float64",
    "degree_moment": "float64",
    "finite_size": "float64",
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
#: Readers take a folder's columns from its first file. This sorts before any name of format 1, which has fewer.
_PREFIX = "0-"
_CHECKSUM = b"gpunbt_checksum"
_FILE = re.compile(r"(?:0-)?([0-9a-f]{32})-[0-9a-f]{8}\.parquet")


@functools.cache
def _schema() -> Any:
    import pyarrow

    return pyarrow.schema(list(COLUMNS.items()), metadata={"gpunbt_format_version": str(FORMAT_VERSION)})


def to_parquet(rows: list[Row], sealed: bool = False) -> bytes:
    """A `sealed` file carries the checksum of its rows."""
    import pyarrow.parquet

    rows, schema, buffer = list(map(_stored, rows)), _schema(), pyarrow.BufferOutputStream()
    if sealed:
        schema = schema.with_metadata(schema.metadata | {_CHECKSUM: _checksum(rows)})
    table = pyarrow.Table.from_pylist(rows, schema=schema)
    pyarrow.parquet.write_table(table, buffer, write_statistics=False, write_page_checksum=True)
    return buffer.getvalue().to_pybytes()


def _stored(row: Row) -> Row:
    # A file name need not be valid Unicode, and Arrow's strings must be.
    convert: dict[str, Any] = {"string": _valid, "int64": int, "float64": float, "bool": bool}
    return {name: None if row.get(name) is None else convert[kind](row[name]) for name, kind in COLUMNS.items()}


def _checksum(rows: list[Row]) -> bytes:
    return hashlib.sha256(json.dumps(rows, sort_keys=True).encode()).hexdigest().encode()


def _is_whole(table: Any, rows: list[Row], is_sealed: bool) -> bool:
    if is_sealed:
        return table.schema.equals(_schema()) and table.schema.metadata[_CHECKSUM] == _checksum(rows)
    # Format 1 has no checksum, but its rows repeat themselves enough to show most damage.
    orders, found = json.loads(rows[0]["parameters"])["orders"], [row["order"] for row in rows]
    content = hashlib.sha256((rows[0]["content_sha256"] + rows[0]["parameters"]).encode()).hexdigest()
    return (
        found == (list(range(len(rows))) if orders == "auto" else orders or [None])
        and content.startswith(rows[0]["key"])
        and all(row["order"] is None or _agrees(row) for row in rows)
    )


def _agrees(row: Row) -> bool:
    bound, simulated = 1 / row["radius"] if row["radius"] else math.inf, row["simulated"]
    error = (simulated - bound) / simulated if simulated and row["radius"] else None
    return (row["threshold"], row["relative_error"]) == (bound, error)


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
        if key not in self._earlier:
            return None
        own = [path for path in self._paths(key, name) if path.exists()]
        rows = self._read(own[0] if own else self.folder / self._earlier[key], key)
        if rows and not own:
            rows = [{**row, "graph": name} for row in rows]
            self.save(key, name, rows)
        return rows

    def save(self, key: str, name: str, rows: list[Row]) -> None:
        path, outdated = self._paths(key, name)
        try:
            with replacing(path) as file:
                file.write(to_parquet(rows, sealed=True))
        except OutputError as error:
            raise OutputError(f"{error}; earlier results are safe, and the same command resumes") from error
        outdated.unlink(missing_ok=True)  # it was damaged or held an error, or it would have been used

    def _read(self, path: Path, key: str) -> list[Row] | None:
        """None for a file that is damaged: the task then runs again and replaces it."""
        import pyarrow.parquet

        try:
            with pyarrow.parquet.ParquetFile(path, page_checksum_verification=True) as file:
                table = file.read(use_threads=False)
            rows = table.to_pylist()
            is_newer = min(row["format_version"] for row in rows) > FORMAT_VERSION
            is_good = not is_newer and _is_whole(table, rows, path.name.startswith(_PREFIX))
            is_good = is_good and all(row["key"] == key and row["error"] is None for row in rows)
        except Exception:  # damage may show as any error of the decoders, or as a missing column
            return None
        if is_newer:
            raise InputError(f"{path} was written by a newer gpunbt; upgrade, or use another folder")
        return rows if is_good else None

    def _paths(self, key: str, name: str) -> tuple[Path, Path]:
        """The file of a task, and its name in format 1."""
        file = f"{key}-{hashlib.sha256(_valid(name).encode()).hexdigest()[:8]}.parquet"
        return self.folder / (_PREFIX + file), self.folder / file
