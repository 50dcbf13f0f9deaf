"""A file that lists nodes or edges of a known graph, one on each line."""

import contextlib
from collections.abc import Mapping
from typing import Any

from gpunbt._errors import GpunbtError, InputError
from gpunbt.io._source import read_bytes, unpack
from gpunbt.io._text import decode, shown, whole_number_in
from gpunbt.io.tables._names import source_and_target
from gpunbt.io.tables._rows import Dialect, find_dialect


def read_labels(path: str, known: Mapping[str, Any]) -> list[Any]:
    """Labels, or pairs of them. `known` gives the label for each spelling. A header may name other columns."""
    try:
        return _items(decode(unpack(read_bytes(path), path, None).data, None)[0], known)
    except GpunbtError as error:
        raise type(error)(f"{path}: {error}") from error.__cause__


def _items(text: str, known: Mapping[str, Any]) -> list[Any]:
    def label(cell: str) -> Any:
        # Our own CSV puts an apostrophe before what a spreadsheet would run.
        return next(
            (known[form] for form in (cell, cell.removeprefix("'"), str(whole_number_in(cell))) if form in known), None
        )

    whole = [line.strip() for line in text.split("\n") if line.strip()]
    if whole and all(line in known for line in whole):
        return [known[line] for line in whole]
    dialect = Dialect("\t")
    with contextlib.suppress(InputError):
        dialect = find_dialect(text, 0, None)
    rows = list(dialect._replace(hashtags=any(name.startswith("#") for name in known)).rows(text))
    if not rows:
        raise InputError("it lists no nodes or edges")
    columns: tuple[int, ...] = tuple(range(len(rows[0].cells)))
    if all(label(cell) is None for cell in rows[0].cells) and len(rows) > 1 and not rows[0].cells[0].isdigit():
        names = [name.lower() for name in rows.pop(0).cells]
        named = [k for k, name in enumerate(names) if name in ("node", "label", "name", "id")]
        columns = source_and_target(names) or tuple(named[:1]) or columns
    if len(columns) > 2:
        raise InputError("expected a node or an edge on each line, or a header with node, or with source and target")
    items = []
    for line, _, cells in rows:
        ends = [label(cells[k]) if k < len(cells) else None for k in columns]
        if None in ends or (len(cells) != len(rows[0].cells)):
            raise InputError(
                f"line {line}: {shown(' '.join(cells))} is not {('a node', 'two nodes')[len(columns) - 1]} of the graph"
            )
        items.append(ends[0] if len(ends) == 1 else tuple(ends))
    return items
