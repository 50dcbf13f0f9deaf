"""How often a summary's mean lies within two of its standard errors of the truth."""

from typing import Any

import pandas

import gpunbt
from bench.harness import Setup, heading, row

FAMILIES = ("forest-fire:n=40,q=0.01", "erdos-renyi:n=60,k=3", "barabasi-albert:n=50,m=2")
MEANS = ["simulated", "onset", "relative_error"]
#: The runs on each graph, and the graphs of a sweep.
_SIZES = ((20, 100), (1000, 30))
_SWEEPS = 200
#: The truth is a mean over so many times the graphs of one sweep, none of which any sweep has.
_TRUTH_FACTOR = 200
#: In percent: with independent runs, and with a shared seed.
_TARGETS = {True: (90, 99), False: (90, 100)}


def summary_of(family: str, seed: int, graphs: int, runs: int, is_independent: bool, device: str) -> Any:
    """Return the summary's one row. Each seed has its own graphs, and its own runs."""
    options: dict[str, Any] = {"runs": runs, "seed": seed, "independent_runs": is_independent, "device": device}
    table = gpunbt.sweep(f"{family},seed={seed * 10**6}", replicates=graphs, orders=1, **options)
    return gpunbt.summarize(table).iloc[0]


def coverage(family: str, graphs: int, runs: int, sweeps: int, truth: Any, is_independent: bool, device: str) -> Any:
    """Return, for each mean, the percentage of sweeps that hold the truth."""
    found = pandas.DataFrame(summary_of(family, seed, graphs, runs, is_independent, device) for seed in range(sweeps))
    return pandas.Series(
        {name: 100 * ((found[name] - truth[name]).abs() <= 2 * found[f"{name}_se"]).mean() for name in MEANS}
    )


def errors(setup: Setup) -> None:
    heading("Sweeps whose mean ± 2 errors holds the truth", "family", "runs", "graphs", "seeds", *MEANS, "target")
    for family in FAMILIES:
        for runs, graphs in _SIZES:
            truth = summary_of(family, _SWEEPS, _TRUTH_FACTOR * graphs, runs, True, setup.device)
            for is_independent, (least, most) in _TARGETS.items():
                held = coverage(family, graphs, runs, _SWEEPS, truth, is_independent, setup.device)
                outcome = f"{least}–{most}%: {'met' if held.between(least, most).all() else 'MISSED'}"
                seeds = "independent" if is_independent else "shared"
                row(family, runs, graphs, seeds, *(f"{share:.1f}%" for share in held), outcome)
            row(
                family, runs, "", "the truth", *(f"{truth[name]:.4f} ± {truth[f'{name}_se']:.4f}" for name in MEANS), ""
            )
