"""What every source of rows and columns offers, and what a way to read it claims."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from enum import IntEnum
from typing import Any, NamedTuple

from numpy.typing import NDArray

from gpunbt._lazy import lazy
from gpunbt._options import shown
from gpunbt.io._edges import EdgeTable
from gpunbt.io.tables._names import Pair, as_ranges
from gpunbt.notes import Note

#: The rows of a first look at a table.
GLANCE_ROWS = 1000


class Table(ABC):
    #: Empty if the columns have none.
    names: list[str]
    width: int
    #: The cells of the line that gave the names, if a line did.
    header: list[str] | None = None
    #: The columns of the two ends, if the format itself gives them.
    declared: Pair | None = None
    #: The column whose zeros are no edge, if the format gives one.
    ties: int | None = None

    @abstractmethod
    def sample(self, rows: int) -> tuple[list[list[str]], bool]:
        """Return about so many rows as text, in order and from all over the table, and whether they are all of it."""

    @lazy
    def glance(self) -> tuple[list[list[str]], bool]:
        """The first `sample`, which every test of the table's shape shares."""
        return self.sample(GLANCE_ROWS)

    @abstractmethod
    def rows(self) -> Iterable[list[str]]:
        """Return every row as text."""

    @abstractmethod
    def edges(self, pair: Pair, is_guess: bool) -> EdgeTable:
        """Return an edge for each row."""

    @abstractmethod
    def numbers(self, column: int, decimal: str | None) -> tuple[NDArray[Any], list[Note]]:
        """Return a float for each of those edges, NaN where the cell is no number; and notes."""

    @abstractmethod
    def cells(self, column: int) -> list[str]:
        """Return the text for each of those edges."""

    def attribute(self, name: str) -> list[str | None] | None:
        """Return, for each of those edges, a value from the dict that ends its row; or None if rows have none."""
        return None

    def is_quoted(self, label: str) -> bool:
        return False

    @abstractmethod
    def place(self, row: int) -> str:
        """Return where a row is, for a message."""

    def title(self, column: int) -> str:
        return shown(self.names[column]) if column < len(self.names) and self.names[column] else str(column + 1)


class Fit(IntEnum):
    """How well a reading explains a table."""

    #: Its graph is implausible, or it leaves the table's layout unexplained. It is offered, and never taken.
    POOR = 0
    #: Nothing speaks against it.
    POSSIBLE = 1
    #: The values speak for it.
    SUPPORTED = 2
    #: It says what every column is, and the values bear that out.
    PLAIN = 3
    #: The header names it, or the values leave no room for chance.
    NAMED = 4
    #: A matrix whose columns are called as its rows are, or a square that can be nothing else.
    CERTAIN = 5


class Claim(NamedTuple):
    """One way to read a table."""

    #: One of `TABLE_FORMATS`.
    shape: str
    #: The two ends; a node and then its neighbours; or a matrix's labels and then its cells. Empty for all of them.
    columns: tuple[int, ...]
    fit: Fit
    #: Whether it may be taken unasked, if it fits better than every other.
    is_enough: bool = False

    def options(self, table: Table | None = None) -> dict[str, Any]:
        """Return the options with which a user asks for it. Where its positions are also names, it goes by name."""
        names, places = table.names if table else [], [str(k + 1) for k in self.columns]
        if self.shape == "edgelist":
            is_by_name = {*places} <= {*names} and max(self.columns) < len(names)
            return {"columns": ",".join([names[k] for k in self.columns] if is_by_name else places)}
        options: dict[str, Any] = {"format": self.shape}
        if self.columns:
            options["columns"] = as_ranges(self.columns)
        if self.shape == "adjlist" and table and table.header:  # which a list is not expected to have
            options["header"] = True
        return options
