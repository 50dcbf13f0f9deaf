"""What every source of rows and columns offers."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import Any

from numpy.typing import NDArray

from gpunbt.io._edges import EdgeTable
from gpunbt.io._text import shown
from gpunbt.io.tables._names import Pair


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
        """An edge for each row."""

    @abstractmethod
    def numbers(self, column: int) -> NDArray[Any]:
        """A float for each row; NaN where the cell is no number."""

    @abstractmethod
    def place(self, row: int) -> str:
        """Where a row is, for a message."""

    @abstractmethod
    def option(self, columns: Sequence[int], as_list: bool = False) -> str:
        """What the user writes to choose these columns."""

    def title(self, column: int) -> str:
        return shown(self.names[column]) if column < len(self.names) and self.names[column] else str(column + 1)
