"""Bytes in, edge tables out: sources, archives, text and limits here, and a reader for each format below."""

from gpunbt.io._cells import cells_of, read_cells
from gpunbt.io._edges import (
    DIRECTED_HINT,
    DIRECTION_IGNORED,
    WEIGHTS_IGNORED,
    EdgeTable,
    Numbered,
    bad_weight,
    from_columns,
    from_neighbours,
    label_array,
    lookalikes,
    names_or_ids,
)
from gpunbt.io._konect import is_name as is_konect_name
from gpunbt.io._numbers import is_numeral, numbers_in
from gpunbt.io._options import COUNT, FORMATS, ReadOptions
from gpunbt.io._read import read_table
from gpunbt.io._source import is_companion, read_bytes
from gpunbt.io._text import shown, whole_number_in
from gpunbt.io.formats._numpy import from_sparse
from gpunbt.io.tables._directions import oriented
from gpunbt.io.tables._frames import from_array, from_arrow, from_frame, text_of
from gpunbt.io.tables._names import STRONG, named_pair, source_and_target
from gpunbt.io.tables._rows import Row

__all__ = [
    "COUNT",
    "DIRECTED_HINT",
    "DIRECTION_IGNORED",
    "FORMATS",
    "STRONG",
    "WEIGHTS_IGNORED",
    "EdgeTable",
    "Numbered",
    "ReadOptions",
    "Row",
    "bad_weight",
    "cells_of",
    "from_array",
    "from_arrow",
    "from_columns",
    "from_frame",
    "from_neighbours",
    "from_sparse",
    "is_companion",
    "is_konect_name",
    "is_numeral",
    "label_array",
    "lookalikes",
    "named_pair",
    "names_or_ids",
    "numbers_in",
    "oriented",
    "read_bytes",
    "read_cells",
    "read_table",
    "shown",
    "source_and_target",
    "text_of",
    "whole_number_in",
]
