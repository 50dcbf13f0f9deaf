"""Parquet files of edges."""

from typing import Any

from gpunbt._errors import InputError
from gpunbt.io._edges import EdgeTable
from gpunbt.io._limits import check_unpacked
from gpunbt.io._options import ReadOptions
from gpunbt.io.tables._frames import from_arrow


def read(data: bytes, options: ReadOptions) -> EdgeTable:
    table = from_arrow(columns(data), options)
    table.format = "Parquet"
    return table


def columns(data: bytes) -> Any:
    """As an Arrow table."""
    import pyarrow
    import pyarrow.parquet

    try:
        file = pyarrow.parquet.ParquetFile(pyarrow.BufferReader(data))
        groups = (file.metadata.row_group(k).total_byte_size for k in range(file.num_row_groups))
        check_unpacked(max(8 * file.metadata.num_columns * file.metadata.num_rows, sum(groups)), len(data))
        table = file.read(use_threads=False)
        table.validate(full=True)
    except InputError:
        raise
    except (pyarrow.ArrowException, OSError, ValueError, IndexError) as error:
        raise InputError(f"the Parquet data is damaged or cut short ({error})") from error
    return table
