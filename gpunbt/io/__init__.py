"""Graph files in, edge tables out. One module reads each format."""

from gpunbt.io._columns import named_endpoints
from gpunbt.io._konect import is_name as is_konect_name
from gpunbt.io._npz import from_sparse
from gpunbt.io._options import FORMATS, ReadOptions
from gpunbt.io._parquet import from_arrow
from gpunbt.io._read import read_table
from gpunbt.io._source import is_companion, read_bytes
from gpunbt.io._table import (
    DIRECTION_IGNORED,
    WEIGHTS_IGNORED,
    EdgeTable,
    from_columns,
    label_array,
    names_or_ids,
)

__all__ = [
    "DIRECTION_IGNORED",
    "FORMATS",
    "WEIGHTS_IGNORED",
    "EdgeTable",
    "ReadOptions",
    "from_arrow",
    "from_columns",
    "from_sparse",
    "is_companion",
    "is_konect_name",
    "label_array",
    "named_endpoints",
    "names_or_ids",
    "read_bytes",
    "read_table",
]
