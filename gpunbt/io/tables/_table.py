"""What every source of rows and columns offers."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import Any

from numpy.typing import NDArray

from gpunbt._options import counted
from gpunbt.io._edges import EdgeTable
from gpunbt.io._text import shown
from gpunbt.io.tables._names import Pair

#: What database dumps write for a missing value.
NULL = "\\N"


def null_note(rows: int) -> list[str]:
    return [f"skipped {counted(rows, 'row')} with {NULL}, a missing value, in the place of a node"] * bool(rows)


class Table(ABC):
    #: Empty if the columns have none.
    names: list[str]
    width: int

    @abstractmethod
    def sample(self, rows: int) -> tuple[list[list[str]], bool]:
        """About so many rows as text, in order and from all over the table, and whether they are all of it."""

    @abstractmethod
    def rows(self) -> Iterable[list[str]]:
        """Every row as text."""

    @abstractmethod
    def edges(self, pair: Pair, is_guess: bool) -> EdgeTable:
        """An edge for each row, but for those whose node is a database's `NULL`."""

    @abstractmethod
    def numbers(self, column: int, decimal: str | None) -> tuple[NDArray[Any], list[str]]:
        """A float for each of those edges, NaN where the cell is no number; and notes."""

    @abstractmethod
    def cells(self, column: int) -> list[str]:
        """The text for each of those edges."""

    def attribute(self, name: str) -> list[str | None] | None:
        """For each of those edges, a value from the dict that ends its row; None if rows have no such thing."""
        return None

    @abstractmethod
    def place(self, row: int) -> str:
        """Where a row is, for a message."""

    @abstractmethod
    def option(self, columns: Sequence[int], as_list: bool = False) -> str:
        """What the user writes to choose these columns."""

    def title(self, column: int) -> str:
        return shown(self.names[column]) if column < len(self.names) and self.names[column] else str(column + 1)
