"""Radii and simulation on large networks, from an edge array in memory to the answer."""

from collections.abc import Callable
from statistics import geometric_mean

import numpy as np
import psutil

import gpunbt
from bench import networks, peers
from bench.harness import Measured, Setup, agree, heading, measure, row, verdict
from bench.networks import Edges, is_social

RUNS = 1000
PEER_RUNS = 40


def radius(edges: Edges, order: int, device: str) -> float:
    return gpunbt.spectral_radius(edges, order=order, device=device).radius


def simulate(edges: Edges, curves: bool, device: str, threads: int | None) -> tuple[float, float]:
    result = gpunbt.percolate(edges, runs=RUNS, curves=curves, device=device, threads=threads)
    return result.threshold, float(np.interp(0.75, result.p, result.s1))


def _summary(label: str, ratios: list[float], target: float) -> None:
    if ratios:
        row(label, "", "", verdict(geometric_mean(ratios), target))


def radii(setup: Setup) -> None:
    graphs, tiny = networks.large(setup.data), networks.tiny()
    comparisons: list[tuple[str, int, Callable[[Edges], float], dict[str, float]]] = [
        ("Order 0 against eigsh on A", 0, peers.adjacency_eigsh, {"all": 2}),
        ("Order 1 against eigs on the 2N form", 1, peers.ihara_bass_eigs, {"all": 2}),
        ("Order 2 against explicit M and ARPACK", 2, peers.explicit_m, {"social": 200, "road": 5}),
        ("Order 2 against ARPACK on a matrix-free M", 2, peers.matrix_free_m, {"social": 6}),
    ]
    for title, order, peer, targets in comparisons:
        heading(title, "network", "gpunbt", "peer", "ratio")
        ratios: dict[str, list[float]] = {"all": [], "social": [], "road": []}
        for name, edges in graphs.items():
            ours = measure(
                radius, edges, order, setup.device, repeats=setup.repeats, warm_up=(tiny, order, setup.device)
            )
            if peer is peers.explicit_m and (size := peers.explicit_m_bytes(edges)) > psutil.virtual_memory().available:
                row(name, ours, f"would need about {size / 1e9:.0f} GB", "")
                continue
            theirs = measure(peer, edges, repeats=setup.repeats, warm_up=(tiny,))
            agree(f"{name}, order {order}", ours.answer, theirs.answer, 1e-8)
            for group in ("all", "social" if is_social(edges) else "road"):
                ratios[group].append(theirs.seconds / ours.seconds)
            row(name, ours, theirs, f"{ratios['all'][-1]:.3g}×")
        for group, target in targets.items():
            _summary(f"{group}, geometric mean", ratios[group], target)


def simulation(setup: Setup) -> None:
    graphs, tiny = networks.large(setup.data), networks.tiny()

    def ours(edges: Edges, curves: bool, device: str, threads: int | None = None) -> Measured:
        return measure(
            simulate, edges, curves, device, threads, repeats=setup.repeats, warm_up=(tiny, curves, device, threads)
        )

    def per_edge(result: Measured, runs: int, edges: Edges) -> str:
        return f"{1e9 * result.seconds / runs / len(edges):.3g} ns, {result.memory / 1e6:,.0f} MB"

    theirs = {
        name: measure(peers.cpyrcolate_s1, edges, PEER_RUNS, repeats=setup.repeats, warm_up=(tiny, 1))
        for name, edges in graphs.items()
    }
    full: dict[str, Measured] = {}
    for title, curves, group, target in (
        ("Full S₁ and S₂ curves", True, "all", 8),
        ("The threshold alone", False, "social", 20),
    ):
        heading(f"{title} against cpyrcolate, for each edge and run", "network", "gpunbt", "peer", "ratio")
        ratios = []
        for name, edges in graphs.items():
            if not curves and not is_social(edges):
                continue
            result = ours(edges, curves, setup.device)
            if full.setdefault(name, result) is result:
                agree(f"{name}, S1", result.answer[1], theirs[name].answer, 0.1)  # the peer makes few runs
            agree(f"{name}, threshold alone", result.answer[0], full[name].answer[0], 1e-12)
            ratios.append(theirs[name].seconds / PEER_RUNS / (result.seconds / RUNS))
            row(name, per_edge(result, RUNS, edges), per_edge(theirs[name], PEER_RUNS, edges), f"{ratios[-1]:.3g}×")
        _summary(f"{group}, geometric mean", ratios, target)

    heading("Full curves on two CPU threads against one", "network", "two", "one", "ratio")
    ratios = []
    for name, edges in graphs.items():
        two, one = ours(edges, True, "cpu", 2), ours(edges, True, "cpu", 1)
        agree(f"{name}, threads", two.answer[0], one.answer[0], 0)
        ratios.append(one.seconds / two.seconds)
        row(name, two, one, f"{ratios[-1]:.3g}×")
    _summary("all, geometric mean", ratios, 1.8)
