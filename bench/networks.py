"""The networks of the benchmarks, as edge arrays: read from a folder, or generated."""

from pathlib import Path
from typing import Any

import numpy as np

import gpunbt
from gpunbt.io import is_companion

Edges = np.ndarray[Any, np.dtype[np.int64]]


def clustered(edges: int, seed: int = 0) -> Edges:
    """About this many edges, in cliques of five whose members are drawn with heavy-tailed weights."""
    rng = np.random.default_rng(seed)
    nodes = edges // 8
    members = rng.permutation(nodes)[(nodes * rng.random((edges // 10, 5)) ** 1.7).astype(np.int64)]
    return members[:, np.column_stack(np.triu_indices(5, 1))].reshape(-1, 2)


def roads(side: int, seed: int = 0) -> Edges:
    """A square lattice with a third of its edges gone, and a few diagonals."""
    rng = np.random.default_rng(seed)
    lattice = gpunbt.generate("square-lattice", side=side, device="cpu").edges
    corners = rng.choice(side * (side - 1) - 1, side * side // 20, replace=False)
    return np.concatenate((lattice[rng.random(len(lattice)) < 0.65], np.column_stack((corners, corners + side + 1))))


def rmat(scale: int, seed: int = 0) -> Edges:
    """Graph500's R-MAT: 16 pairs for each of 2^scale nodes, by quadrants of 57%, 19%, 19% and 5%."""
    rng = np.random.default_rng(seed)
    pairs = np.zeros((16 << scale, 2), dtype=np.int64)
    for bit in range(scale):
        draw = rng.random(len(pairs))
        pairs[:, 0] |= (draw >= 0.76) << bit
        pairs[:, 1] |= ((draw >= 0.95) | ((draw >= 0.57) & (draw < 0.76))) << bit
    return pairs


def hyperbolic(nodes: int, seed: int = 0) -> Edges:
    """A random hyperbolic graph of mean degree 20 and exponent 2.7."""
    import networkit

    networkit.setSeed(seed, False)
    graph = networkit.generators.HyperbolicGenerator(nodes, k=20, gamma=2.7).generate()
    return np.fromiter(graph.iterEdges(), dtype=(np.int64, 2), count=graph.numberOfEdges())


def delaunay(points: int, seed: int = 0) -> Edges:
    from scipy.spatial import Delaunay

    corners = Delaunay(np.random.default_rng(seed).random((points, 2))).simplices
    return corners[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2).astype(np.int64)


def ring_with_ears(ring: int, ears: Any, span: int) -> Edges:
    """A ring. From each node i of `ears`, a new node leads to i + 1 (span 1), or a chord to i + 2 (span 2)."""
    nodes = np.arange(ring)
    tips = ring + np.arange(len(ears))
    extra = [(ears, tips), (tips, (ears + 1) % ring)] if span == 1 else [(ears, (ears + 2) % ring)]
    return np.concatenate([np.column_stack(pair) for pair in [(nodes, (nodes + 1) % ring), *extra]])


def thin() -> list[tuple[str, int, Edges]]:
    """Long, thin graphs, each with the order at which it is hard."""
    rng, rungs, corners = np.random.default_rng(0), np.arange(0, 2000, 2), np.arange(0, 30_000, 2)
    ladder = [(rungs, rungs + 1), (rungs[:-1], rungs[1:]), (rungs[:-1] + 1, rungs[1:] + 1)]
    chain = [(corners, corners + 1), (corners + 1, corners + 2), (corners, corners + 2)]
    chords = ring_with_ears(10_000, np.flatnonzero(rng.random(10_000) < 0.3), 2)
    return [
        ("open chain of 15,000 triangles", 2, np.concatenate([np.column_stack(pair) for pair in chain])),
        ("ladder of 2,000 nodes", 3, np.concatenate([np.column_stack(pair) for pair in ladder])),
        ("ring of 10,000, chords on 30%", 2, chords),
        ("ring of 10,000, chords on 30%", 3, chords),
        ("ring of 2,000, triangles on a random half", 2, ring_with_ears(2000, rng.permutation(2000)[:1000], 1)),
        ("ring of 2,000, triangles on one side", 2, ring_with_ears(2000, np.arange(1000), 1)),
    ]


def shuffled(source: Any, seed: int = 0) -> Edges:
    """The largest component, with its labels and its edges in random order."""
    edges, rng = connected(source), np.random.default_rng(seed)
    return rng.permutation(int(edges.max()) + 1)[edges[rng.permutation(len(edges))]]


def tiny() -> Edges:
    """For warming up."""
    return connected(roads(30))


def connected(source: Any) -> Edges:
    return gpunbt.as_graph(source, device="cpu").largest_component().edges


def files(data: Path | None, part: str) -> list[Path]:
    if data is None:
        return []
    folder = data / part if (data / part).is_dir() else data
    return [path for path in sorted(folder.iterdir()) if path.is_file() and not is_companion(path.name)]


def large(data: Path | None) -> dict[str, Edges]:
    if data is None:
        sizes = {"clustered 100k": clustered(100_000), "clustered 400k": clustered(400_000), "roads": roads(350)}
        return {name: connected(edges) for name, edges in sizes.items()}
    return {path.name: connected(path) for path in files(data, "large")}


def sizeable(data: Path | None) -> dict[str, Edges]:
    """Those of `large`, and of a `corpus` folder beside it, that have 50,000 edges or more."""
    found = large(data)
    if data is not None and (data / "corpus").is_dir():
        found |= {path.name: connected(path) for path in files(data, "corpus") if path.stat().st_size > 50_000}
    return {name.removesuffix(".edges.xz"): edges for name, edges in found.items() if len(edges) >= 50_000}


def is_social(edges: Edges) -> bool:
    """Road and power networks have hardly more edges than nodes."""
    return len(edges) > 2.5 * (int(edges.max()) + 1)
