"""`summarize`: from a row for each graph to a row for each grid point."""

import os
from typing import Any

import numpy as np

from gpunbt._errors import InputError
from gpunbt._version import __version__
from gpunbt.sweep import PARAMETERS, generation, open_folder, parameters_of, with_device

_NEEDED = ("graph", "order", "threshold", "error", "generator", "parameters", "content_sha256", "key")
_MEANS = ("threshold", "simulated", "onset", "relative_error")
_RATES = ("rate", "simulated_rate", "onset_rate")


def summarize(table: Any) -> Any:
    """Average a sweep over the graphs of each grid point.

    Parameters
    ----------
    table : pandas.DataFrame, str or path
        What `sweep` returned, or the folder that it was stored in.

    Returns
    -------
    pandas.DataFrame
        A row for each grid point and order. A file or an object is a point by itself, and sweeps with different
        options stay apart. ``graphs`` counts them all, ``failed`` those with an error, and ``not_percolating`` those
        with a radius of 0. ``threshold`` (the bound), ``simulated``, ``onset`` and ``relative_error`` are means over
        the graphs that have one, and each has its standard error in a column that ends with ``_se``.

    Examples
    --------
    >>> import gpunbt
    >>> table = gpunbt.sweep("erdos-renyi:n=50,m=40,100", replicates=20, orders=1, runs=0)
    >>> gpunbt.summarize(table)[["m", "graphs", "not_percolating", "threshold"]].round(2)
         m  graphs  not_percolating  threshold
    0   40      20                1       0.71
    1  100      20                0       0.26
    """
    import pandas

    rows = _current_rows(open_folder(table) if isinstance(table, str | os.PathLike) else table)
    means = [*_MEANS, *(name for name in _RATES if rows[name].notna().any())]
    numbers = ["nodes", "edges", *means]
    rows["not_percolating"], rows["failed"] = rows["threshold"] == np.inf, rows["error"].notna()
    rows["late_peaks"] = rows["late_peak"].isin([True]).astype(bool)
    rows[numbers] = rows[numbers].astype(np.float64).replace(np.inf, np.nan)

    # A graph that could not be read has no order, and failed at every order of its point.
    lost, orders = rows["order"].isna() & rows["failed"], rows[["point", "order"]].dropna().drop_duplicates()
    rows = pandas.concat([rows[~lost], rows[lost].drop(columns="order").merge(orders, on="point", how="left")])
    groups = rows.groupby(["point", "order"], dropna=False)
    first = groups[["graph", "generator", "kind", "runs", "parameters"]].first()
    found = pandas.DataFrame([parameters_of(spec) if isinstance(spec, str) else {} for spec in first["generator"]])
    found = found[[name for name in PARAMETERS if name in found and name != "graph_seed"]].set_axis(first.index)
    errors = groups[means].sem().add_suffix("_se")
    columns = [first["graph"], found, groups.size().rename("graphs")]
    columns += [groups[["failed", "not_percolating", "late_peaks"]].sum(), groups[["nodes", "edges"]].mean()]
    columns += [each for name in means for each in (groups[name].mean(), errors[f"{name}_se"])]
    summary = pandas.concat([*columns, first[["kind", "runs", "parameters"]]], axis=1)
    order = summary.index.get_level_values("order")
    summary.insert(1 + found.shape[1], "order", order.astype("Int64" if order.hasnans else np.int64))
    return summary.reset_index(drop=True)


def _current_rows(table: Any) -> Any:
    """Each graph once, under the name of its point, with that point's number."""
    if missing := [name for name in _NEEDED if name not in getattr(table, "columns", ())]:
        raise InputError(f"summarize takes the table of a sweep, or its folder; this has no column {missing[0]!r}")
    if not len(table):
        raise InputError("the table has no rows to summarize")
    others = ("nodes", "edges", "late_peak", "kind", "runs", "gpunbt_version", *_MEANS[1:], *_RATES)
    rows = table.reindex(columns=[*_NEEDED, *others]).reset_index(drop=True)
    rows["order"] = rows["order"].astype(np.float64)
    # The device is no part of a point, since a sweep resumes from the rows of any.
    rows["options"] = rows["parameters"].map({text: _without_device(text) for text in rows["parameters"].unique()})
    rows = _best_attempts(rows).drop_duplicates(["graph", "key", "order"]).copy()
    is_drawn = rows["generator"].notna()
    rows["graph"] = rows["graph"].where(
        ~is_drawn, rows["graph"].astype(str).str.replace(r",seed=[^,]*$", "", regex=True)
    )
    rows["content_sha256"] = rows["content_sha256"].where(~is_drawn, "")
    rows["point"] = rows.groupby(["graph", "content_sha256", "options"], sort=False, dropna=False).ngroup()
    return rows


def _without_device(parameters: Any) -> Any:
    try:
        return with_device(parameters, "")
    except (TypeError, ValueError):  # the user has changed the column
        return parameters


def _best_attempts(rows: Any) -> Any:
    """Return each graph's rows under one key: of its latest reading, and free of errors if any device's are."""
    keys = rows[["key", "content_sha256", "parameters"]].drop_duplicates("key").astype(str)
    generations = rows["key"].map({each[0]: generation(*each) for each in keys.itertuples(index=False)})
    latest = generations.groupby([rows["content_sha256"], rows["options"]], dropna=False).transform("max")
    rows = rows[~(generations < latest)]
    has_error = rows["error"].notna().groupby([rows["graph"], rows["key"]], dropna=False).transform("any")
    is_older = rows["gpunbt_version"] != __version__
    ranked = rows.assign(has_error=has_error, is_older=is_older).sort_values(["has_error", "is_older"], kind="stable")
    best = ranked.groupby(["graph", "content_sha256", "options"], dropna=False)["key"].transform("first")
    return rows[rows["key"] == best.reindex(rows.index)]


def plot_summary(summary: Any, path: Any) -> Any:
    """The bounds and the simulation against the parameter that varies."""
    from gpunbt.ensemble._plots import draw_summary  # Matplotlib is slow to load

    return draw_summary(summary, path)
