import gpunbt


def edge_set(graph):
    return {frozenset(pair) for pair in graph.labels[graph.edges].tolist()}


def pairs(*edges):
    return {frozenset(edge) for edge in edges}


def read_edges(path, **options):
    return edge_set(gpunbt.read_graph(path, **options))
