"""How near the estimates come to the simulated onset, and how often the diagnosis is right without a simulation."""

import csv
import math
from pathlib import Path
from typing import NamedTuple

import numpy as np

import gpunbt
from bench import networks
from bench.harness import Setup, heading, row
from gpunbt.report._diagnosis import FAR

RUNS = 20_000
#: The constant over λ of order 1 that fits the onsets of the paper's 42 networks best.
FITTED = 1.265


class Case(NamedTuple):
    onset: float
    estimates: tuple[float, float, float]
    is_far: bool
    is_flagged: bool


def _case(path: Path, known: dict[str, str], device: str) -> Case:
    """Simulated, unless the folder's table has the answers."""
    report = gpunbt.threshold(path, orders=(1, 2), runs=0, device=device)
    if "onset" in known:
        onset, peak = float(known["onset"] or math.nan), float(known["s2_peak"])
        simulated = onset if peak > 2 * onset else peak
    else:
        result = gpunbt.percolate(gpunbt.as_graph(path).largest_component(), runs=RUNS, curves=False, device=device)
        onset, simulated = result.onset, result.onset if result.late_peak else result.threshold
    first, second = (bound.threshold for bound in report.spectral)
    estimates = second, report.finite_size or math.nan, FITTED * first
    return Case(onset, estimates, 1 - second / simulated > FAR, report.diagnosis is not None)


def estimates(setup: Setup) -> None:
    folders = [setup.data / name for name in ("paper", "corpus")] if setup.data else []
    found = {}
    for folder in filter(Path.is_dir, folders):
        table = folder.with_suffix(".tsv")
        lines = table.read_text(encoding="utf-8").splitlines() if table.exists() else []
        known = {entry["file"]: entry for entry in csv.DictReader(lines, delimiter="\t")}
        found[folder.name] = [
            _case(path, known.get(path.name, {}), setup.device) for path in networks.files(folder, "")
        ]
    if not found:
        return
    names = ("order 2", "finite-size estimate", f"{FITTED}/λ of order 1")
    heading("Error against the onset: mean (median), and the most above it", "networks", *names)
    for name, cases in found.items():
        errors = np.array([1 - np.array(case.estimates) / case.onset for case in cases if case.onset > 0])
        cells = [
            f"{np.abs(each).mean():.1%} ({np.median(np.abs(each)):.1%}), "
            + ("never above" if each.min() > 0 else f"{-each.min():.0%} above")
            for each in errors.T
        ]
        row(f"{name}: {len(errors)}", *cells)
    heading("The diagnosis without a simulation", "networks", "far too low", "of those, flagged", "false alarms")
    for name, cases in found.items():
        far = [case.is_flagged for case in cases if case.is_far]
        row(f"{name}: {len(cases)}", len(far), sum(far), sum(case.is_flagged for case in cases) - sum(far))
