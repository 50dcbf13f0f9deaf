"""How long NVRTC takes for each family of kernels, and for those that a default ``threshold`` needs."""

import functools
from collections.abc import Collection, Mapping

from bench import a100
from bench.harness import duration, heading, row, verdict
from gpunbt.backend import FAMILIES, family_of
from gpunbt.backend._source import entries
from gpunbt.checks import run_checks

#: In percent of the time for all kernels in one module.
_TARGET = 33.3


def compiling(launched: Mapping[str, Collection[str]]) -> None:
    """`launched` has the families that a default ``threshold`` launches, by the name of its graph."""
    whole = a100.compilation(None).seconds
    heading("Compiling for an A100, on one core", "family", "entries", "time", "of one module", "`FAMILIES` expects")
    for name, family in FAMILIES.items():
        seconds = _seconds([name])
        row(name, len(entries(name)), duration(seconds), f"{seconds / whole:.0%}", duration(family.compile_seconds))
    row("all in one module", len(entries()), duration(whole), "100%", "")

    columns = ("families launched", "time", "of one module", "further families in their checks", "with those")
    heading("Compiling for a default threshold", "graph", *columns)
    for graph, families in launched.items():
        further = {other for family in families for other in _launched_by_checks(family)} - set(families)
        row(
            graph,
            _listed(families),
            duration(_seconds(families)),
            f"{_seconds(families) / whole:.0%}",
            _listed(further),
            verdict(100 * _seconds([*families, *further]) / whole, _TARGET, "%", at_most=True),
        )


@functools.cache
def _launched_by_checks(family: str) -> set[str]:
    """Return the families that must be compiled to check this one, which a first use pays for too."""
    outcomes, launches = a100.execute(lambda: list(run_checks([family])))
    for outcome in outcomes:
        if outcome.problem:
            raise SystemExit(f"{outcome.operation}: {outcome.problem}")
    kernels = {entry: kernel for entry, (kernel, _) in entries().items()}
    return {family_of(kernels[launch.entry]) for launch in launches}


def _seconds(families: Collection[str]) -> float:
    return sum(a100.compilation(family).seconds for family in families)


def _listed(families: Collection[str]) -> str:
    return ", ".join(family for family in FAMILIES if family in families) or "none"
