"""What every reader returns: pairs of nodes as the input gave them, before cleaning."""

import numbers
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from gpunbt._errors import InputError
from gpunbt._options import counted
from gpunbt._wording import option
from gpunbt.io._limits import check_declared_nodes
from gpunbt.io._numbers import numbers_in
from gpunbt.io._options import COUNT, ReadOptions
from gpunbt.notes import Note, kinds


@dataclass(frozen=True)
class Numbered:
    """Labels that are not stored, as a header may declare millions: first, first + 1, …, on one side or on two."""

    first: int
    size: int
    #: The nodes on the left of a bipartite graph.
    left: int | None = None

    def __len__(self) -> int:
        return self.size

    def __getitem__(self, positions: NDArray[Any]) -> NDArray[Any]:
        if self.left is None:
            return positions.astype(np.int64) + self.first
        sides = (
            (f"left:{k + self.first}" if k < self.left else f"right:{k - self.left + self.first}")
            for k in positions.tolist()
        )
        return label_array(list(sides))


@dataclass
class EdgeTable:
    #: [rows, 2] integers: positions in `labels`, or the labels themselves if that is None.
    pairs: Any
    labels: Any = None
    notes: list[Note] = field(default_factory=list)
    format: str = ""
    #: How the format was read, for ``gpunbt info``.
    details: dict[str, str] = field(default_factory=dict)
    source: str = ""
    #: A float for each row, if the user asked for weights and the input has them.
    weights: Any = None
    #: Whether the input says that a row is an undirected edge: for each, or for all. Any other is an arc, if asked.
    two_way: Any = False

    @classmethod
    def numbered(cls, pairs: Any, n: int, first: int = 1, format: str = "") -> Self:
        """Nodes first … first + n − 1, with or without edges."""
        check_declared_nodes(n, len(pairs))
        if len(pairs) and not first <= int(pairs.min()) <= int(pairs.max()) < first + n:
            row = int(((pairs < first) | (pairs >= first + n)).any(axis=1).argmax())
            u, v = (int(node) for node in pairs[row])
            raise InputError(f"edge {row + 1}, ({u}, {v}), is outside the declared nodes {first} to {first + n - 1}")
        return cls(pairs - first if first else pairs, Numbered(first, n), format=format)

    @classmethod
    def two_sided(cls, pairs: Any, left: Sequence[Any], right: Sequence[Any]) -> Self:
        """A bipartite graph whose columns are positions in two lists of labels, which may overlap."""
        pairs = pairs.astype(np.int64)
        pairs[:, 1] += len(left)
        is_numbered = isinstance(left, range) and isinstance(right, range)
        labels = (
            Numbered(left[0], len(left) + len(right), len(left)) if is_numbered and left else side_labels(left, right)
        )
        return cls(pairs, labels, [kinds.BIPARTITE(left=len(left), right=len(right))])

    def split_sides(self) -> "EdgeTable":
        """Return the bipartite reading, in which an id in one column is not the same node in the other."""
        (left, first), (right, second) = (np.unique(column, return_inverse=True) for column in self.pairs.T)
        if self.labels is not None:
            left, right = self.labels[left], self.labels[right]
        sides = EdgeTable.two_sided(np.column_stack((first, second)), left.tolist(), right.tolist())
        return replace(self, pairs=sides.pairs, labels=sides.labels, notes=sides.notes + self.notes)

    def keeping(self, rows: NDArray[np.bool_]) -> "EdgeTable":
        """Only these rows, and all the nodes."""
        pairs, labels = self.pairs, self.labels
        if labels is None:
            labels, positions = np.unique(pairs, return_inverse=True)
            pairs = positions.reshape(-1, 2)
        weights = None if self.weights is None else self.weights[rows]
        two_way = self.two_way[rows] if np.ndim(self.two_way) else self.two_way
        return replace(self, pairs=pairs[rows], labels=labels, weights=weights, two_way=two_way)

    def directing(self, is_arc: Any) -> Self:
        """What the input declares, for each row or for all."""
        self.two_way = np.logical_not(is_arc)
        return self.noting(kinds.DIRECTIONS_IGNORED(), when=bool(np.any(is_arc)))

    def weighing(self, values: Any, weight: Any) -> Self:
        """For a format with one value on each edge, or None: they are the weights, if the user asked for any."""
        if weight is None or weight == COUNT or values is None:
            return self.noting(
                kinds.WEIGHTS_IGNORED(), when=weight is None and values is not None and bool((values != 1).any())
            )
        if weight not in ("weight", "value", "values"):
            raise InputError(f"this format has one value on each edge, so give weight, value or count; got {weight!r}")
        self.weights = values.astype(np.float64)
        return self

    def with_attributes(self, attributes: Iterable[Any], options: ReadOptions) -> Self:
        """Each edge has a dict of attributes, a bare weight, or None."""
        name = options.weight
        if name is None:
            has_weight = any("weight" in each if isinstance(each, Mapping) else each is not None for each in attributes)
            return self.noting(kinds.WEIGHTS_IGNORED(), when=has_weight)
        attributes = list(attributes)
        values = [
            each.get(name) if isinstance(each, Mapping) else None if name == COUNT else each for each in attributes
        ]
        is_bare = any(value is not None and value is each for value, each in zip(values, attributes, strict=True))
        self.noting(kinds.UNNAMED_WEIGHTS(name=str(name)), when=is_bare and name not in ("weight", "value", 3))
        return self.with_weights(values, options)

    def with_weights(self, cells: Sequence[Any], options: ReadOptions) -> Self:
        """A number, text or None for each edge. If all are None, the input has no such weight."""
        if any(cell is not None for cell in cells):
            self.weights, notes = numbers_in(cells, options.decimal)
            self.noting(*notes)
        return self

    def noting(self, *notes: Note, when: bool = True) -> Self:
        if when:
            self.notes += [note for note in notes if note not in self.notes]
        return self


def check_edge_count(found: int, declared: int) -> list[Note]:
    """Refuse a file with fewer edges than it declares. One with more gets a note."""
    if found < declared:
        raise InputError(
            f"the header declares {counted(declared, 'edge')} but the file holds {found:,}; it is cut short"
        )
    return [kinds.MORE_EDGES(declared=declared, found=found)] if found > declared else []


def label_array(labels: Sequence[Any]) -> NDArray[Any]:
    """64-bit integers if all the labels are; otherwise the objects themselves."""
    if all(kind is not bool and issubclass(kind, numbers.Integral) for kind in set(map(type, labels))):
        try:
            return np.array([int(label) for label in labels], dtype=np.int64)
        except OverflowError:
            pass
    return np.fromiter(labels, dtype=object, count=len(labels))


def given_values(values: list[float | None]) -> NDArray[np.float64] | None:
    """NaN where an edge has none; None if no edge has one."""
    return None if values.count(None) == len(values) else np.array(values, dtype=np.float64)


def side_labels(left: Iterable[Any], right: Iterable[Any]) -> NDArray[Any]:
    return label_array([f"left:{label}" for label in left] + [f"right:{label}" for label in right])


def is_missing(label: Any) -> bool:
    """None, NaN, NaT and pandas' NA."""
    return label is None or type(label).__name__ == "NAType" or (label != label) is True or (label != label) is np.True_


def bad_weight(weights: Any, pairs: Any) -> tuple[int, str] | None:
    """The first row whose weight cannot be used, and what is wrong with it. A self-loop's is never used."""
    is_bad = ~((weights >= 0) & (weights < np.inf))
    if bool(is_bad.any()):
        is_bad &= pairs[:, 0] != pairs[:, 1]
    if not bool(is_bad.any()):
        return None
    row = int(is_bad.argmax())
    value = float(weights[row])
    if value < 0:
        return row, (
            f"negative: {value:g}. A weight is a number of chances, so drop such rows or take their absolute values; "
            f"or leave out {option('weight')} to keep every edge"
        )
    return row, "infinite" if value > 0 else "missing or not a number"


def from_neighbours(lists: Iterable[tuple[Any, Iterable[Any]]]) -> EdgeTable:
    """From each node and its neighbours. Nodes with none survive."""
    nodes, tails, heads = list[Any](), list[Any](), list[Any]()
    for node, neighbours in lists:
        before = len(heads)
        heads += neighbours
        tails += [node] * (len(heads) - before)
        nodes.append(node)
    table = from_columns(label_array(tails + nodes), label_array(heads + nodes))
    return table.keeping(np.arange(len(table.pairs)) < len(heads))


def names_or_ids(names: Sequence[Any], ids: Sequence[Any]) -> tuple[NDArray[Any], list[Note]]:
    """Labels, and a note. Names serve if every node has its own: equal names must not merge nodes."""
    if None not in names and len(set(names)) == len(names):
        return label_array(names), []
    named = any(name is not None for name in names)
    return label_array(ids), [kinds.NAMES_UNUSED()] if named else []


def from_columns(first: NDArray[Any], second: NDArray[Any]) -> EdgeTable:
    """Edges from two arrays of labels of any type."""
    if all(map(_fits_int64, (first, second))):
        return EdgeTable(np.column_stack((first.astype(np.int64), second.astype(np.int64))))
    ends = first.tolist() + second.tolist()
    try:
        labels = list(dict.fromkeys(ends))
    except TypeError as error:
        raise InputError(f"node labels must be hashable: {error}") from None
    for label in labels:
        if not isinstance(label, str) and is_missing(label):
            row = next(k for k, end in enumerate(ends) if end is label)
            raise InputError(f"edge {row % len(first)} has no node: {label!r}")
    for column in (first, second):
        if column.dtype.kind == "f" and not _fits_int64(column):
            odd = next(value for value in column if not _fits_int64(np.array([value])))
            raise InputError(f"floating-point node ids must be exact whole numbers, got {odd}")
    try:  # sorted labels make the result independent of the order of the rows
        labels = sorted(labels)
    except TypeError:
        labels = sorted(labels, key=repr)
    number = {label: position for position, label in enumerate(labels)}
    pairs = np.fromiter(map(number.__getitem__, ends), dtype=np.int64, count=len(ends))
    return EdgeTable(pairs.reshape(2, -1).T, label_array(labels))


def _fits_int64(column: NDArray[Any]) -> bool:
    if column.dtype.kind == "f":
        exact = 2.0 ** (np.finfo(column.dtype).nmant + 1)
        return bool(((np.abs(column) <= exact) & (column == np.floor(column))).all())
    return column.dtype.kind == "i" or (column.dtype.kind == "u" and int(column.max(initial=0)) < 2**63)
