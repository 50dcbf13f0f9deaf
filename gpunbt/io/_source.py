"""From a name to the bytes of one graph file. Archives are unpacked in memory, never to disk."""

import bz2
import gzip
import io
import lzma
import os
import re
import sys
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import IO, Any, NamedTuple

from gpunbt._errors import InputError, MissingFileError
from gpunbt.io import _konect
from gpunbt.io._limits import MAX_LAYERS, MAX_MEMBERS, check_unpacked
from gpunbt.io._options import Doubt

_STREAMS: dict[str, tuple[bytes, Callable[[Any], Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bz2": (rb"BZh[1-9](1AY&SY|\x17rE8P)", bz2.open),
    "xz": (rb"\xfd7zXZ", lzma.open),
}
# What the standard library's unpackers raise on damaged input.
_DAMAGE = (OSError, EOFError, ValueError, OverflowError, RuntimeError, zlib.error, lzma.LZMAError)
_COMPANION = re.compile(
    r"(readme|licen[cs]e|copying|meta|ent|rel|gprops)(\.|$)|\.|.*\.(md|html?|pdf|png|jpe?g|bib|cff)$",
    re.IGNORECASE,
)
WORKBOOK_PART = "xl/workbook.xml"
_PREFERRED = (r"^out\.", r"edges|links", r"\.(mtx|gml|graphml|gexf|net|graph|gr|col|parquet|npz|mat|sif|cyjs)$")


def is_companion(name: str) -> bool:
    """Whether a file that lies beside a graph is, by its name, something else."""
    return _COMPANION.match(name) is not None


def read_bytes(name: str | os.PathLike[str]) -> bytes:
    if name == "-":
        if sys.stdin is None or sys.stdin.isatty():
            raise InputError("standard input is a terminal; pipe a graph in")
        return _drain(sys.stdin.buffer, sys.maxsize)
    path = _konect.download(name) if isinstance(name, str) and _konect.is_name(name) else os.path.expanduser(name)
    try:
        with open(path, "rb") as file:
            size = os.fstat(file.fileno()).st_size
            check_unpacked(size, size)
            return file.read() if size else _drain(file, sys.maxsize)  # a pipe has no size
    except FileNotFoundError:
        raise MissingFileError("no such file") from None
    except (OSError, ValueError) as error:
        cause = "it is a folder" if os.path.isdir(path) else getattr(error, "strerror", None) or error
        raise InputError(f"cannot be read: {cause}") from error


class Unpacked(NamedTuple):
    data: bytes
    name: str
    layers: list[str]
    #: What the user's ``member`` has yet to choose: a sheet or a variable.
    member: str | None
    #: Netzschleuder's list of nodes, if one lay beside the edges.
    nodes: bytes | None


def unpack(data: bytes, name: str, member: str | None) -> Unpacked:
    """The innermost file."""
    packed, layers, nodes = len(data), list[str](), None
    while (kind := _container(data)) is not None:
        if len(layers) == MAX_LAYERS:
            raise InputError(f"it is packed in more than {MAX_LAYERS} layers, which is the limit")
        try:
            if kind in _STREAMS:
                data = _drain(_STREAMS[kind][1](io.BytesIO(data)), packed)
                name = re.sub(r"\.(gz|bz2|xz)$", "", name)
            else:
                names, open_member = _zip(data) if kind == "zip" else _tar(data)
                if kind == "zip" and {"format.npy", WORKBOOK_PART} & set(names):  # their own readers unpack these
                    _check_parts(names, open_member, packed)
                    break
                name, member = _choose(names, member), None
                data = _drain(open_member(name), packed)
                if (listed := name.removesuffix("edges.csv") + "nodes.csv") in names:
                    nodes = _drain(open_member(listed), packed)
                kind += f" member {name}"
        except InputError:
            raise
        except (*_DAMAGE, zipfile.BadZipFile, tarfile.TarError) as error:
            raise InputError(f"its {kind} data is damaged or cut short ({error})") from error
        layers.append(kind)
    return Unpacked(data, name, layers, member, nodes)


def _check_parts(names: list[str], open_member: Callable[[str], Any], packed: int) -> None:
    _check_members(len(names))
    total = 0
    for name in names:
        part = _drain(open_member(name), packed)
        check_unpacked(total := total + len(part), packed)
        if name.endswith((".xml", ".rels")) and b"<!ENTITY" in part[:100_000].replace(b"\0", b""):
            raise InputError("it declares an XML entity, and gpunbt does not expand those")


def _container(data: bytes) -> str | None:
    for kind, (magic, _) in _STREAMS.items():
        if re.match(magic, data):
            return kind
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return "zip"
    return "tar" if data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:512] else None


def _drain(stream: IO[bytes], packed: int) -> bytes:
    out = io.BytesIO()
    while chunk := stream.read(1 << 23):
        out.write(chunk)
        check_unpacked(out.tell(), packed)
    return out.getvalue()


def _zip(data: bytes) -> tuple[list[str], Callable[[str], Any]]:
    archive = zipfile.ZipFile(io.BytesIO(data))
    names = [entry.filename for entry in archive.infolist() if not entry.filename.endswith("/")]
    if WORKBOOK_PART not in names and ("[Content_Types].xml" in names or {"mimetype", "content.xml"} <= set(names)):
        raise InputError(
            "it is an office document or a spreadsheet other than Excel's .xlsx; save the edges as .xlsx or CSV"
        )
    return names, archive.open


def _tar(data: bytes) -> tuple[list[str], Callable[[str], Any]]:
    archive = tarfile.TarFile(fileobj=io.BytesIO(data))
    names = []
    for position, entry in enumerate(archive):
        _check_members(position)
        if entry.isfile():
            names.append(entry.name)
    return names, archive.extractfile


def _check_members(count: int) -> None:
    if count > MAX_MEMBERS:
        raise InputError(f"the archive has more than {MAX_MEMBERS:,} members, which is the limit")


def _choose(names: list[str], member: str | None) -> str:
    _check_members(len(names))
    base = {name: PurePosixPath(name).name for name in names}
    if member is not None:
        found = [member] if member in base else [name for name in names if base[name] == member]
    else:
        found = [name for name in names if not is_companion(base[name])]
        for pattern in _PREFERRED:
            if preferred := [name for name in found if re.search(pattern, base[name], re.IGNORECASE)]:
                found = preferred
                break
    if len(found) == 1:
        return found[0]
    listed = ", ".join(repr(name) for name in (found or names)[:6]) or "nothing"
    if found:
        raise Doubt(f"the archive holds several graphs ({listed})", *({"member": name} for name in found))
    raise InputError(f"the archive has no {f'member {member!r}' if member else 'graph file'}; it holds {listed}")
