"""``gpunbt doctor``"""

import importlib.metadata
import platform

import typer

from gpunbt._errors import GpuError, NoGpuError
from gpunbt._progress import progress_bar
from gpunbt._version import __version__
from gpunbt.backend import FAMILIES, Outcome, before_reading, gpu_backend, select, would_choose
from gpunbt.checks import run_checks
from gpunbt.cli import _options as o
from gpunbt.cli._terminal import on_terminal, print_table, say
from gpunbt.graph import GraphSize
from gpunbt.report import Options, batch_job, main_job

_PACKAGES = ("numpy", "scipy", "pandas", "pyarrow", "distributed", "dask-cuda", "cupy", "pylibcugraph")
_CUDA_SUFFIXES = ("", "-cuda12x", "-cuda13x", "-cu12", "-cu13")


def doctor(device: o.Device = "auto", threads: o.Threads = None) -> None:
    """Check this install: every operation on each usable device, against the CPU. Exits with 1 if one fails."""
    with before_reading(device, threads):
        rows = [("gpunbt", __version__), ("python", f"{platform.python_version()} on {platform.platform()}")]
        rows += [(name, _version(name)) for name in _PACKAGES]
        usable, problems = [], []
        for name in ("cpu", "cuda") if device == "auto" else (device,):
            try:
                rows.append((name, select(name).describe()))
                usable.append(name)
            except GpuError as error:
                rows.append((name, str(error)))
                if not isinstance(error, NoGpuError):
                    problems.append(str(error))
        print_table(["", ""], rows)
        for name in usable:
            outcomes = _check(name)
            print()
            results = [(each.operation, f"{1000 * each.seconds:.1f}", each.problem or "ok") for each in outcomes]
            print_table([f"on {name}", "ms", "result"], results, right=(1,))
            problems += [f"{each.operation} failed on {name}: {each.problem}" for each in outcomes if each.problem]
        if "cuda" in usable and not problems:
            print()
            print_table(["a default job", "auto chooses"], _typical_choices())
    for problem in problems:
        say("error", problem)
    if problems:
        raise typer.Exit(1)
    print(f"\nEvery check passed on {' and '.join(usable)}.")


def _check(device: str) -> list[Outcome]:
    """On a GPU each family has a process of its own, so that one which crashes does not hide the others."""
    outcomes = []
    with progress_bar(on_terminal(), f"checking {device}", len(FAMILIES)) as advance:
        for family in FAMILIES:
            if device == "cuda":
                outcomes += gpu_backend().trust.check([family], is_thorough=True)
            else:
                outcomes += [each for each in run_checks([family], True, device) if each.has_ended]
            advance(1)
    return outcomes


def _typical_choices() -> list[tuple[str, str]]:
    options = Options.checked(
        orders=(0, 1, 2),
        runs=None,
        precision=None,
        seed=0,
        kind="bond",
        bracket=False,
        memory_limit=None,
        time_budget=10,
        device="auto",
        threads=None,
    )
    jobs = {
        f"threshold, {edges:,} edges": main_job(GraphSize(edges // 5, edges), options)
        for edges in (10**5, 10**6, 10**7)
    }
    jobs["threshold, 1,000,000 arcs"] = main_job(GraphSize(200_000, 10**6, directed=True), options)
    jobs["sweep, 1,000 graphs of 5,000 edges"] = batch_job(GraphSize(1000, 5000), 1000, options)
    return [(name, would_choose(job)) for name, job in jobs.items()]


def _version(package: str) -> str:
    found = []
    for suffix in _CUDA_SUFFIXES:
        try:
            found.append(f"{importlib.metadata.version(package + suffix)} {suffix[1:]}".strip())
        except importlib.metadata.PackageNotFoundError:
            continue
    return ", ".join(found) or "not installed"
