"""Bytes and tables in, edge tables out: sources, archives, text and limits here, and a reader for each format below."""

from gpunbt.io._edges import EdgeTable, Numbered, bad_weight, from_columns, from_neighbours, label_array, names_or_ids
from gpunbt.io._entries import from_sparse
from gpunbt.io._konect import is_name as is_konect_name
from gpunbt.io._labels import (
    lookalikes,
    refuse_edges_as_ends,
    text_of,
    unknown_ends,
    with_numbers_merged,
    without_unknown,
)
from gpunbt.io._listing import listing_in, read_listing
from gpunbt.io._numbers import is_numeral, numbers_in
from gpunbt.io._options import (
    COUNT,
    DELIMITER_NAMES,
    FOR_ANY_INPUT,
    FORMATS,
    TABLE_FORMATS,
    Doubt,
    ReadOptions,
    UnfitOptions,
    refuse_options,
)
from gpunbt.io._read import file_reader, telling_suffix
from gpunbt.io._source import is_companion, read_bytes
from gpunbt.io._text import whole_number_in
from gpunbt.io._unwrap import is_a, is_arrow, is_pandas, unwrapped
from gpunbt.io.formats._json import from_json
from gpunbt.io.tables._directions import oriented
from gpunbt.io.tables._frames import Columns, from_array, from_arrow, from_frame, from_series
from gpunbt.io.tables._names import STRONG, is_attribute, named_pair, source_and_target, twin_names

__all__ = [
    "COUNT",
    "DELIMITER_NAMES",
    "FORMATS",
    "FOR_ANY_INPUT",
    "STRONG",
    "TABLE_FORMATS",
    "Columns",
    "Doubt",
    "EdgeTable",
    "Numbered",
    "ReadOptions",
    "UnfitOptions",
    "bad_weight",
    "file_reader",
    "from_array",
    "from_arrow",
    "from_columns",
    "from_frame",
    "from_json",
    "from_neighbours",
    "from_series",
    "from_sparse",
    "is_a",
    "is_arrow",
    "is_attribute",
    "is_companion",
    "is_konect_name",
    "is_numeral",
    "is_pandas",
    "label_array",
    "listing_in",
    "lookalikes",
    "named_pair",
    "names_or_ids",
    "numbers_in",
    "oriented",
    "read_bytes",
    "read_listing",
    "refuse_edges_as_ends",
    "refuse_options",
    "source_and_target",
    "telling_suffix",
    "text_of",
    "twin_names",
    "unknown_ends",
    "unwrapped",
    "whole_number_in",
    "with_numbers_merged",
    "without_unknown",
]
