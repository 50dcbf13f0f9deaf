"""MATLAB files up to version 7, through SciPy: Facebook100's ``A``, SuiteSparse's ``Problem.A``, or any one matrix."""

import io
import math
import struct
import zlib
from typing import Any

import numpy as np

from gpunbt._errors import GpunbtError, InputError
from gpunbt.io._edges import EdgeTable
from gpunbt.io._entries import from_sparse
from gpunbt.io._limits import check_depth, check_unpacked
from gpunbt.io._options import Doubt, ReadOptions
from gpunbt.io.tables._frames import from_array
from gpunbt.notes import kinds

_MATRIX, _COMPRESSED, _SPARSE = 14, 15, 5
_USUAL_NAMES = ("a", "problem.a", "adj", "adjacency", "network", "net", "edges")


def read(data: bytes, options: ReadOptions) -> EdgeTable:
    import scipy.io
    import scipy.sparse

    try:
        _check_sizes(memoryview(data)[128:], "<" if data[126:128] == b"IM" else ">", len(data), 1)
        found = dict(_matrices(scipy.io.loadmat(io.BytesIO(data), simplify_cells=True), ""))
        name = _choose(found, options.member)
        if (is_sparse := scipy.sparse.issparse(found[name])) and found[name].format != "coo":  # which checks itself
            found[name].check_format(full_check=True)
    except GpunbtError:
        raise
    except Exception as error:  # SciPy passes on whatever its parser raises
        raise InputError(f"the MATLAB data is damaged or cut short ({error})") from error
    table = from_sparse(found[name], np, options) if is_sparse else from_array(found[name], options)
    table.format, table.details = "MATLAB", {"variable": name, **table.details}
    return table.noting(kinds.VARIABLE(name=name), when=len(found) > 1 and options.member is None)


def _matrices(fields: dict[str, Any], prefix: str) -> Any:
    for name, value in fields.items():
        if isinstance(value, dict):
            yield from _matrices(value, f"{prefix}{name}.")
        elif getattr(value, "ndim", 0) == 2 and value.dtype.kind in "biufc" and min(value.shape) > 1:
            yield prefix + name, abs(value) if value.dtype.kind == "c" else value


def _choose(found: dict[str, Any], member: str | None) -> str:
    if member is not None:
        names = [name for name in found if name == member]
    else:
        square = [name for name, matrix in found.items() if matrix.shape[0] == matrix.shape[1]]
        names = [name for name in found if name.lower() in _USUAL_NAMES] or square or list(found)
    if len(names) == 1:
        return names[0]
    if names:
        raise Doubt(f"the file holds several matrices, {names[:12]}", *({"member": name} for name in names))
    raise InputError(
        f"the file has no matrix{f' called {member!r}' if member else ''}; it has {list(found)[:12] or 'none'}"
    )


def _check_sizes(data: memoryview, order: str, packed: int, depth: int) -> int:
    """SciPy allocates what each header declares. So first walk the elements, and return the bytes that they need."""
    check_depth(depth)
    at = needed = 0
    while at + 8 <= len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        if kind >> 16:  # a small element, which fits in its tag
            at += 8
            continue
        body, at = data[at + 8 : at + 8 + size], at + 8 + (size if kind == _COMPRESSED else -(-size // 8) * 8)
        if len(body) < size:
            raise EOFError("an element ends early")
        if kind == _COMPRESSED:
            inflater, whole = zlib.decompressobj(), bytearray()
            while part := inflater.decompress(inflater.unconsumed_tail if whole else body, 1 << 22):
                whole += part
                check_unpacked(needed + len(whole), packed)
            needed += _check_sizes(memoryview(whole), order, packed, depth)
        elif kind == _MATRIX and size >= 32:
            flags, _, _, length = struct.unpack_from(f"{order}4I", body, 8)
            if flags & 0xFF != _SPARSE and flags & 0xFF < 16:
                needed += 8 * math.prod(map(abs, struct.unpack_from(f"{order}{min(length // 4, 64)}i", body, 24)))
            needed += _check_sizes(body, order, packed, depth + 1)
        check_unpacked(needed // 8, packed)
    return needed
