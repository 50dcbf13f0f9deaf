"""NumPy's ``.npy`` and SciPy's ``.npz`` files. Nothing is unpickled."""

import io
import math

import numpy as np
from numpy.lib import format as npy

from gpunbt._errors import InputError
from gpunbt.io._edges import EdgeTable
from gpunbt.io._entries import from_sparse
from gpunbt.io._options import ReadOptions
from gpunbt.io.tables._frames import from_array


def read_array(data: bytes, options: ReadOptions) -> EdgeTable:
    stream = io.BytesIO(data)
    try:
        read_header = npy.read_array_header_1_0 if npy.read_magic(stream) == (1, 0) else npy.read_array_header_2_0
        shape, is_fortran, dtype = read_header(stream)
    except Exception as error:  # NumPy passes on whatever its parser raises
        raise InputError(f"its NumPy header is damaged ({error})") from error
    if dtype.hasobject:
        raise InputError("it holds pickled objects, which gpunbt never loads; save the array as numbers or text")
    if min(shape, default=0) < 0 or not 0 < math.prod(shape) * dtype.itemsize <= len(data) - stream.tell():
        raise InputError(f"it declares an array of shape {shape}, and is empty or cut short")
    array = np.frombuffer(data, dtype, math.prod(shape), stream.tell()).reshape(shape, order="F" if is_fortran else "C")
    table = from_array(array, options)
    table.format = "NumPy array"
    return table


def read_sparse(data: bytes, options: ReadOptions) -> EdgeTable:
    from scipy.sparse import load_npz

    try:
        matrix = load_npz(io.BytesIO(data))  # never unpickles
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)
    except Exception as error:  # NumPy and SciPy pass on whatever their parsers raise
        raise InputError(f"it is not a sound SciPy sparse matrix ({error})") from error
    table = from_sparse(matrix, np, options)
    table.format = "SciPy sparse matrix"
    return table
