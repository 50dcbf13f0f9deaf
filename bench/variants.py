"""Sites, weights and attacks, each against our own plain job in the same run."""

from collections.abc import Callable
from functools import partial

import numpy as np

import gpunbt
from bench import networks
from bench.harness import Setup, heading, measure, row, verdict
from bench.networks import Edges


def _graph(edges: Edges, device: str, weighted: bool) -> gpunbt.Graph:
    weights = np.random.default_rng(0).exponential(size=len(edges)) if weighted else None
    return gpunbt.as_graph(edges, weight=weights, device=device)


def order_2(edges: Edges, device: str, weighted: bool = False) -> float:
    return gpunbt.spectral_radius(_graph(edges, device, weighted), device=device).radius


def simulate(
    edges: Edges, device: str, weighted: bool = False, kind: str = "bond", runs: int = 1000, curves: bool = False
) -> float:
    return gpunbt.percolate(_graph(edges, device, weighted), kind=kind, runs=runs, curves=curves, device=device).onset


def fixed_attack(edges: Edges, device: str) -> float:
    graph = gpunbt.as_graph(edges, device=device)
    return gpunbt.attack(graph, by=np.random.default_rng(0).permutation(graph.labels), device=device).robustness


def variants(setup: Setup) -> None:
    graphs, tiny, device = networks.large(setup.data), networks.tiny(), setup.device
    full = partial(simulate, curves=True, runs=256)
    jobs: list[tuple[str, Callable[..., float], Callable[..., float], float, dict[str, Edges]]] = [
        ("Weighted order 2 against unweighted", partial(order_2, weighted=True), order_2, 3, graphs),
        ("The weighted threshold alone against unweighted", partial(simulate, weighted=True), simulate, 3, graphs),
        ("256 full site runs against bond runs", partial(full, kind="site"), full, 1.1, graphs),
        (
            "An attack in a given order against 8 full site runs",
            fixed_attack,
            partial(full, kind="site", runs=8),
            1,
            {"clustered, a million edges": networks.clustered(1_000_000)},
        ),
    ]
    for title, variant, plain, target, chosen in jobs:
        heading(title, "network", "variant", "plain", "ratio")
        for name, edges in chosen.items():
            ours, base = (
                measure(job, edges, device, repeats=setup.repeats, warm_up=(tiny, device)) for job in (variant, plain)
            )
            row(name, ours, base, verdict(ours.seconds / base.seconds, target, at_most=True))
