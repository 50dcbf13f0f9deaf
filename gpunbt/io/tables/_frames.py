"""Tables in memory: frames, Arrow tables and arrays. Each gives the graph that the same data gives as a file."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpunbt._errors import InputError, NoEdgesError
from gpunbt.io._edges import EdgeTable, from_columns, is_missing, label_array
from gpunbt.io._entries import from_dense, is_symmetric
from gpunbt.io._labels import refuse_edges_as_ends, text_of, with_numbers_merged
from gpunbt.io._numbers import numbers_in
from gpunbt.io._options import COUNT, Doubt, ReadOptions, refuse_options
from gpunbt.io.tables._directions import points_back
from gpunbt.io.tables._labelled import Axes, from_labelled
from gpunbt.io.tables._matrix_claims import matrix_claims
from gpunbt.io.tables._names import Pair, twin_names
from gpunbt.io.tables._rows import SAMPLE_ROWS, Row
from gpunbt.io.tables._shapes import Grid, read_grid
from gpunbt.io.tables._table import Fit, Table
from gpunbt.notes import Note, kinds

_SAMPLED_PLACES = 20
#: For a MultiIndex without names. A column without one would be taken to number the rows.
_LEVELS = ["outer level", "inner level"]
#: An array of at most so many rows, and twice as many columns or more, may be a table of edges on its side.
_FEW_COLUMNS = 4


class Columns(Table):
    def __init__(self, names: list[str], width: int, length: int, cells: Callable[[int, Any], Any]) -> None:
        """`cells(column, rows)` is an array, for an index array or a slice."""
        is_numbered = names == [str(k) for k in range(width)]
        self.names = [] if is_numbered else [re.sub(r"^Unnamed: \d+$", "", name) for name in names]
        self.width, self.length, self._cells = width, length, cells

    @classmethod
    def of(cls, names: list[str], arrays: Sequence[NDArray[Any]]) -> "Columns":
        return cls(names, len(arrays), len(arrays[0]), lambda k, rows: arrays[k][rows])

    def _text(self, rows: Any) -> list[list[str]]:
        columns = (map(text_of, self._cells(k, rows).tolist()) for k in range(self.width))
        return list(map(list, zip(*columns, strict=True)))

    def sample(self, rows: int) -> tuple[list[list[str]], bool]:
        if self.length <= rows:
            return self._text(slice(None)), True
        starts = np.arange(_SAMPLED_PLACES) * self.length // _SAMPLED_PLACES
        return self._text((starts[:, None] + np.arange(rows // _SAMPLED_PLACES)).ravel()), False

    def rows(self) -> Iterable[list[str]]:
        return self._text(slice(None))

    def edges(self, pair: Pair, is_guess: bool) -> EdgeTable:
        ends = [self._cells(k, slice(None)) for k in pair]
        for k, column in zip(pair, ends, strict=True):
            if (row := _first_missing(column)) is not None:
                raise InputError(
                    f"{self.place(row)} has no node in column {self.title(k)}; drop the rows that lack one"
                )
        if is_guess:
            refuse_edges_as_ends(*ends)
        if any(isinstance(column[0], str) for column in ends):
            ends = [column.astype(object, copy=False) for column in ends]
        return with_numbers_merged(from_columns(*ends), always=True)

    def numbers(self, column: int, decimal: str | None) -> tuple[NDArray[Any], list[Note]]:
        return numbers_in(self._cells(column, slice(None)), decimal)

    def cells(self, column: int) -> list[str]:
        return list(map(text_of, self._cells(column, slice(None)).tolist()))

    def place(self, row: int) -> str:
        return f"row {row}"

    def read(self, options: ReadOptions) -> EdgeTable:
        if self.width < 2:
            raise InputError(f"a table of edges needs two columns, got {self.width}")
        if not self.length:
            raise NoEdgesError("the graph has no edges")
        if self.names and options.header is False:
            refuse_options(["header"], "a table whose columns have names")
        if options.header and not self.names:
            return self._below_first_row().read(options)
        grid = Grid(self.as_file(slice(SAMPLE_ROWS)), lambda: self.as_file(slice(None)), lambda: self)
        return read_grid(grid._replace(may_be_matrix=self.width > 2 and self.declared is None), options)

    def as_file(self, rows: slice = slice(None)) -> list[Row]:
        """Return the rows as text, below the names if there are any."""
        header = [self.names] if self.names else []
        return [Row(k + 1, 0, cells) for k, cells in enumerate(header + self._text(rows))]

    def _below_first_row(self) -> "Columns":
        below = Columns([], self.width, self.length - 1, lambda k, rows: self._cells(k, slice(1, None))[rows])
        below.names = self._text(slice(1))[0]
        return below


def from_frame(frame: Any, options: ReadOptions) -> EdgeTable:
    """Return the graph of a pandas DataFrame."""
    if frame.columns.nlevels > 1:  # a pivot table, or columns in groups
        lowest = frame.columns.get_level_values(-1)
        is_enough = lowest.is_unique and all(map(text_of, lowest))
        joined = [" ".join(filter(None, map(text_of, parts))) for parts in frame.columns]
        frame = frame.set_axis(lowest if is_enough else joined, axis=1)
    is_open = options.format in (None, "matrix") and options.columns is None
    axes = [text_of(frame.index.name), text_of(frame.columns.name)]
    if is_open and options.directed and points_back(*axes):  # a pivot table with a row for each target
        frame = frame.T
    if is_open and (square := _from_square_frame(frame, options)) is not None:
        return square
    return columns_of_frame(frame, with_index=_index_holds_nodes(frame, options)).read(options)


def from_series(series: Any, options: ReadOptions) -> EdgeTable:
    """Return the graph of a pandas Series on a MultiIndex: a value for each pair, of which 0 is no edge."""
    table = columns_of_frame(series.to_frame("weight" if series.name is None else series.name), with_index=True)
    if series.index.nlevels == 2:
        table.declared = (0, 1)
        table.ties = 2 if series.dtype.kind in "biuf" and not series.fillna(0).all() else None
    if options.weight in ("weight", "value"):
        options = options.changed(weight=table.width)
    return table.read(options)


def columns_of_frame(frame: Any, with_index: bool) -> Columns:
    names = list(map(text_of, frame.columns))
    if with_index:
        levels = list(map(text_of, frame.index.names))
        names = (_LEVELS if levels == ["", ""] else levels) + names
        frame = frame.set_axis(range(frame.shape[1]), axis=1).reset_index(allow_duplicates=True)
    return Columns(names, len(names), len(frame), lambda k, rows: frame.iloc[rows, k].to_numpy())


def _from_square_frame(frame: Any, options: ReadOptions) -> EdgeTable | None:
    """Return the graph of numbers whose rows and columns have the same labels, which stay the objects that they are."""
    names, index = list(map(text_of, frame.columns)), frame.index
    if not len(names) == len(index) >= 2 or sorted(names) != sorted(labels := list(map(text_of, index))):
        return None
    is_numbered = labels == [str(k) for k in range(len(labels))] and frame.columns.dtype.kind == "i"
    values = _floats(frame)
    if values is None or (is_numbered and options.format is None and not (len(names) > 2 and _looks_square(values))):
        return None
    values = np.nan_to_num(values, posinf=np.inf, neginf=-np.inf)
    edges = from_labelled(values, Axes(labels, names), options, halved=True)
    if not options.bipartite and len(original := dict(zip(labels, index, strict=True))) == len(labels):
        edges.labels = label_array([original[label] for label in edges.labels.tolist()])
    return edges.noting(kinds.AS_MATRIX())


def _index_holds_nodes(frame: Any, options: ReadOptions) -> bool:
    """Return whether the index is among the columns, as in a file. One that can only number the rows is not."""
    index, names = frame.index, list(map(text_of, frame.columns))
    if index.nlevels == 1 and index.name is None and index.dtype.kind in "iu":
        return False
    if len(names) != 2 or options.format in ("matrix", "adjlist"):
        return True
    if twin_names(names) is not None:
        return False
    if twin_names([*map(text_of, index.names), *names]) is not None:
        return True
    if index.nlevels > 1:  # unless it is a key and a row number, as pandas.concat makes
        outer, inner = (index.get_level_values(level)[:SAMPLE_ROWS] for level in (0, -1))
        return not (inner.dtype.kind == "i" != outer.dtype.kind and np.mean(np.diff(inner) == 1) > 1 / 2)
    if index.dtype.kind in "mMf":
        return False
    first, second = (frame.iloc[:SAMPLE_ROWS, k] for k in range(2))
    are_numbers = first.dtype.kind in "biuf" and second.dtype.kind in "biuf"
    are_counts = are_numbers and index.dtype.kind == "O" and bool((first == second).any())
    return are_counts or (not index.is_unique and first.dtype.kind != second.dtype.kind)


def columns_of_arrow(table: Any) -> Columns:
    def cells(column: int, rows: Any) -> Any:
        chosen = table.column(column)[rows] if isinstance(rows, slice) else table.column(column).take(rows)
        return (
            np.array(chosen.to_pylist(), dtype=object) if chosen.null_count else chosen.to_numpy(zero_copy_only=False)
        )

    names = [re.sub(r"^__index_level_\d+__$", "", name) for name in table.schema.names]
    return Columns(names, table.num_columns, table.num_rows, cells)


def from_arrow(table: Any, options: ReadOptions) -> EdgeTable:
    return columns_of_arrow(table).read(options)


def from_array(array: NDArray[Any], options: ReadOptions) -> EdgeTable:
    """Return the graph of (E, 2) or (2, E) ends, a matrix, or a table with more columns."""
    if array.dtype.names and array.ndim == 1:
        return Columns.of(list(array.dtype.names), [array[name] for name in array.dtype.names]).read(options)
    if 0 in array.shape:
        raise NoEdgesError("the graph has no edges")
    if array.ndim != 2:
        raise InputError(f"an array must have shape (E, 2), (2, E) or (N, N), got {array.shape}")
    is_open = options.columns is None and not options.header and options.format != "adjlist"
    if is_open and len(array) == 2 < array.shape[1] and options.format != "matrix":
        array = array.T
    (length, width), is_numeric = array.shape, array.dtype.kind in "biuf"
    table = Columns([], width, length, lambda k, rows: array[rows, k])
    if is_open and is_numeric and _is_matrix(array, table, options):
        return from_dense(array, options)
    if is_open and options.format is None and 2 < length <= _FEW_COLUMNS and width >= 2 * length:
        cause = f"its {length} rows may be those of a matrix. If they are the columns of a table of edges, transpose it"
        raise Doubt(cause, {"format": "matrix"})
    if is_open and is_numeric and width == 2 and options.weight in (None, COUNT):
        edges = EdgeTable(array) if array.dtype.kind == "i" else from_columns(array[:, 0], array[:, 1])
        return edges.split_sides() if options.bipartite else edges
    return table.read(options)


def _is_matrix(array: NDArray[Any], table: Columns, options: ReadOptions) -> bool:
    if options.format in ("matrix", "edgelist"):
        return options.format == "matrix"
    if table.width == table.length:
        return table.width > 2 and _looks_square(array)
    claims = matrix_claims(table.as_file(slice(SAMPLE_ROWS)), options) if options.bipartite else []
    return any(claim.fit > Fit.POOR for claim in claims)


def _looks_square(values: NDArray[Any]) -> bool:
    """Only a small one could as well be a few edges with their attributes."""
    return (
        len(values) > 5
        or bool(np.isin(values, (0, 1)).all())
        or is_symmetric(values)
        or not np.nan_to_num(values.diagonal(), posinf=0).any()
    )


def _floats(frame: Any) -> NDArray[Any] | None:
    if any(dtype.kind in "mM" for dtype in frame.dtypes):
        return None
    try:
        return frame.to_numpy(dtype=np.float64, na_value=np.nan)
    except (TypeError, ValueError):
        return None


def _first_missing(column: NDArray[Any]) -> int | None:
    if column.dtype.kind in "fMm":
        return int(np.isnan(column).argmax()) if np.isnan(column).any() else None
    if column.dtype != object or set(map(type, column)) <= {str, int}:
        return None
    return next((row for row, cell in enumerate(column) if is_missing(cell)), None)
