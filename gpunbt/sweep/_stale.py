"""Whether rows that another version stored are about the graph that this version reads from the same file."""

import math
from pathlib import Path

from gpunbt._errors import GpunbtError
from gpunbt._options import LOST_DIGITS
from gpunbt._version import __version__
from gpunbt.backend import CPU
from gpunbt.graph import Graph, on_device
from gpunbt.io import is_konect_name
from gpunbt.sweep._store import Stored
from gpunbt.sweep._tasks import Settings, Task
from gpunbt.sweep._work import load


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
        or (is_weighed and _on_weights(row["notes"]) != _on_weights("; ".join(graph.notes)))
    )


def _on_weights(notes: str) -> set[str]:
    return {note for note in notes.split("; ") if "weight" in note}
