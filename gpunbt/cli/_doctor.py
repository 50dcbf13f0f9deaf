"""``gpunbt doctor``"""

import importlib.metadata
import platform

import typer

from gpunbt._errors import DeviceError
from gpunbt._version import __version__
from gpunbt.backend import DEVICES, fallback_note, select, using
from gpunbt.cli import _options as o
from gpunbt.cli._terminal import print_table, say

_PACKAGES = ("numpy", "scipy", "pandas", "pyarrow", "distributed", "dask-cuda", "cupy", "pylibcugraph")
_CUDA_SUFFIXES = ("", "-cuda12x", "-cuda13x", "-cu12", "-cu13")


def doctor(device: o.Device = "auto", threads: o.Threads = None) -> None:
    """Check this install: every operation on each usable device, against the CPU. Exits with 1 if one fails."""
    from gpunbt.cli._selfcheck import check_device

    with using(device, threads):
        rows = [("gpunbt", __version__), ("python", f"{platform.python_version()} on {platform.platform()}")]
        rows += [(name, _version(name)) for name in _PACKAGES]
        usable = []
        for name in DEVICES[1:] if device == "auto" else [device]:
            try:
                rows.append((name, select(name).describe()))
                usable.append(name)
            except DeviceError as error:
                rows.append((name, str(error)))
        print_table(["", ""], rows)
        problems = list(fallback_note(device))
        for name in usable:
            outcomes = list(check_device(name))
            print()
            results = [(each.operation, f"{1000 * each.seconds:.1f}", each.problem or "ok") for each in outcomes]
            print_table([f"on {name}", "ms", "result"], results, right=(1,))
            problems += [f"{each.operation} failed on {name}" for each in outcomes if each.problem]
    for problem in problems:
        say("error", problem)
    if problems:
        raise typer.Exit(1)
    print(f"\nEvery check passed on {' and '.join(usable)}.")


def _version(package: str) -> str:
    found = []
    for suffix in _CUDA_SUFFIXES:
        try:
            found.append(f"{importlib.metadata.version(package + suffix)} {suffix[1:]}".strip())
        except importlib.metadata.PackageNotFoundError:
            continue
    return ", ".join(found) or "not installed"
