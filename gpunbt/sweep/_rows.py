"""From a report to the rows of a sweep: one for each order; or one with the error, if the graph is bad."""

import functools
import math
from typing import Any

import numpy as np

from gpunbt._errors import GpunbtError
from gpunbt._version import __version__
from gpunbt.graph import GraphBatch
from gpunbt.notes import ON_ANY_GRAPH, kinds, sentences
from gpunbt.report import BatchReport
from gpunbt.sweep._columns import FORMAT_VERSION, Row, from_columns
from gpunbt.sweep._tasks import Settings, Task

_PEAKS = ("simulated", "simulated_low", "simulated_high", "onset", "onset_low", "onset_high", "late_peak")


def labelled(task: Task) -> Row:
    """Return the columns that say what the user called the graph, and how it was made."""
    return task.label._asdict() | task.source.columns


def _named(task: Task) -> Row:
    return labelled(task) | {"content_sha256": task.source.digest, "key": task.key}


def _shared(settings: Settings) -> Row:
    simulation = {name: getattr(settings.options.simulation, name) for name in ("kind", "runs")}
    return simulation | {
        "directed": bool(settings.reading.directed),
        "parameters": settings.json,
        "gpunbt_version": __version__,
        "format_version": FORMAT_VERSION,
    }


def failed_row(task: Task, settings: Settings, error: BaseException) -> Row:
    message = str(error) if isinstance(error, GpunbtError) else f"{type(error).__name__}: {error}"
    return _named(task) | _shared(settings) | {"seed": settings.seed_of(task), "error": message}


def report_rows(task: Task, settings: Settings, report: dict[str, Any], seconds: float) -> list[Row]:
    """From `Report.to_dict`."""
    shared = (
        _named(task) | _shared(settings) | {name: report[name] for name in ("nodes", "edges", "directed", "device")}
    )
    shared |= {"notes": "; ".join(report["notes"]), "seconds": seconds, "seed": settings.seed_of(task)}
    for name in ("finite_size", "degree_moment", "triangle_free"):
        shared[name] = report[name] and _or_infinite(report[name]["threshold"])
    if found := report["simulation"]:
        peaks = found["threshold"], *found["interval"], found["onset"], *found["onset_interval"], found["late_peak"]
        shared |= dict(zip(_PEAKS, peaks, strict=True))
        shared |= {"runs": found["runs"], "simulated_rate": found.get("rate"), "onset_rate": found.get("onset_rate")}
        for name, key in (("simulated_rate", "rate_interval"), ("onset_rate", "onset_rate_interval")):
            if key in found:
                shared[f"{name}_low"], shared[f"{name}_high"] = map(_or_infinite, found[key])
    finished = [{**bound, "threshold": _or_infinite(bound["threshold"])} for bound in report["spectral"]]
    entries = sorted(finished + report["unfinished"], key=lambda entry: entry["order"])
    return [shared | entry for entry in entries or [{}]]


def _or_infinite(value: float | None) -> float:
    return math.inf if value is None else value


@functools.lru_cache(4096)
def _outside(nodes: int, edges: int) -> tuple[str, ...]:
    return sentences([kinds.OUTSIDE(nodes=nodes, edges=edges)], ON_ANY_GRAPH) if nodes else ()


def batch_rows(
    tasks: list[Task],
    notes: list[tuple[str, ...]],
    more: tuple[str, ...],
    graphs: GraphBatch,
    report: BatchReport,
    seconds: float,
    settings: Settings,
) -> Any:
    """The same rows as a table, for the graphs that the batch finished. `more` is notes for all of them."""
    import pyarrow

    done, rows, orders = report.is_done, list(map(_named, tasks)), settings.options.orders or ()
    columns: dict[str, Any] = {name: [row.get(name) for row in rows] for name in set().union(*rows)}
    outside = zip(
        (graphs.given_nodes - graphs.nodes)[done].tolist(),
        (graphs.given_edges - graphs.edges)[done].tolist(),
        strict=True,
    )
    columns["notes"] = ["; ".join((*own, *_outside(n, m), *more)) for own, (n, m) in zip(notes, outside, strict=True)]
    columns |= {
        "nodes": graphs.nodes[done],
        "edges": graphs.edges[done],
        "device": graphs.backend.name,
        "seconds": seconds,
        "seed": list(map(settings.seed_of, tasks)),
    }
    columns |= {name: getattr(report, name)[done] for name in ("degree_moment", "finite_size", "triangle_free")}
    simulated = np.full(len(tasks), np.nan)
    if report.peaks is not None:
        peaks, has_runs = [each[done] for each in report.peaks], (graphs.edges[done] > 0).tolist()
        columns |= {
            name: [value if has else None for value, has in zip(each.tolist(), has_runs, strict=True)]
            for name, each in zip(_PEAKS, peaks, strict=True)
        }
        simulated = np.where(peaks[6], peaks[3], peaks[0])
    table = from_columns(columns | _shared(settings) | {"method": "batch" if orders else None}, len(tasks))
    if not orders:
        return table
    table, radius = table.take(np.repeat(np.arange(len(tasks)), len(orders))), report.radius[done]
    with np.errstate(divide="ignore", invalid="ignore"):
        error = (simulated[:, None] - (bound := 1 / radius)) / simulated[:, None]
    by_order = {"order": np.tile(orders, len(tasks)), "radius": radius, "threshold": bound, "ipr": report.ipr[done]}
    for name, values in (by_order | {"relative_error": np.where(np.isfinite(error), error, np.nan)}).items():
        table = table.set_column(
            table.schema.get_field_index(name), name, pyarrow.array(values.ravel(), from_pandas=True)
        )
    return table
