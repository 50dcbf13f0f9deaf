"""One task to its rows. This is what runs on a worker."""

import dataclasses
import hashlib
import time
from pathlib import Path
from typing import Any

from gpunbt._errors import DeviceError, GpunbtError, InputError
from gpunbt._version import __version__
from gpunbt.backend import before_sizing, context_is_dead, using, worker_threads
from gpunbt.graph import Graph, build, is_spec, load_table
from gpunbt.io import read_bytes, read_table
from gpunbt.report import run_job
from gpunbt.sweep._store import FORMAT_VERSION, Row
from gpunbt.sweep._tasks import Settings, Task


def run_task(task: Task, settings: Settings) -> list[Row]:
    """A row for each order; or one row with the error, if the graph is bad."""
    started = time.perf_counter()
    try:
        report = run_job(load(task, settings, settings.options.device), settings.options).to_dict()
    except Exception as error:  # one graph must not end a night's sweep, whatever it raises
        if context_is_dead():  # the graph is not to blame, and every later one would fail too
            raise DeviceError(f"the GPU was lost ({error}); with out=, the same command resumes") from error
        return [failed_row(task, settings, error)]
    shared = {
        **_identity(task, settings),
        "nodes": report["nodes"],
        "edges": report["edges"],
        **_simulated(report["simulation"]),
        "finite_size": report["finite_size"] and _or_infinite(report["finite_size"]["threshold"]),
        "degree_moment": report["degree_moment"] and _or_infinite(report["degree_moment"]["threshold"]),
        "triangle_free": report["triangle_free"] and _or_infinite(report["triangle_free"]["threshold"]),
        "notes": "; ".join(report["notes"]),
        "device": report["device"],
        "seconds": time.perf_counter() - started,
    }
    finished = [{**bound, "threshold": _or_infinite(bound["threshold"])} for bound in report["spectral"]]
    entries = sorted(finished + report["unfinished"], key=lambda entry: entry["order"])
    return [{**shared, **entry} for entry in entries or [{}]]


def _simulated(simulation: dict[str, Any] | None) -> Row:
    if simulation is None:
        return {}
    return {
        **dict(
            zip(
                ("simulated", "simulated_low", "simulated_high"),
                (simulation["threshold"], *simulation["interval"]),
                strict=True,
            )
        ),
        **dict(
            zip(("onset", "onset_low", "onset_high"), (simulation["onset"], *simulation["onset_interval"]), strict=True)
        ),
        "onset_rate": simulation.get("onset_rate"),
        "late_peak": simulation["late_peak"],
        "runs": simulation["runs"],
    }


def run_on_worker(task: Task, settings: Settings) -> list[Row]:
    options = dataclasses.replace(settings.options, threads=settings.options.threads or worker_threads())
    return run_task(task, dataclasses.replace(settings, options=options))


def failed_row(task: Task, settings: Settings, error: BaseException) -> Row:
    message = str(error) if isinstance(error, GpunbtError) else f"{type(error).__name__}: {error}"
    return {**_identity(task, settings), "error": message}


def _identity(task: Task, settings: Settings) -> Row:
    return {
        "graph": task.name,
        **{name: getattr(settings.options.simulation, name) for name in ("kind", "runs", "seed")},
        "generator": task.data if is_spec(task.data) else None,
        "parameters": settings.to_json(),
        "content_sha256": task.digest,
        "key": task.key,
        "gpunbt_version": __version__,
        "format_version": FORMAT_VERSION,
    }


def load(task: Task, settings: Settings, device: str) -> Graph:
    if isinstance(task.data, Exception):
        raise task.data
    if isinstance(task.data, Graph):
        return task.data
    with using(before_sizing(device), settings.options.threads):
        reading = settings.reading.for_objects() if is_spec(task.data) else settings.reading
        if not isinstance(task.data, Path):
            return build(load_table(task.data, reading), device, reading.weight, reading.combine)
        try:
            content = read_bytes(task.data)
        except InputError as error:
            raise InputError(f"{task.data}: {error}, on the worker; workers must see the driver's files") from error
        if hashlib.sha256(content).hexdigest() != task.digest:
            raise InputError(f"{task.name}: the file changed during the sweep, or differs on the worker")
        return build(read_table(task.name, reading, content), device, reading.weight, reading.combine)


def _or_infinite(value: float | None) -> float:
    return float("inf") if value is None else value
