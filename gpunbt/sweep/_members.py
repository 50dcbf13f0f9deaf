"""Which graphs a list or a function had in its last sweep into a folder.

Rows are never deleted, so they alone cannot tell a list's current graphs from those that were dropped, renamed or
changed. A small file for each point does. docs/sweeps.md describes it.
"""

import json
from pathlib import Path
from typing import Any

from gpunbt._errors import InputError
from gpunbt._options import counted
from gpunbt._output import replacing
from gpunbt.sweep._keys import key_of, without_device

#: From a graph's name to its ``content_sha256``.
Members = dict[str, str]


def _path(folder: Path, point: str, parameters: str) -> Path:
    """Readers of Parquet pass over a name that begins with an underscore."""
    return folder / f"_point-{key_of(point, without_device(parameters))}.json"


def _read(path: Path) -> Members | None:
    try:
        return dict(json.loads(path.read_bytes())["graphs"])
    except FileNotFoundError:
        return None
    except (OSError, ValueError, LookupError, TypeError) as error:
        raise InputError(f"cannot read {path} ({error}); run its sweep again, which writes it anew") from error


def save_members(folder: Path, point: str, parameters: str, members: Members) -> None:
    """Record a point's graphs. As for a generator, fewer replicates of a function leave the others in its point."""
    path = _path(folder, point, parameters)
    try:
        earlier = _read(path) or {}
    except InputError:
        earlier = {}
    is_function = all(name.startswith(f"{point}/seed=") for name in members)
    if members == earlier or (is_function and members.items() <= earlier.items()):
        return
    with replacing(path) as file:
        file.write(json.dumps({"point": point, "parameters": parameters, "graphs": members}, indent=1).encode())


def without_former_members(table: Any, folder: Path) -> tuple[Any, list[str]]:
    """Return a folder's frame without the graphs that have left their point, and a note for each such point."""
    if "point" not in table:
        return table, []
    former, notes = [], []
    for (point, parameters), rows in table.groupby(["point", "parameters"]):
        members = _read(_path(folder, point, parameters))
        if members is None:  # its sweep was killed before it had seen every graph
            continue
        left = rows[rows["graph"].map(members) != rows["content_sha256"]]
        if len(left):
            former += left.index.tolist()
            graphs = counted(len(left.drop_duplicates(["graph", "content_sha256"])), "graph")
            notes.append(f"{point} is as it was last swept; that leaves out {graphs} in the folder")
    return table.drop(index=former), notes
