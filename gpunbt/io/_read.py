"""One file to one edge table: unpack, decode, recognise the format, and call its reader."""

import csv
import dataclasses
import functools
import os
import re
from collections.abc import Callable

import numpy as np

from gpunbt._errors import GpunbtError, InputError
from gpunbt._wording import option
from gpunbt.io import _unread
from gpunbt.io._edges import EdgeTable
from gpunbt.io._options import TABLE_FORMATS, Doubt, ReadOptions, refuse_options
from gpunbt.io._source import WORKBOOK_PART, read_bytes, unpack
from gpunbt.io._text import INTEGER, decode
from gpunbt.io.formats import (
    _dimacs,
    _excel,
    _gexf,
    _gml,
    _graphml,
    _json,
    _matlab,
    _metis,
    _mtx,
    _numpy,
    _pajek,
    _parquet,
    _sif,
)
from gpunbt.io.tables import _delimited
from gpunbt.notes import Note, kinds

_TEXT_READERS: dict[str, Callable[[str, ReadOptions], EdgeTable]] = {
    "edgelist": _delimited.read,
    "adjlist": _delimited.read,
    "matrix": _delimited.read,
    "sif": _sif.read,
    "mtx": _mtx.read,
    "metis": _metis.read,
    "dimacs": _dimacs.read,
    "pajek": _pajek.read,
    "gml": _gml.read,
    "graphml": _graphml.read,
    "gexf": _gexf.read,
    "json": _json.read,
}
_BINARY_READERS: dict[str, Callable[[bytes, ReadOptions], EdgeTable]] = {
    "parquet": _parquet.read,
    "npz": _numpy.read_sparse,
    "npy": _numpy.read_array,
    "mat": _matlab.read,
    "excel": _excel.read,
}
#: The formats that each option means something to.
_APPLIES_TO = {
    "columns": (*TABLE_FORMATS, "parquet", "excel", "npy", "mat", "json"),
    "header": (*TABLE_FORMATS, "excel"),
    "delimiter": TABLE_FORMATS,
    "bipartite": (*TABLE_FORMATS, "mtx", "parquet", "npz", "npy", "mat", "excel", "json"),
}
_XML = re.compile(r"\s*<(\?xml|!--|!doctype|html|(\w+:)?(graphml|gexf)\b|graph\b)", re.IGNORECASE)
_PREAMBLE = re.compile(r"(\s*+(#|%|//|```).*+\n)++")
_JSON_DOCUMENT = re.compile(r'\s*((\[\s*)?\{\s*"[^"\n]*"\s*:|\[\s*\[\s*["\d])')
_SIGNATURES = {
    "mtx": _mtx.BANNER,
    "pajek": _pajek.SIGNATURE,
    "dimacs": _dimacs.SIGNATURE,
    "json": _json.SIGNATURE,
    "gml": _gml.SIGNATURE,
}
#: The endings that `_text_format` and its helpers go by, under any compression.
_TELLING_SUFFIX = re.compile(r"\.(sif|adjlist|metis|graph|lgl)(\.(gz|bz2|xz))*$", re.IGNORECASE)


def telling_suffix(name: str) -> str:
    """Return the end of a file's name if it can change how the same bytes are read, and otherwise ""."""
    found = _TELLING_SUFFIX.search(name)
    return found[0] if found else ""


def file_reader(name: str | os.PathLike[str], content: bytes | None = None) -> Callable[[ReadOptions], EdgeTable]:
    """Return a function that reads a file, or the bytes already taken from it, as often as it is called."""

    def take() -> bytes:
        nonlocal content
        data = read_bytes(name) if content is None else content
        if name == "-" or not os.path.isfile(name):  # a pipe can be read only once
            content = data
        return data

    return functools.partial(_read, "standard input" if name == "-" else os.fspath(name), take)


def _read(source: str, take: Callable[[], bytes], options: ReadOptions) -> EdgeTable:
    """Every error begins with the name of the source."""
    try:
        data, inner_name, layers, member, nodes = unpack(take(), source, options.member)
        options = options.changed(member=member)
        kind = binary_format(data, options.format)
        details = {"packing": ", ".join(layers)} if layers else {}
        if kind in _BINARY_READERS:
            _check_options(kind, options)
            table = _BINARY_READERS[kind](data, options)
            table.noting(
                kinds.OPTIONS_UNUSED(names=option("encoding"), what="a binary file"), when=bool(options.encoding)
            )
        else:
            text, details["encoding"], notes = decode(data, options.encoding)
            del data
            if kind is None:
                kind = _text_format(text, inner_name.lower(), options)
            elif kind in TABLE_FORMATS and _JSON_DOCUMENT.match(text):
                kind = "json"
            _check_options(kind, options)
            if options.format == "adjlist":
                _unread.refuse_multiline(text)
            if kind == "adjlist":
                options = options.changed(format=kind)
            table = _TEXT_READERS[kind](text, options).noting(*notes)
            if not layers and kind not in ("gml", "graphml", "gexf", "json"):  # these mark their own end
                table.noting(*_doubt_the_end(text))
        if nodes is not None:
            table = _with_listed_nodes(table, nodes)
    except Doubt as doubt:
        raise Doubt(f"{source}: {doubt}", *doubt.choices) from None
    except GpunbtError as error:
        raise type(error)(f"{source}: {error}") from error.__cause__
    except csv.Error as error:
        raise InputError(f"{source}: {error}") from error
    table.source, table.details = source, details | table.details
    return table


def binary_format(data: bytes, given: str | None) -> str | None:
    """Return the format that the user or a signature gives. A table's shape is no format of a binary file."""
    is_zip = data.startswith(b"PK\x03\x04")
    if given not in (None, *TABLE_FORMATS):
        return given
    if data.startswith(_excel.OLD_SIGNATURE) or (is_zip and WORKBOOK_PART.encode() in data):
        return "excel"
    if given is None:
        _unread.refuse_binary(data)
    if data.startswith(b"PAR1") and (data.endswith(b"PAR1") or data[4:5] == b"\x15"):  # PAR1 is also a gene
        return "parquet"
    if data.startswith(b"MATLAB ") and data[126:128] in (b"IM", b"MI"):
        return "mat"
    return "npz" if is_zip else "npy" if data.startswith(b"\x93NUMPY") else given


def _text_format(text: str, name: str, options: ReadOptions) -> str:
    if _XML.match(text):
        if root := re.search(r"<(?:\w+:)?(graphml|gexf)\b", text, re.IGNORECASE):
            return root[1].lower()
        raise _unread.xml_refusal(text)
    for kind, signature in _SIGNATURES.items():
        if signature.match(text):
            return kind
    if (above := _PREAMBLE.match(text)) and _JSON_DOCUMENT.match(text, above.end()):
        raise InputError("it is JSON below a comment or a Markdown fence; JSON allows neither, so delete those lines")
    _unread.refuse_text(text, name)
    if name.endswith((".sif", ".adjlist")) and options.columns is None:
        return name.rpartition(".")[2]
    is_table = any(getattr(options, each) is not None for each in ("columns", "header", "delimiter"))
    return "metis" if not is_table and _metis.recognise(text, name) else "edgelist"


def _check_options(kind: str, options: ReadOptions) -> None:
    unfit = [name for name, formats in _APPLIES_TO.items() if getattr(options, name) and kind not in formats]
    if kind == "npz" and options.format in ("edgelist", "adjlist"):
        unfit.append("format")
    refuse_options(unfit[:1], f"the {kind} format")
    if options.member is not None and kind not in ("excel", "mat"):
        raise InputError(f"{option('member')} applies only to a zip or tar archive, a workbook or a MATLAB file")


def _doubt_the_end(text: str) -> list[Note]:
    """Many whole files lack a final line end. It is worth a note only if the last label also looks cut."""
    if text.endswith("\n"):
        return []
    tail = text[-20_000:].split("\n")[-200:]
    separator = r"\s*[,;|\t]\s*" if re.search(r"[,;|\t]", tail[-1]) else r"\s+"
    *above, last = (re.split(separator, line.strip()) for line in tail)
    above, end = [cells for cells in above if len(cells) == len(last)][1:], last[-1]
    if len(above) < 5 or len(last) < 2 or not end:
        return []
    numbered = [re.fullmatch(r"\D*(\d{1,18})\t\D*(\d{1,18})", "\t".join(cells[-2:])) for cells in (*above, last)]
    if all(numbered):  # a number shorter than all above it, or the first to fall below the one beside it
        *rows, (beside, own) = ((int(found[1]), int(found[2])) for found in numbered if found)
        falls = len(rows) > 10 and all(u < v for u, v in rows) and own < beside
        is_cut = len(end) < len(above[-1][-1]) and (
            falls or (len(rows) > 30 and all(len(end) < len(c[-1]) for c in above))
        )
    else:  # a new label that begins another
        is_new = re.search(rf"(?<![^\s,;|]){re.escape(end)}[\s,;|]", text) is None
        is_cut = is_new and not end[-1].isdigit() and any(cell.startswith(end) for cells in above for cell in cells)
    return [kinds.UNFINISHED_END(label=end)] if is_cut else []


def _with_listed_nodes(table: EdgeTable, listed: bytes) -> EdgeTable:
    """Netzschleuder numbers its nodes from 0 in ``nodes.csv``, those without edges too."""
    if table.labels is not None or not re.match(rb"#\s*index\b", listed):
        return table
    rows = csv.reader(decode(listed, None)[0].split("\n")[1:], skipinitialspace=True)
    ids = [int(row[0]) for row in rows if row and INTEGER.fullmatch(row[0])]
    labels = np.union1d(np.array(ids, dtype=np.int64), table.pairs)
    return dataclasses.replace(table, pairs=np.searchsorted(labels, table.pairs), labels=labels)
