"""One file of a stored sweep: its name, its checksum, and how it is read and written. See docs/sweeps.md."""

import hashlib
import re
import time
from pathlib import Path
from typing import Any

import numpy as np

from gpunbt._errors import InputError, OutputError
from gpunbt._output import replacing
from gpunbt.sweep import _earlier
from gpunbt.sweep._columns import FORMAT_VERSION, has_long_seeds

#: Readers take a folder's columns from its first file. Each format has one more dash, so the latest sorts first.
_BATCH_FILE = re.compile(r"0(-{2,})\.?[0-9a-f]{32}\.parquet")
_CHECKSUM = b"gpunbt_checksum"
_VERSION = b"gpunbt_format_version"
#: A network file system may fail a read, or return wrong bytes, and then recover.
_ATTEMPTS = 3
_SECONDS_BETWEEN_ATTEMPTS = 0.2


def format_of(path: Path) -> int | None:
    """Return the format that a file's name tells, or None if it is no file of a sweep."""
    if found := _BATCH_FILE.fullmatch(path.name):
        return len(found[1]) + 1
    if _earlier.FILE.fullmatch(path.name):
        return 2 if path.name.startswith("0-") else 1
    return None


def checksum(table: Any, version: int) -> bytes:
    """Return the SHA-256 of a table's own columns: for each, which entries are null, and then the others."""
    import pyarrow.compute

    digest = hashlib.sha256()
    for field in table.schema:
        column = table[field.name].combine_chunks()
        if version > 3:
            digest.update(f"{field.name} {field.type}\n".encode())
        digest.update(column.is_null().to_numpy(zero_copy_only=False).tobytes())
        present = column.drop_null()
        if len(present) and field.type == pyarrow.string():
            digest.update(pyarrow.compute.binary_length(present).to_numpy().astype("<i4").tobytes())
            whole = pyarrow.ListArray.from_arrays([0, len(present)], present)
            digest.update(pyarrow.compute.binary_join(whole, "")[0].as_buffer())
        elif len(present):
            values: Any = np.asarray(present)
            digest.update(values.astype(values.dtype.newbyteorder("<")).tobytes())
    return digest.hexdigest().encode()


def read_file(path: Path) -> Any:
    """Return a file's table in its own columns, or None if it is damaged. One that cannot be read is an error."""
    version = format_of(path) or FORMAT_VERSION
    _refuse_newer(path, version)
    for attempts_left in reversed(range(_ATTEMPTS)):
        try:
            table = _checked(path, version)
        except (OSError, MemoryError) as error:
            if not attempts_left:
                cause = getattr(error, "strerror", None) or "out of memory"
                raise InputError(f"cannot read {path}: {cause}; the file was left as it is") from error
            time.sleep(_SECONDS_BETWEEN_ATTEMPTS)
            continue
        if table is not None:
            return table
    return None


def _checked(path: Path, version: int) -> Any:
    """Return the table if it passes the checks of its format, and otherwise None."""
    import pyarrow.parquet

    content = pyarrow.BufferReader(path.read_bytes())  # so that no failure of the disk passes for one of a decoder
    try:
        with pyarrow.parquet.ParquetFile(content, page_checksum_verification=True) as file:
            table = file.read(use_threads=False)
        sealed = (table.schema.metadata or {}).get(_CHECKSUM)
        table = table.replace_schema_metadata()
        claimed = min(table["format_version"].to_pylist())
        if version < 3:
            is_whole = _earlier.is_whole(version, table.to_pylist(), sealed)
        else:
            has_its_names = version > 3 or tuple(table.schema.names) == _earlier.FORMAT_3_COLUMNS
            is_whole = has_its_names and checksum(table, version) == sealed
    except MemoryError:
        raise
    except Exception:  # damage may show as any error of the decoders, or as a missing column
        return None
    if not is_whole:
        return None
    _refuse_newer(path, claimed)
    return table


def _refuse_newer(path: Path, version: int) -> None:
    if version > FORMAT_VERSION:
        raise InputError(f"{path} was written by a newer gpunbt; upgrade, or use another folder")


def write_file(table: Any, folder: Path) -> Path:
    """Store a table of today's columns under the name that its checksum gives, and return its path."""
    # Such a file tells pandas how to keep its seeds whole, and the dot sorts it before the others of its format.
    dot = "." if has_long_seeds(table) else ""
    sealed = checksum(table, FORMAT_VERSION)
    path = folder / f"0{'-' * (FORMAT_VERSION - 1)}{dot}{sealed.decode()[:32]}.parquet"
    _write(table, path, FORMAT_VERSION, sealed)
    return path


def rewrite_file(table: Any, path: Path) -> None:
    """Replace a file by some of its rows. It keeps its name, and so its format and its columns."""
    version = format_of(path) or FORMAT_VERSION
    _write(table, path, version, checksum(table, version))


def _write(table: Any, path: Path, version: int, sealed: bytes) -> None:
    import pyarrow.parquet

    metadata = {_VERSION: str(version), _CHECKSUM: sealed}
    if has_long_seeds(table):
        metadata |= _seeds_as_nullable_integers()
    try:
        with replacing(path) as file:
            pyarrow.parquet.write_table(
                table.replace_schema_metadata(metadata),
                file,
                compression="zstd",
                write_statistics=False,
                write_page_checksum=True,
            )
    except OutputError as error:
        raise OutputError(f"{error}; earlier results are safe, and the same command resumes") from error


def _seeds_as_nullable_integers() -> dict[bytes, bytes]:
    """Return the metadata that keeps pandas from reading the graphs' seeds as floats where some rows have none."""
    import pandas
    import pyarrow

    frame = pandas.DataFrame({"graph_seed": pandas.array([], dtype="Int64")})
    return pyarrow.Schema.from_pandas(frame, preserve_index=False).metadata
