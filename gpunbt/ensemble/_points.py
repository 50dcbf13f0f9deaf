"""Which rows of a sweep count in its summary, and which point each belongs to."""

import os
import re
from typing import Any

import numpy as np

from gpunbt._errors import InputError
from gpunbt._options import counted, first_and_others
from gpunbt._version import __version__
from gpunbt.sweep import generation, open_folder, read_csv, without_device

_NEEDED = ("graph", "order", "threshold", "error", "generator", "parameters", "content_sha256", "key")
_OTHER_TEXTS = ("point", "late_peak", "kind", "seed", "gpunbt_version")
_PEAKS = ("simulated", "onset", "simulated_rate", "onset_rate")
_NUMBERS = (
    *("order", "threshold", "rate", "relative_error", "nodes", "edges", "runs"),
    *(f"{peak}{end}" for peak in _PEAKS for end in ("", "_low", "_high")),
)
#: Together they tell one point from another.
_IDENTITY = ["name", "content", "options"]
_NUMBER = re.compile(r"(\d+(?:\.\d+)?(?:e-?\d+)?)")


def rows_by_point(table: Any) -> tuple[Any, list[str]]:
    """Return each graph's rows once, and notes on graphs that have changed or are alike.

    The rows gain their point's ``name``, ``content`` and ``number``, and ``is_sample``, which is whether they stand
    for more graphs than themselves.
    """
    notes: list[str] = []
    if isinstance(table, str | os.PathLike):
        table, notes = _opened(table)
    rows = _checked(table)
    # The device is no part of a point, since a sweep resumes from the rows of any.
    rows["options"] = rows["parameters"].map({text: _without_device(text) for text in rows["parameters"].unique()})
    rows = _best_attempts(rows).drop_duplicates(["graph", "key", "point", "order"]).copy()

    is_member, is_drawn = rows["point"].notna(), rows["generator"].notna()
    graph = rows["graph"].astype(str)
    rows["name"] = graph.where(~is_drawn, graph.str.replace(r",seed=[^,]*$", "", regex=True))
    rows["content"] = rows["content_sha256"].astype(object).where(~(is_drawn | is_member), "")
    rows.loc[is_member, "name"] = rows["point"][is_member].astype(str)
    rows.loc[is_member, "generator"] = None
    rows["is_sample"] = is_member | is_drawn
    rows["number"] = rows.groupby(_IDENTITY, sort=False, dropna=False).ngroup()
    return rows, notes + _on_changed_points(rows) + _on_members(rows[is_member])


def _opened(path: str | os.PathLike[str]) -> tuple[Any, list[str]]:
    """A folder's files have no order, so its rows are sorted by name, with any numbers by their value."""
    if not os.path.isdir(os.path.expanduser(path)):
        return read_csv(path), []
    table, notes = open_folder(path)
    places = {name: place for place, name in enumerate(sorted(table["graph"].unique(), key=_by_value))}
    table["place"] = table["graph"].map(places)
    return table.sort_values(["place", "parameters", "key"], kind="stable"), notes


def _by_value(name: str) -> list[Any]:
    return [float(part) if k % 2 else part for k, part in enumerate(_NUMBER.split(name))]


def _checked(table: Any) -> Any:
    """Return a copy with every column that a summary reads."""
    if missing := [name for name in _NEEDED if name not in getattr(table, "columns", ())]:
        raise InputError(
            f"expected the table of a sweep, its folder or its CSV file; this has no column {missing[0]!r}"
        )
    if not len(table):
        raise InputError("the table has no rows to summarize")
    rows = table.reindex(columns=list(dict.fromkeys((*_NEEDED, *_OTHER_TEXTS, *_NUMBERS)))).reset_index(drop=True)
    if lacking := [name for name in ("key", "content_sha256", "parameters") if rows[name].isna().any()]:
        raise InputError(f"some rows have no {lacking[0]!r}, so the table is cut short or has been changed")
    for name in _NUMBERS:
        try:
            rows[name] = rows[name].astype(np.float64)
        except (TypeError, ValueError) as error:
            raise InputError(f"the column {name!r} of a sweep must hold numbers: {error}") from None
    rows["graph"] = rows["graph"].astype(object).fillna("NA")  # pandas reads that name from a CSV file as missing
    return rows.astype({"generator": object, "point": object})


def _without_device(parameters: Any) -> Any:
    try:
        return without_device(parameters)
    except (TypeError, ValueError):  # the user has changed the column
        return parameters


def _best_attempts(rows: Any) -> Any:
    """Return each graph's rows under one key: of its latest reading, and free of errors if any device's are."""
    keys = rows[["key", "content_sha256", "parameters"]].drop_duplicates("key").astype(str)
    generations = rows["key"].map({each[0]: generation(*each) for each in keys.itertuples(index=False)})
    has_error = rows["error"].notna().groupby([rows["graph"], rows["key"]], dropna=False).transform("any")
    ranks = {"generation": -generations, "has_error": has_error, "is_older": rows["gpunbt_version"] != __version__}
    ranked = rows.assign(**ranks).sort_values(list(ranks), kind="stable")
    best = ranked.groupby(["graph", "content_sha256", "point", "options"], dropna=False)["key"].transform("first")
    return rows[rows["key"] == best.reindex(rows.index)]


def _on_members(members: Any) -> list[str]:
    """Refuse rows of several versions of one list or function. Return a note on each whose graphs repeat."""
    graphs = members.drop_duplicates(["number", "graph", "content_sha256"])
    changed = graphs[graphs.duplicated(["number", "graph"])]
    if len(changed):
        point, graph = changed[["name", "graph"]].iloc[0]
        raise InputError(
            f"the rows are of several versions of {point}, in which {graph} differs; "
            "give the table of one sweep, or the path of a folder in which its last sweep has ended"
        )
    repeats = graphs[graphs.duplicated(["number", "content_sha256"]) & (graphs["edges"] > 0)]
    return [
        f"{name} has {counted(count, 'repeat')} of a graph; unless that is by chance, its errors are too small"
        for (_, name), count in repeats.groupby(["number", "name"]).size().items()
    ]


def _on_changed_points(rows: Any) -> list[str]:
    versions = rows.groupby(["name", "options"], sort=False, dropna=False)["content"].nunique()
    names = versions[versions > 1].index.get_level_values("name").unique()
    if not len(names):
        return []
    return [
        f"{first_and_others(names)} changed between sweeps, so each version is a point; content_sha256 tells them apart"
    ]
