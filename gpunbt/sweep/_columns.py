"""The columns of a sweep, as Arrow tables."""

import functools
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

FORMAT_VERSION = 4
Row = dict[str, Any]
#: A float holds every whole number up to this.
_EXACT_IN_A_FLOAT = 2**53


class Label(NamedTuple):
    """The columns that say what the user called a graph."""

    graph: str
    #: The name of its list or function.
    point: str | None = None


#: The generators' parameters.
PARAMETERS = {
    "model": "string",
    "n": "int64",
    "side": "int64",
    "k": "float64",
    "m": "int64",
    "p": "float64",
    "q": "float64",
    "exponent": "float64",
    "min_degree": "int64",
    "periodic": "bool",
    "graph_seed": "int64",
}
#: For lists and functions, and for weights.
_OCCASIONAL = {
    "point": "string",
    "simulated_rate_low": "float64",
    "simulated_rate_high": "float64",
    "onset_rate_low": "float64",
    "onset_rate_high": "float64",
}
#: Every file has every column, so that pandas reads a folder of different sweeps as one table.
COLUMNS = {
    "graph": "string",
    **PARAMETERS,
    "nodes": "int64",
    "edges": "int64",
    "directed": "bool",
    "order": "int64",
    "radius": "float64",
    "threshold": "float64",
    "rate": "float64",
    "method": "string",
    "simulated": "float64",
    "simulated_rate": "float64",
    "simulated_low": "float64",
    "simulated_high": "float64",
    "onset": "float64",
    "onset_rate": "float64",
    "onset_low": "float64",
    "onset_high": "float64",
    "late_peak": "bool",
    "relative_error": "float64",
    "lower": "float64",
    "upper": "float64",
    "ipr": "float64",
    "degree_moment": "float64",
    "finite_size": "float64",
    "triangle_free": "float64",
    "error": "string",
    "notes": "string",
    "kind": "string",
    "runs": "int64",
    "seed": "int64",
    "device": "string",
    "seconds": "float64",
    "generator": "string",
    "parameters": "string",
    "content_sha256": "string",
    "key": "string",
    "gpunbt_version": "string",
    "format_version": "int64",
    **_OCCASIONAL,
}


@functools.cache
def schema() -> Any:
    import pyarrow

    return pyarrow.schema(list(COLUMNS.items()))


def valid(text: str) -> str:
    """A file name need not be valid Unicode, and Arrow's strings must be."""
    return text if text.isascii() else text.encode(errors="backslashreplace").decode()


def from_rows(rows: list[Row]) -> Any:
    names = {name for row in rows for name in row} & COLUMNS.keys()
    return from_columns({name: [row.get(name) for row in rows] for name in names}, len(rows))


def from_columns(columns: Mapping[str, Any], size: int) -> Any:
    """Each is a list, an array, or one value for all. NaN, None and a column that is left out are null."""
    import pyarrow

    def array(field: Any) -> Any:
        values = columns.get(field.name)
        if not isinstance(values, list | np.ndarray):
            return pyarrow.repeat(pyarrow.scalar(values, field.type), size)
        if isinstance(values, list) and COLUMNS[field.name] in ("string", "bool"):
            convert: Any = valid if COLUMNS[field.name] == "string" else bool
            values = [None if value is None else convert(value) for value in values]
        return pyarrow.array(values, field.type, from_pandas=True)

    return pyarrow.Table.from_arrays(list(map(array, schema())), schema=schema())


def in_todays_columns(table: Any) -> Any:
    """Return a stored table, with the columns that its format lacked left null."""
    import pyarrow

    if table.schema.equals(schema()):
        return table
    own = set(table.schema.names)
    columns = [
        table[field.name].cast(field.type) if field.name in own else pyarrow.nulls(len(table), field.type)
        for field in schema()
    ]
    return pyarrow.Table.from_arrays(columns, schema=schema())


def identities(table: Any) -> list[tuple[Any, ...]]:
    """Return each row's key, followed by the fields of its `Label`."""
    return list(zip(*(table[name].to_pylist() for name in ("key", *Label._fields)), strict=True))


def first_rows(table: Any) -> Any:
    """Return the position of each graph's first row, in a table whose graphs each have a stretch of rows."""
    import pyarrow.compute

    is_first = np.arange(len(table)) == 0
    for name in ("key", *Label._fields):
        column = table[name].fill_null("")
        is_first[1:] |= pyarrow.compute.not_equal(column[1:], column[:-1]).to_numpy()
    return np.flatnonzero(is_first)


def has_long_seeds(table: Any) -> bool:
    """Return whether a float would round the seed of some graph."""
    import pyarrow.compute

    return (pyarrow.compute.max(table["graph_seed"]).as_py() or 0) > _EXACT_IN_A_FLOAT


def to_pandas(table: Any) -> Any:
    """Return the table as users get it, without the parameters and the occasional columns that it does not use."""
    import pandas

    unused = [name for name in (*PARAMETERS, *_OCCASIONAL) if table[name].null_count == len(table)]
    frame = table.drop_columns(unused).to_pandas(use_threads=False)
    if table["graph_seed"].null_count and has_long_seeds(table):
        frame["graph_seed"] = pandas.array(table["graph_seed"].to_pylist(), dtype="Int64")
    for count in ("nodes", "edges", "order"):  # a bad graph has none, which would make them floats
        if frame[count].isna().any():
            frame[count] = frame[count].astype("Int64")
    if frame["late_peak"].isna().any():
        frame["late_peak"] = frame["late_peak"].astype("boolean")
    if "k" in frame and (frame["k"] % 1 == 0).all():
        frame["k"] = frame["k"].astype(np.int64)
    return frame
