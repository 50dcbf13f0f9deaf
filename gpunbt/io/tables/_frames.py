"""Tables in memory: DataFrames, Arrow tables and arrays. Each gives the graph that the same data gives as a file."""

import numbers
import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpunbt._errors import InputError
from gpunbt.io._edges import EdgeTable, from_columns, from_dense, is_missing, is_symmetric, label_array
from gpunbt.io._numbers import numbers_in
from gpunbt.io._options import COUNT, ReadOptions
from gpunbt.io._text import whole_number_in
from gpunbt.io.tables import _matrix
from gpunbt.io.tables._labelled import Axes, from_labelled
from gpunbt.io.tables._names import Pair, twin_names
from gpunbt.io.tables._read import read_rows
from gpunbt.io.tables._rows import SAMPLE_ROWS, Row
from gpunbt.io.tables._table import NULL, Table, null_note

_SAMPLED_PLACES = 20


class Columns(Table):
    def __init__(
        self, names: list[str], width: int, length: int, cells: Callable[[int, Any], Any], advice: str
    ) -> None:
        """`cells(column, rows)` is an array, for an index array or a slice. `advice` takes a list of columns."""
        is_numbered = names == [str(k) for k in range(width)]
        self.names = [] if is_numbered else [re.sub(r"^Unnamed: \d+$", "", name) for name in names]
        self.width, self.length, self._cells, self._advice = width, length, cells, advice
        self._kept: Any = slice(None)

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
        is_null = np.zeros(self.length, dtype=np.bool_)
        for column in ends:
            if column.dtype.kind in "OU":
                is_null |= [isinstance(cell, str) and cell == NULL for cell in column.tolist()]
        if nulls := int(is_null.sum()):
            self._kept = np.flatnonzero(~is_null)
            ends = [column[self._kept] for column in ends]
        for k, column in zip(pair, ends, strict=True):
            if (row := _first_missing(column)) is not None:
                raise InputError(f"{self.place(row)} has no node in column {self.title(k)}")
        kinds = {
            kind
            for column in ends
            for kind in (set(map(type, column)) if column.dtype == object else [column.dtype.type])
        }
        # A reader that met one id of text has made text of that column, or of part of it, and numbers of the rest.
        if nulls or (
            any(issubclass(kind, str) for kind in kinds) and any(issubclass(kind, numbers.Real) for kind in kinds)
        ):
            ends = [np.array([_label(cell) for cell in column.tolist()], dtype=object) for column in ends]
            values = {
                label: whole_number_in(label) for column in ends for label in set(column) if isinstance(label, str)
            }
            if all(isinstance(label, str) for column in ends for label in column) and None not in values.values():
                ends = [label_array([values[label] for label in column]) for column in ends]
        return from_columns(*ends).noting(*null_note(nulls))

    def numbers(self, column: int, decimal: str | None) -> tuple[NDArray[Any], list[str]]:
        return numbers_in(self._cells(column, self._kept), decimal)

    def cells(self, column: int) -> list[str]:
        return list(map(text_of, self._cells(column, self._kept).tolist()))

    def place(self, row: int) -> str:
        return f"row {np.arange(self.length)[self._kept][row]}"

    def option(self, columns: Sequence[int], as_list: bool = False) -> str:
        if self._advice.startswith("--"):
            return (
                self._advice
                + ",".join("all" if k < 0 else str(k + 1) for k in columns)
                + " (as CSV, with --format adjlist)" * as_list
            )
        if as_list:
            return "a dict from each node to its neighbours"
        chosen = self._advice.format(list(columns[:2]))
        return (
            f"{chosen}, without the rows that have 0 at position {columns[2]}"
            if columns[2:] and columns[2] >= 0
            else chosen
        )

    def read(self, options: ReadOptions) -> EdgeTable:
        if self.width < 2:
            raise InputError(f"a table of edges needs two columns, got {self.width}")
        if not self.length:
            raise InputError("the graph has no edges")
        if self.width > 2 and options.columns is None and self._is_matrix():
            return _matrix.read(self._as_file(slice(None)), options)
        edges = read_rows(self, options)
        return edges.split_sides() if options.bipartite else edges

    def _as_file(self, rows: slice) -> list[Row]:
        return [Row(k, 0, cells) for k, cells in enumerate([self.names] * bool(self.names) + self._text(rows))]

    def _is_matrix(self) -> bool:
        try:
            return _matrix.recognise(self._as_file(slice(SAMPLE_ROWS)))
        except InputError:
            raise InputError(
                "this may be an adjacency or incidence matrix, or a list of edges; "
                "pass scipy.sparse.csr_array(matrix), or the two columns that hold the nodes"
            ) from None


def from_frame(frame: Any, options: ReadOptions) -> EdgeTable:
    """A pandas DataFrame. An index with a name or with labels of its own is a column, as it would be in a file."""
    if frame.columns.nlevels > 1 and frame.columns.droplevel(-1).nunique() == 1:  # a pivot table of one value
        frame = frame.set_axis(frame.columns.get_level_values(-1), axis=1)
    names, index = list(map(text_of, frame.columns)), frame.index
    if len(names) == len(index) >= 2 and sorted(names) == sorted(labels := list(map(text_of, index))):
        is_numbered = labels == [str(k) for k in range(len(labels))] and frame.columns.dtype.kind == "i"
        values = _floats(frame)
        if values is not None and (not is_numbered or (len(names) > 2 and _looks_square(values))):
            axes, values = Axes(labels, names), np.nan_to_num(values, posinf=np.inf, neginf=-np.inf)
            edges = from_labelled(values, axes, options, halved=True)
            if not options.bipartite and len(original := dict(zip(labels, index, strict=True))) == len(labels):
                edges.labels = label_array([original[label] for label in edges.labels.tolist()])
            return edges.noting("read as an adjacency matrix")
    is_labelled = any(index.names) or (index.dtype.kind not in "iu" and len(names) != 2)
    if is_labelled and (len(names) != 2 or (any(index.names) and _has_node_index(frame))):
        names, frame = [text_of(name) for name in index.names] + names, frame.reset_index(allow_duplicates=True)
    advice = f"frame{'.reset_index()' * (frame.index is not index)}.iloc[:, {{}}]"
    return Columns(names, len(names), len(frame), lambda k, rows: frame.iloc[rows, k].to_numpy(), advice).read(options)


def _has_node_index(frame: Any) -> bool:
    """Whether a frame of two columns is one end and an attribute, with the other end in its index."""
    return twin_names([*map(text_of, frame.index.names), *map(text_of, frame.columns)]) not in (
        None,
        (frame.index.nlevels, frame.index.nlevels + 1),
    )


def from_arrow(table: Any, options: ReadOptions, advice: str = "table.select({})") -> EdgeTable:
    def cells(column: int, rows: Any) -> Any:
        chosen = table.column(column)[rows] if isinstance(rows, slice) else table.column(column).take(rows)
        return (
            np.array(chosen.to_pylist(), dtype=object) if chosen.null_count else chosen.to_numpy(zero_copy_only=False)
        )

    names = [re.sub(r"^__index_level_\d+__$", "", name) for name in table.schema.names]
    return Columns(names, table.num_columns, table.num_rows, cells, advice).read(options)


def from_array(array: NDArray[Any], options: ReadOptions, advice: str = "array[:, {}]") -> EdgeTable:
    """(E, 2) or (2, E) ends, a square matrix, or a table with more columns."""
    if array.dtype.names and array.ndim == 1:
        names = list(array.dtype.names)
        return Columns(names, len(names), len(array), lambda k, rows: array[names[k]][rows], "its fields at {}").read(
            options
        )
    if 0 in array.shape:
        raise InputError("the graph has no edges")
    if array.ndim != 2:
        raise InputError(f"an array must have shape (E, 2), (2, E) or (N, N), got {array.shape}")
    if len(array) == 2 < array.shape[1]:
        array = array.T
    is_numeric, (length, width) = array.dtype.kind in "biuf", array.shape
    if (
        is_numeric
        and options.columns is None
        and width > 2
        and (options.bipartite or length == width)
        and _looks_square(array)
    ):
        return from_dense(array, options)
    if width == 2 and options.weight in (None, COUNT):
        edges = EdgeTable(array) if array.dtype.kind == "i" else from_columns(array[:, 0], array[:, 1])
        return edges.split_sides() if options.bipartite else edges
    return Columns([], width, length, lambda k, rows: array[rows, k], advice).read(options)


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


def text_of(cell: Any) -> str:
    """As a file would have it."""
    if isinstance(cell, str):
        return cell.strip()
    if is_missing(cell):
        return ""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def _label(cell: Any) -> Any:
    return text_of(cell) if isinstance(cell, str | numbers.Real) else cell


def _first_missing(column: NDArray[Any]) -> int | None:
    if column.dtype.kind in "fMm":
        return int(np.isnan(column).argmax()) if np.isnan(column).any() else None
    if column.dtype != object or set(map(type, column)) <= {str, int}:
        return None
    return next((row for row, cell in enumerate(column) if is_missing(cell)), None)
