"""From any container to a plain one, by its protocol. No library is imported unless the user has loaded it."""

import sys
from collections.abc import Mapping
from typing import Any

import numpy as np

from gpunbt.backend import CPU, holding


def is_a(data: Any, module: str, *class_names: str) -> bool:
    classes = (getattr(sys.modules.get(module), name, None) for name in class_names)
    return any(each is not None and isinstance(data, each) for each in classes)


def is_pandas(data: Any) -> bool:
    return is_a(data, "pandas", "DataFrame", "Series")


def is_arrow(data: Any) -> bool:
    return is_a(data, "pyarrow", "Table", "RecordBatch")


def unwrapped(data: Any) -> Any:
    """Return a pandas or Arrow table, a NumPy array, a SciPy sparse matrix, a dict, a tuple or a list; or else `data`.

    A lazy frame is computed and an iterator is used up, so the result can be read more than once.
    """
    if isinstance(data, str | bytes | bytearray | np.ndarray | np.generic | dict | list | tuple):
        return data
    if is_pandas(data) or is_arrow(data) or is_a(data, "scipy.sparse", "sparray", "spmatrix"):
        return data
    if hasattr(data, "__dask_graph__"):  # Narwhals is giving up its support of Dask
        return unwrapped(data.compute())
    if hasattr(data, "detach") and hasattr(data, "cpu"):
        return _from_tensor(data.detach().cpu())
    if not isinstance(data, Mapping) and (frame := _from_any_frame(data)) is not None:
        return frame
    if hasattr(data, "keys") and hasattr(data, "__getitem__"):
        return {key: data[key] for key in data.keys()}  # noqa: SIM118, as it may not be iterable
    if holding(data) is not CPU:
        return holding(data).to_host(data)
    if hasattr(data, "__array__"):
        array = np.asarray(data)
        return list(map(tuple, array)) if array.dtype == object and array.shape[1:] == (3,) else array
    try:
        items = iter(data)
    except TypeError:
        return data
    return list(items)


def _from_tensor(tensor: Any) -> Any:
    if "sparse" not in str(getattr(tensor, "layout", "")):
        return np.asarray(tensor.float() if "bfloat" in str(tensor.dtype) else tensor)
    import scipy.sparse

    entries = tensor.to_sparse().coalesce()
    return scipy.sparse.coo_array((_from_tensor(entries.values()), tuple(entries.indices().numpy())), entries.shape)


def _from_any_frame(data: Any) -> Any:
    """Return a frame of Polars, DuckDB and the like as pandas or Arrow has it; or None for anything else."""
    if not any(hasattr(type(data), name) for name in ("columns", "schema")):
        return None
    import narwhals

    frame: Any = narwhals.from_native(data, pass_through=True)
    if isinstance(frame, narwhals.LazyFrame):
        frame = frame.collect()
    if not isinstance(frame, narwhals.DataFrame):
        return data.read_all() if is_a(data, "pyarrow", "RecordBatchReader") else None
    return frame.to_pandas() if frame.implementation.is_pandas_like() else frame.to_arrow()
