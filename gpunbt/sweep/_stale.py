"""Finding a task's stored rows, and whether they are still about the graph that this version reads from its source."""

import math

from gpunbt._errors import GpunbtError
from gpunbt._options import LOST_DIGITS
from gpunbt.backend import CPU
from gpunbt.graph import on_device, percolating_part, records_of
from gpunbt.sweep._keys import key_of, next_key
from gpunbt.sweep._old_notes import says_the_same_of_weights
from gpunbt.sweep._store import Store, Stored
from gpunbt.sweep._tasks import Settings, Task, load


def look_up(task: Task, store: Store, settings: Settings) -> tuple[Task, Stored | None]:
    """Return a task's rows, whichever device made them, and the task under their key or under that for new rows."""
    stored = store.find(task.key, task.label)
    if stored is not None and stored.is_current:
        return task, stored
    key, stored = _under(task.source.digest, task, store, settings)
    if stored is None and task.source.earlier_digest is not None:
        earlier_key, stored = _under(task.source.earlier_digest, task, store, settings)
        key = key if stored is None else earlier_key
    return task._replace(key=key), stored


def _under(digest: str, task: Task, store: Store, settings: Settings) -> tuple[str, Stored | None]:
    """Return the first rows under a digest that are about the task's graph, or else the key for new ones."""
    keys = [key_of(digest, parameters) for parameters in settings.json_for_each_device]
    while found := {key: stored for key in keys if (stored := store.find(key, task.label))}:
        for key, stored in found.items():
            # This version stores a graph under its own digest alone, so its rows under another are of another reading.
            is_usable = digest == task.source.digest if stored.is_current else not _is_stale(stored, task, settings)
            if is_usable:
                return key, stored
        keys = [next_key(key) for key in keys]
    return keys[0], None


def _is_stale(stored: Stored, task: Task, settings: Settings) -> bool:
    """A key holds a file's bytes, and not their reading. So the file is read, and compared with what the row says.

    That is the counts, the second moment of the degrees and, with weights, the notes that speak of them. Every way of
    coming by a weight, other than a plain number on one row, leaves such a note.
    """
    if not task.source.may_be_read_otherwise:
        return False
    row = stored.rows()[0]
    if row["onset_rate"] is not None and row["onset_rate_low"] is None and row["onset"] > LOST_DIGITS:
        # It has its intervals on p alone, where they have lost their digits.
        return True
    try:
        graph = percolating_part(load(task, settings, "cpu"))
    except GpunbtError:
        return True
    wedges = on_device(graph, CPU).n_wedges
    is_weighed = task.source.reading.weight is not None
    return (
        (row["nodes"], row["edges"]) != (graph.n_nodes, graph.n_edges)
        or row["degree_moment"] not in (None, 2 * graph.n_edges / wedges if wedges else math.inf)
        or (is_weighed and not says_the_same_of_weights(row["notes"], records_of(graph)))
    )
