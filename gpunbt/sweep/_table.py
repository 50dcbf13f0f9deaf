"""The table of a sweep, from rows that arrive in any order."""

from typing import Any

import numpy as np

from gpunbt._errors import InputError
from gpunbt.sweep._columns import Row, from_rows, identities, to_pandas
from gpunbt.sweep._rows import labelled
from gpunbt.sweep._store import Store, Stored
from gpunbt.sweep._tasks import Task


class Results:
    def __init__(self, store: Store | None) -> None:
        self._store = store
        self._parts: list[tuple[Any, Any]] = []
        #: For each stored table: it, and the rows that are wanted with their positions.
        self._resumed: dict[int, tuple[Any, list[int], list[int]]] = {}
        #: Stored rows that need a new name, or the columns that their format lacked.
        self._copied: dict[bool, tuple[list[Row], list[int]]] = {True: ([], []), False: ([], [])}
        self._notes: dict[int, str] = {}

    def add(self, table: Any, positions: Any) -> None:
        if self._store:
            self._store.save(_once_each(table, positions))
        self._parts.append((table, positions))

    def note(self, position: int, note: str) -> None:
        if note:
            self._notes[position] = note

    def resume(self, task: Task, stored: Stored) -> None:
        if (is_renamed := stored.label != task.label) or len(stored.table) == stored.size:
            rows, positions = self._copied[is_renamed]
            rows += [row | labelled(task) for row in stored.rows()]
        else:
            _, wanted, positions = self._resumed.setdefault(id(stored.table), (stored.table, [], []))
            wanted += range(stored.start, stored.start + stored.size)
        positions += [task.position] * stored.size

    def to_pandas(self) -> Any:
        import pyarrow

        if self._copied[True][0]:
            self.add(from_rows(self._copied[True][0]), self._copied[True][1])
        parts = [*self._parts, (from_rows(self._copied[False][0]), self._copied[False][1])]
        parts += [
            (table if wanted == [*range(len(table))] else table.take(wanted), at)
            for table, wanted, at in self._resumed.values()
        ]
        positions = np.concatenate([np.asarray(at, dtype=np.int64) for _, at in parts])
        if not positions.size:
            raise InputError("there are no graphs to sweep")
        table, order = pyarrow.concat_tables(table for table, _ in parts), np.argsort(positions, kind="stable")
        if self._store:  # a file that was missing for a while has an error beside the rows that it resumes from
            self._store.drop_errors(table)
        frame = to_pandas(table.take(order) if (np.diff(positions) < 0).any() else table)
        if self._notes:
            pairs = zip(frame["notes"].fillna(""), map(self._notes.get, positions[order].tolist()), strict=True)
            frame["notes"] = ["; ".join(filter(None, pair)) for pair in pairs]
        frame.attrs["notes"] = list(dict.fromkeys(self._notes.values()))
        return frame


def _once_each(table: Any, positions: Any) -> Any:
    """A graph that a sweep names twice is stored once."""
    first: dict[tuple[Any, ...], int] = {}
    places = zip(identities(table), np.asarray(positions).tolist(), strict=True)
    is_first = [first.setdefault(graph, at) == at for graph, at in places]
    return table if all(is_first) else table.filter(is_first)
