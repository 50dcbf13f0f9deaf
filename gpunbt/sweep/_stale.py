"""Finding a task's stored rows, and whether they are still about the graph that this version reads from its file."""

import math
from pathlib import Path

from gpunbt._errors import GpunbtError
from gpunbt._options import LOST_DIGITS
from gpunbt._version import __version__
from gpunbt.backend import CPU
from gpunbt.graph import Graph, on_device, records_of
from gpunbt.io import is_konect_name
from gpunbt.sweep._keys import key_of, next_key
from gpunbt.sweep._old_notes import says_the_same_of_weights
from gpunbt.sweep._store import Store, Stored
from gpunbt.sweep._tasks import Settings, Task
from gpunbt.sweep._work import load


def look_up(task: Task, store: Store, settings: Settings) -> tuple[Task, Stored | None]:
    """Return a task's rows, whichever device made them, and the task under their key or under that for new rows."""
    keys = [task.key, *(key_of(task.digest, parameters) for parameters in settings.json_with_other_devices)]
    while found := {key: stored for key in keys if (stored := store.find(key, task.name))}:
        for key, stored in found.items():
            if not is_stale(stored, task, settings):
                return task._replace(key=key), stored
        keys = [next_key(key) for key in keys]
    store.expect(keys[0], task.name, other_keys=keys[1:])
    return task._replace(key=keys[0]), None


def is_stale(stored: Stored, task: Task, settings: Settings) -> bool:
    """A key holds a file's bytes, and not their reading. So the file is read, and compared with what the row says.

    That is the counts, the second moment of the degrees and, with weights, the notes that speak of them. Every way of
    coming by a weight, other than a plain number on one row, leaves such a note.
    """
    is_weighed = settings.reading.weight is not None
    if stored.version == __version__ or not (is_weighed or isinstance(task.data, Path | Graph)):
        return False
    row = stored.rows()[0]
    if row["onset_rate"] is not None and row["onset"] > LOST_DIGITS:  # its errors were taken on p
        return True
    if not (isinstance(task.data, Path) or (is_weighed and isinstance(task.data, str) and is_konect_name(task.data))):
        return False
    try:
        graph = load(task, settings, "cpu").largest_component()
    except GpunbtError:
        return True
    wedges = on_device(graph, CPU).n_wedges
    return (
        (row["nodes"], row["edges"]) != (graph.n_nodes, graph.n_edges)
        or row["degree_moment"] not in (None, 2 * graph.n_edges / wedges if wedges else math.inf)
        or (is_weighed and not says_the_same_of_weights(row["notes"], records_of(graph)))
    )
