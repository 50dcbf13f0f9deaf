"""Awkward graphs that every solver and back end must survive."""

import itertools
import random

import networkx as nx


def numbered(graph):
    return nx.convert_node_labels_to_integers(graph)


def theta(*lengths):
    """Paths of these lengths between two nodes."""
    graph = nx.Graph()
    for arm, length in enumerate(lengths):
        nx.add_path(graph, ["u", *((arm, k) for k in range(length - 1)), "v"])
    return numbered(graph)


def subdivided(graph, length):
    result = nx.Graph()
    for u, v in graph.edges:
        nx.add_path(result, [u, *((u, v, k) for k in range(length - 1)), v])
    return numbered(result)


def joined(first, second, length):
    """Two graphs and a chain of this many edges between them."""
    graph = nx.disjoint_union(first, second)
    nx.add_path(graph, [0, *range(len(graph), len(graph) + length - 1), len(first)])
    return graph


def beads(size, count, closed=False):
    """Cliques in a row, each sharing one node with the next."""
    total = count * (size - 1)
    cliques = ([(k + j) % total if closed else k + j for j in range(size)] for k in range(0, total, size - 1))
    return nx.Graph(itertools.chain.from_iterable(itertools.combinations(clique, 2) for clique in cliques))


def random_graph(seed, largest=9):
    """Sparse enough, often, for radii of 0 and 1."""
    rng = random.Random(seed)
    n = rng.randint(3, largest)
    return nx.gnm_random_graph(n, min(rng.randint(n - 2, 2 * n), n * (n - 1) // 2), seed=seed)


GALLERY = {
    "edge": nx.path_graph(2),
    "path": nx.path_graph(7),
    "star": nx.star_graph(20),
    "tree": nx.balanced_tree(2, 3),
    "triangle": nx.cycle_graph(3),
    "square": nx.cycle_graph(4),
    "ring": nx.cycle_graph(9),
    "windmill": nx.windmill_graph(9, 3),
    "windmill of cliques": nx.windmill_graph(3, 4),
    "diamond": nx.diamond_graph(),
    "complete": nx.complete_graph(6),
    "petersen": nx.petersen_graph(),
    "bipartite": nx.complete_bipartite_graph(2, 18),
    "grid": numbered(nx.grid_2d_graph(3, 4)),
    "wheel": nx.wheel_graph(19),
    "lollipop": nx.lollipop_graph(5, 20),
    "dumbbell": joined(nx.cycle_graph(3), nx.cycle_graph(4), 12),
    "theta": theta(5, 6, 9),
    "subdivided": subdivided(nx.complete_graph(4), 3),
    "beads": beads(3, 8),
    "necklace": beads(3, 7, closed=True),
    "disconnected": nx.disjoint_union_all([nx.cycle_graph(6), nx.complete_graph(4), theta(2, 2, 3), nx.empty_graph(2)]),
    "twins": nx.disjoint_union(nx.wheel_graph(6), nx.wheel_graph(6)),
    "karate": nx.compose(nx.empty_graph(34), nx.Graph(list(nx.karate_club_graph().edges))),
}
