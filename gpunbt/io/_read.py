"""One file to one edge table: unpack, decode, recognise the format, and call its reader."""

import csv
import os
import re
from collections.abc import Callable

from gpunbt._errors import GpunbtError, InputError
from gpunbt.io import _dimacs, _edgelist, _gexf, _gml, _graphml, _metis, _mtx, _npz, _pajek, _parquet
from gpunbt.io._options import ReadOptions
from gpunbt.io._source import read_bytes, unpack
from gpunbt.io._table import EdgeTable
from gpunbt.io._text import decode

_TEXT_READERS: dict[str, Callable[[str, ReadOptions], EdgeTable]] = {
    "edgelist": _edgelist.read,
    "matrix": _edgelist.read,
    "mtx": _mtx.read,
    "metis": _metis.read,
    "dimacs": _dimacs.read,
    "pajek": _pajek.read,
    "gml": _gml.read,
    "graphml": _graphml.read,
    "gexf": _gexf.read,
}
_BINARY_READERS = {"parquet": _parquet.read, "npz": _npz.read}
#: The formats that each option means something to.
_APPLIES_TO = {
    "columns": ("edgelist", "parquet"),
    "header": ("edgelist", "matrix"),
    "delimiter": ("edgelist", "matrix"),
    "bipartite": ("edgelist", "matrix", "mtx", "parquet", "npz"),
}
_XML = re.compile(r"\s*<(\?xml|!--|!doctype|html|(\w+:)?(graphml|gexf)\b)", re.IGNORECASE)
_UNREAD_BINARY = {
    b"\x28\xb5\x2f\xfd": "compressed with Zstandard; unpack it first",
    b"7z\xbc\xaf": "a 7-Zip archive; unpack it first",
    b"\xd0\xcf\x11\xe0": "a spreadsheet or office document; save the edges as CSV",
    b"\x93NUMPY": "a NumPy array; load it and pass it to as_graph",
    b"%PDF-": "a PDF document",
}
_UNREAD_TEXT = {
    "JSON": r'\s*(\{\s*["}]|\[\s*[\[{"\]])',
    "Graphviz DOT": r"(\s*+(//|/\*|#).*+\n)*+\s*(strict\s+)?(di)?graph\b[^\n{]*\s*\{",
    "UCINET DL": r"\s*(?i:dl[\s,]+n[rc]?\s*=)",
    "GUESS GDF": r"\s*nodedef>",
    "LEDA": r"(#.*+\n)*+\s*LEDA\.GRAPH",
    "Trivial Graph Format": r"\d+ +[^\d\s].*+\n(\d.*+\n)*+#\n\d",
    "Tulip": r"\s*\(tlp\b",
    "a Git LFS pointer": r"version https://git-lfs",
}


def read_table(name: str | os.PathLike[str], options: ReadOptions, data: bytes | None = None) -> EdgeTable:
    """Read a file, or the bytes already taken from it. Every error begins with its name."""
    source = "standard input" if name == "-" else os.fspath(name)
    try:
        data, inner_name, layers = unpack(read_bytes(name) if data is None else data, source, options.member)
        kind = options.format or _binary_format(data)
        details = {"packing": ", ".join(layers)} if layers else {}
        if kind in _BINARY_READERS:
            _check_options(kind, options)
            table = _BINARY_READERS[kind](data, options)
        else:
            text, details["encoding"], notes = decode(data, options.encoding)
            del data
            kind = kind or _text_format(text, inner_name.lower(), options)
            _check_options(kind, options)
            table = _TEXT_READERS[kind](text, options).noting(*notes)
            # These formats mark their own end, and compressed data carries a checksum.
            open_ended = kind not in ("gml", "graphml", "gexf") and not layers and not text.endswith("\n")
            table.noting("the last line has no line end; check that the file is not cut short", when=open_ended)
    except GpunbtError as error:
        raise type(error)(f"{source}: {error}") from error.__cause__
    except csv.Error as error:
        raise InputError(f"{source}: {error}") from error
    table.source, table.details = source, details | table.details
    return table


def _binary_format(data: bytes) -> str | None:
    for magic, what in _UNREAD_BINARY.items():
        if data.startswith(magic):
            raise InputError(f"it is {what}")
    if data.startswith(b"PAR1") and (data.endswith(b"PAR1") or data[4:5] == b"\x15"):  # PAR1 is also a gene
        return "parquet"
    return "npz" if data.startswith(b"PK\x03\x04") else None


def _text_format(text: str, name: str, options: ReadOptions) -> str:
    if _XML.match(text):
        if root := re.search(r"<(?:\w+:)?(graphml|gexf)\b", text, re.IGNORECASE):
            return root[1].lower()
        raise InputError("it is XML or HTML, but neither GraphML nor GEXF")
    signatures = {
        "mtx": _mtx.BANNER,
        "pajek": _pajek.SIGNATURE,
        "dimacs": _dimacs.SIGNATURE,
        "gml": _gml.SIGNATURE,
    }
    for kind, signature in signatures.items():
        if signature.match(text):
            return kind
    for what, pattern in _UNREAD_TEXT.items():
        if re.match(pattern, text):
            raise InputError(f"it looks like {what}, which gpunbt does not read; if it is not, give --format")
    is_table = any(getattr(options, option) is not None for option in ("columns", "header", "delimiter"))
    return "metis" if not is_table and _metis.recognise(text, name) else "edgelist"


def _check_options(kind: str, options: ReadOptions) -> None:
    for option, formats in _APPLIES_TO.items():
        if getattr(options, option) not in (None, False) and kind not in formats:
            raise InputError(f"--{option} does not apply to the {kind} format")
