"""Order 2 against the crudest bound as a SciPy user gets it, and on long, thin graphs against the explicit matrix."""

import functools
import time
from statistics import geometric_mean

import numpy as np
from scipy.sparse.linalg import ArpackNoConvergence

import gpunbt
from bench import networks, peers
from bench.harness import Setup, duration, heading, measure, row, verdict
from bench.networks import Edges
from bench.speed import radius
from gpunbt.report._estimates import finite_size

#: Each with the most time over the yardstick's, and the most bytes an edge.
FAMILIES = {
    "R-MAT, scale 19": (functools.partial(networks.rmat, 19), 2.5, 100),
    "hyperbolic, a million nodes": (functools.partial(networks.hyperbolic, 10**6), 2.5, 100),
    "Delaunay, a million points": (functools.partial(networks.delaunay, 10**6), 3, 200),
    "Delaunay, 300,000 points": (functools.partial(networks.delaunay, 300_000), 3, 200),
}
#: ARPACK gets this many times our time on a thin graph, and at least this many seconds.
PATIENCE = 5


def order_two(setup: Setup) -> None:
    tiny = networks.tiny()

    def compare(edges: Edges, repeats: int) -> tuple[list[object], float, float]:
        ours = measure(radius, edges, 2, setup.device, repeats=repeats, warm_up=(tiny, 2, setup.device))
        theirs = measure(peers.adjacency_eigsh, edges, repeats=repeats, warm_up=(tiny,))
        if not 0 < ours.answer < theirs.answer:
            raise SystemExit(f"order 2 gives {ours.answer!r}, and order 0 {theirs.answer!r}")
        cells = [f"{len(edges):,}", duration(ours.seconds), duration(theirs.seconds)]
        return [*cells], ours.seconds / theirs.seconds, ours.memory / len(edges)

    columns = ("edges", "order 2", "eigsh on A", "ratio", "bytes an edge")
    heading("Order 2 against order 0 by eigsh, with shuffled labels", "family", *columns)
    for name, (make, most_time, most_bytes) in FAMILIES.items():
        cells, ratio, size = compare(networks.shuffled(make()), 1)
        row(name, *cells, verdict(ratio, most_time, at_most=True), verdict(size, most_bytes, "", at_most=True))

    heading("The same on real networks of 50,000 edges or more", "network", *columns)
    ratios = []
    for name, edges in networks.sizeable(setup.data).items():
        cells, ratio, size = compare(networks.shuffled(edges), setup.repeats)
        ratios.append(ratio)
        row(name, *cells, f"{ratio:.2f}×", f"{size:.0f}")
    row("geometric mean", "", "", "", verdict(geometric_mean(ratios), 1.5, at_most=True), "")
    row("worst", "", "", "", verdict(max(ratios), 4, at_most=True), "")


def _bounds_and_scores(edges: Edges, device: str) -> tuple[float, float]:
    """Seconds for the radii of orders 0-2, and for `ipr` and the finite-size estimate after them."""
    graph, start = gpunbt.as_graph(edges, device=device), time.perf_counter()
    bounds = [gpunbt.spectral_radius(graph, order=order, device=device) for order in range(3)]
    solved = time.perf_counter()
    if not (all(bound.ipr for bound in bounds) and finite_size(bounds[2]) > 0):
        raise SystemExit("a bound has no vector")
    return solved - start, time.perf_counter() - solved


def diagnosis(setup: Setup) -> None:
    heading(
        "`ipr` and the finite-size estimate, as a share of a report's bounds", "network", "radii", "the rest", "share"
    )
    for name, edges in (networks.large(setup.data) | {"clustered, 3 million": networks.clustered(3_000_000)}).items():
        radii, rest = measure(
            _bounds_and_scores, edges, setup.device, repeats=1, warm_up=(networks.tiny(), setup.device)
        ).answer
        row(name, duration(radii), duration(rest), verdict(100 * rest / (radii + rest), 10, "%", at_most=True))


def explicit_within(edges: Edges, order: int, seconds: float) -> float | None:
    try:
        return peers.explicit_high_order(edges, order, deadline=time.monotonic() + seconds)
    except (TimeoutError, ArpackNoConvergence):
        return None


def thin(setup: Setup) -> None:
    warm_up = networks.ring_with_ears(400, np.arange(200), 1)
    heading("Long, thin graphs against explicit B^(g) and ARPACK", "graph", "order", "gpunbt", "peer", "ratio")
    for name, order, edges in networks.thin():
        ours = measure(radius, edges, order, setup.device, repeats=setup.repeats, warm_up=(warm_up, 2, setup.device))
        seconds = PATIENCE * max(ours.seconds, 1)
        theirs = measure(explicit_within, edges, order, seconds, repeats=1, warm_up=(networks.tiny(), 2, seconds))
        remark = ", unfinished" if theirs.answer is None else ""
        if theirs.answer is not None and abs(theirs.answer - ours.answer) > 1e-6:
            # These matrices are far from normal, and ARPACK may settle on a value that is no eigenvalue.
            remark = f", giving {theirs.answer:.4f} for {ours.answer:.4f}"
        row(
            name,
            order,
            duration(ours.seconds),
            duration(theirs.seconds) + remark,
            verdict(theirs.seconds / ours.seconds, 1),
        )
