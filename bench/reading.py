"""From an integer edge list on disk to a simple graph."""

import tempfile
from pathlib import Path

import numpy as np
import pandas

import gpunbt
from bench.harness import Setup, agree, heading, measure, row, verdict


def ours(path: str, device: str) -> int:
    return gpunbt.read_graph(path, device=device).n_edges


def with_networkx(path: str) -> int:
    import networkx

    graph = networkx.read_edgelist(path, nodetype=int, data=False)
    return graph.number_of_edges() - networkx.number_of_selfloops(graph)


def with_igraph(path: str) -> int:
    import igraph

    return igraph.Graph.Read_Edgelist(path, directed=False).simplify().ecount()


def reading(setup: Setup) -> None:
    heading("Reading an integer edge list", "reader", "edges", "time, memory", "for each edge", "ratio")
    with tempfile.TemporaryDirectory() as folder:
        for size in (100, 1_000_000, 3_000_000, 10_000_000):
            path, small = str(Path(folder, f"{size}.txt")), str(Path(folder, "100.txt"))
            pairs = np.random.default_rng(0).integers(size // 10, size=(size, 2))
            pandas.DataFrame(pairs).to_csv(path, sep=" ", header=False, index=False)
            if path != small:
                mine = measure(ours, path, setup.device, repeats=setup.repeats, warm_up=(small, setup.device))
                row(
                    "gpunbt",
                    f"{size:,}",
                    mine,
                    f"{1e9 * mine.seconds / size:.0f} ns, {mine.memory / size:.0f} bytes",
                    "",
                )
        for name, peer, target in (("igraph, with simplify", with_igraph, 1), ("NetworkX", with_networkx, 10)):
            theirs = measure(peer, path, repeats=setup.repeats, warm_up=(small,))
            agree(name, mine.answer, theirs.answer, 0)
            row(name, f"{size:,}", theirs, "", verdict(theirs.seconds / mine.seconds, target))
