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


def tiny() -> Edges:
    """For warming up: large enough for every solver to load what it needs."""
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


def is_social(edges: Edges) -> bool:
    """Road and power networks have hardly more edges than nodes."""
    return len(edges) > 2.5 * (int(edges.max()) + 1)
