"""A two-mode web and a few towns, from which the tests make tables."""

import networkx as nx
import pandas

VISITS = pandas.DataFrame(
    [[9, 4, 0, 2, 1], [5, 0, 3, 0, 0], [7, 2, 0, 0, 6], [0, 8, 0, 1, 0], [3, 0, 0, 0, 0], [0, 0, 2, 0, 0]],
    index=["Acer rubrum", "Bellis perennis", "Carex nigra", "Daucus carota", "Erica tetralix", "Ficus carica"],
    columns=["Vespa crabro", "Musca domestica", "Apis mellifera", "Pieris rapae", "Bombus lucorum"],
)
WEB = {frozenset((f"left:{p}", f"right:{v}")): n for (p, v), n in VISITS.stack().items() if n}
TOWNS = nx.Graph()
TOWNS.add_weighted_edges_from(
    [("Ash", "Box", 3), ("Ash", "Elm", 14), ("Box", "Elm", 5), ("Elm", "Fir", 21), ("Fir", "Oak", 7), ("Ash", "Oak", 9)]
)
ROADS = {frozenset((u, v)): w for u, v, w in TOWNS.edges(data="weight")}
SQUARE = nx.to_pandas_adjacency(TOWNS, dtype=int)
