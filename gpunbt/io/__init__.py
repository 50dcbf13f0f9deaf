"""Bytes in, edge tables out: sources, archives, text and limits here, and a reader for each format below."""

from gpunbt.io._edges import (
    DIRECTION_IGNORED,
    WEIGHTS_IGNORED,
    EdgeTable,
    Numbered,
    bad_weight,
    from_columns,
    from_neighbours,
    label_array,
    names_or_ids,
)
from gpunbt.io._konect import is_name as is_konect_name
from gpunbt.io._labels import read_labels
from gpunbt.io._options import COUNT, FORMATS, ReadOptions
from gpunbt.io._read import read_table
from gpunbt.io._source import is_companion, read_bytes
from gpunbt.io._text import number_in
from gpunbt.io.formats._numpy import from_sparse
from gpunbt.io.tables._frames import from_array, from_arrow, from_frame
from gpunbt.io.tables._names import STRONG, named_pair

__all__ = [
    "COUNT",
    "DIRECTION_IGNORED",
    "FORMATS",
    "STRONG",
    "WEIGHTS_IGNORED",
    "EdgeTable",
    "Numbered",
    "ReadOptions",
    "bad_weight",
    "from_array",
    "from_arrow",
    "from_columns",
    "from_frame",
    "from_neighbours",
    "from_sparse",
    "is_companion",
    "is_konect_name",
    "label_array",
    "named_pair",
    "names_or_ids",
    "number_in",
    "read_bytes",
    "read_labels",
    "read_table",
]
