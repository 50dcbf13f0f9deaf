"""`summarize`: from a row for each graph to a row for each point."""

import os
from typing import Any

import numpy as np

from gpunbt._options import first_and_others
from gpunbt._wording import option
from gpunbt.ensemble._noise import Noise, noise_of
from gpunbt.ensemble._points import rows_by_point
from gpunbt.sweep import PARAMETERS, parameters_of, point_of, read_csv

_MEANS = ("threshold", "simulated", "onset", "relative_error")
_RATES = ("rate", "simulated_rate", "onset_rate")


def summarize(table: Any) -> Any:
    """Average a sweep over the graphs of each point.

    Parameters
    ----------
    table : pandas.DataFrame, str or path
        What `sweep` returned, the folder that it was stored in, or the CSV file that the command wrote.

    Returns
    -------
    pandas.DataFrame
        A row for each point and order. A point is one of a grid, a list of graphs, a function, or a lone file or
        object. Sweeps with different options stay apart. ``graphs`` counts them all, ``failed`` those with an error,
        and ``not_percolating`` those with a radius of 0. ``threshold`` (the bound), ``simulated``, ``onset`` and
        ``relative_error`` are means over the graphs that have one. Each has the number of those in a column that
        ends with ``_graphs``, and its standard error in one that ends with ``_se``. That error counts the noise of a
        seed that the graphs share. ``attrs["notes"]`` has remarks, such as on how to make it smaller.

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

    rows, notes = rows_by_point(table)
    means = [*_MEANS, *(name for name in _RATES if rows[name].notna().any())]
    rows = _for_averaging(rows, means)
    group = rows.groupby(["number", "order"], dropna=False).ngroup()
    groups = rows.groupby(group)
    first = groups[["name", "content", "generator", "order", "kind", "parameters"]].first()
    noise = {name: noise_of(rows, name, group) for name in means}

    columns = {"graph": first["name"], **_parameters(first["generator"])}
    columns["order"] = first["order"].astype("Int64" if first["order"].hasnans else np.int64)
    columns["graphs"] = groups.size()
    columns |= {name: groups[name].sum() for name in ("failed", "not_percolating", "late_peaks")}
    columns |= {name: groups[name].mean() for name in ("nodes", "edges")}
    for name in means:
        columns |= {name: groups[name].mean(), f"{name}_se": noise[name].error}
    columns |= {"kind": first["kind"], "runs": _mean_runs(rows, group), "parameters": first["parameters"]}
    columns |= {f"{name}_graphs": groups[name].count() for name in means}
    columns["content_sha256"] = first["content"].astype(str)
    summary = pandas.DataFrame(columns).reset_index(drop=True)
    summary.attrs["notes"] = notes + _on_noise(summary, noise)
    return summary


def _for_averaging(rows: Any, means: list[str]) -> Any:
    """Return the rows with what is counted as columns, and without the infinite values that would swamp a mean."""
    import pandas

    rows["not_percolating"] = rows["threshold"] == np.inf
    rows["failed"] = rows["error"].notna()
    rows["late_peaks"] = rows["late_peak"].isin([True]).astype(bool)
    rows[means] = rows[means].replace(np.inf, np.nan)
    lone = rows["generator"].where(rows.groupby("number")["graph"].transform("nunique") == 1)
    rows["is_sample"] &= ~lone.map(_is_fixed, na_action="ignore").isin([True])
    # A graph that could not be read has no order, and failed at every order of its point.
    is_lost = rows["order"].isna() & rows["failed"]
    orders = rows[["number", "order"]].dropna().drop_duplicates()
    lost = rows[is_lost].drop(columns="order").merge(orders, on="number", how="left")
    return pandas.concat([rows[~is_lost], lost], ignore_index=True)


def _is_fixed(spec: str) -> bool:
    """Return whether a generator gives one graph for every seed."""
    return bool(parameters_of(spec)) and not point_of(spec.rpartition(",seed=")[0]).recipe.is_random


def _parameters(specs: Any) -> dict[str, Any]:
    import pandas

    found = [parameters_of(spec) if isinstance(spec, str) else {} for spec in specs]
    frame = pandas.DataFrame(found, index=specs.index)
    return {name: frame[name] for name in PARAMETERS if name in frame and name != "graph_seed"}


def _mean_runs(rows: Any, group: Any) -> Any:
    """A graph that failed or has no edges holds the runs that were asked for, which under a precision is the cap."""
    made = rows["runs"].where(rows["edges"] > 0).groupby(group).mean()
    runs = made.fillna(rows["runs"].groupby(group).mean())
    return runs.astype(np.int64) if (runs % 1 == 0).all() else runs


def _on_noise(summary: Any, noise: dict[str, Noise]) -> list[str]:
    """Return advice on the points whose error is mostly a shared seed's, and those whose runs are too few for it."""
    peaks = [name for name in ("simulated", "onset") if summary[f"{name}_se"].notna().any()]
    if not peaks:
        return []
    is_shared = np.any([noise[name].shared > noise[name].scatter for name in peaks], axis=0)
    is_shared &= ~summary["parameters"].astype(str).str.contains("independent_runs").to_numpy(bool)
    # The peak of a noisy curve is off by about its variance over its value, however many such peaks are averaged.
    shifts = {name: noise[name].of_runs / summary[name] for name in peaks}
    is_shifted = np.any([shifts[name] > summary[f"{name}_se"] for name in peaks], axis=0)
    notes = []
    if is_shared.any():
        notes.append(
            f"at {_points(summary, is_shared)}, most of the error comes from the seed that all the graphs' runs share, "
            f"and more graphs will not shrink it; give {option('independent_runs', True)}"
        )
    if is_shifted.any():
        notes.append(
            f"at {_points(summary, is_shifted)}, each graph has so few runs that its peaks may be shifted by more "
            "than the error of their mean; give more runs"
        )
    return notes


def _points(summary: Any, is_meant: Any) -> str:
    return first_and_others(summary["graph"][is_meant].unique())


def plot_summary(table: Any, path: Any = None) -> Any:
    """Draw a sweep's bounds and simulated peaks against what varies, as ``gpunbt sweep --plot`` does.

    Bars are one standard error to each side. A mean that leaves out some of its point's graphs is hollow, and has
    their count beside it.

    Parameters
    ----------
    table : pandas.DataFrame, str or path
        Whatever `summarize` takes, or what it returned.
    path : str or path, optional
        Save the picture here; the suffix gives the format.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import gpunbt
    >>> table = gpunbt.sweep("erdos-renyi:n=50,k=2,3,4", replicates=5, runs=50)
    >>> gpunbt.plot_summary(table).axes[0].get_xlabel()
    'k'
    """
    from gpunbt.ensemble._summary_plot import draw_summary  # Matplotlib is slow to load

    if isinstance(table, str | os.PathLike) and os.path.isfile(table):  # which may hold a summary
        table = read_csv(table)
    is_summary = "threshold_se" in getattr(table, "columns", ())
    return draw_summary(table if is_summary else summarize(table), path)
