"""Parquet files and Arrow tables of edges."""

from typing import Any

from gpunbt._errors import InputError
from gpunbt.io._columns import Pair, chosen_columns, ignored_columns, named_endpoints
from gpunbt.io._limits import check_unpacked
from gpunbt.io._options import ReadOptions
from gpunbt.io._table import EdgeTable, from_columns


def read(data: bytes, options: ReadOptions) -> EdgeTable:
    import pyarrow
    import pyarrow.parquet

    try:
        file = pyarrow.parquet.ParquetFile(pyarrow.BufferReader(data))
        names = file.schema_arrow.names
        if options.columns is None:
            pair, notes = named_endpoints(names, "settle it with --columns")
        else:
            pair = chosen_columns(options.columns, names, len(names))
            notes = ignored_columns(names, pair, len(names))
        check_unpacked(16 * file.metadata.num_rows, len(data))
        columns = file.read(columns=[names[k] for k in pair], use_threads=False)
        columns.validate(full=True)
        table = from_arrow(columns, (0, 1), notes)
    except InputError:
        raise
    except (pyarrow.ArrowException, OSError, ValueError, IndexError) as error:
        raise InputError(f"the Parquet data is damaged or cut short ({error})") from error
    table = table.split_sides() if options.bipartite else table
    table.format, table.details = "Parquet", {"columns": " and ".join(names[k] for k in pair)}
    return table


def from_arrow(table: Any, pair: Pair, notes: list[str]) -> EdgeTable:
    columns = [table.column(position) for position in pair]
    for position, column in zip(pair, columns, strict=True):
        if column.null_count:
            row = column.is_null().to_pylist().index(True)
            raise InputError(f"row {row} has no node in column {table.schema.names[position]!r}")
    return from_columns(*(column.to_numpy(zero_copy_only=False) for column in columns)).noting(*notes)
