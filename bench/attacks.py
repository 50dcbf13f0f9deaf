"""The search for the worst attack, against published areas and against recomputed degree."""

import csv
import statistics
from typing import Any

from scipy.integrate import simpson

import gpunbt
from bench import networks
from bench.harness import Setup, duration, heading, measure, row, verdict
from gpunbt.attack._search import recomputed_degree


def area(attack: gpunbt.Attack) -> float:
    """Under S₁/N, from after the first removal to the first that leaves no cluster of a tenth."""
    return float(simpson(attack.s1[1 : (attack.removals(0.1) or 0) + 1]))


def _searched(source: Any, device: str) -> tuple[int, float, float, int | None, int | None]:
    """The edges; then the area and the removals, by search and by recomputed degree."""
    graph = gpunbt.as_graph(source, device="cpu")
    found = gpunbt.attack(graph, by="search", device=device)
    degree = gpunbt.attack(graph, by=graph.labels[recomputed_degree(graph, 0).order], device="cpu")
    return graph.n_edges, area(found), area(degree), found.removals(0.1), degree.removals(0.1)


def attacks(setup: Setup) -> None:
    sources: dict[str, Any] = {f"clustered, {size:,}": networks.clustered(size) for size in (50_000, 1_000_000)}
    published = {}
    if setup.data is not None and (listing := setup.data / "dismantling.tsv").exists():
        for entry in csv.DictReader(listing.read_text().splitlines(), delimiter="\t"):
            sources[entry["file"]] = setup.data / "dismantling" / entry["file"]
            published[entry["file"]] = float(entry["published_area"])
    columns = ("edges", "time and memory", "removals, to degree's", "area over degree's", "over the published")
    heading("The search, with its default effort", "network", *columns)
    ratios = []
    for name, source in sources.items():
        timed = measure(_searched, source, setup.device, repeats=1)
        edges, ours, degree, *removals = timed.answer
        ratios += [ours / published[name]] if name in published else []
        against = verdict(ratios[-1], 1, at_most=True) if name in published else ""
        cost = f"{duration(timed.seconds)}, {timed.memory / 1e6:.0f} MB"
        row(name, f"{edges:,}", cost, " to ".join(map(str, removals)), f"{ours / degree:.3f}", against)
    if ratios:
        row("geometric mean", "", "", "", "", verdict(statistics.geometric_mean(ratios), 0.62, at_most=True))
        row("median", "", "", "", "", f"{statistics.median(ratios):.3f}×")
