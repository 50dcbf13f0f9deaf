import re

import pytest

import gpunbt


def edge_set(graph):
    return {frozenset(pair) for pair in graph.labels[graph.edges].tolist()}


def pairs(*edges):
    return {frozenset(edge) for edge in edges}


def read_edges(path, **options):
    return edge_set(gpunbt.read_graph(path, **options))


def advised(path, **options):
    """The options that a refusal offers, each as arguments of `read_graph`."""
    with pytest.raises(gpunbt.InputError) as refusal:
        gpunbt.read_graph(path, **options)
    if "--header or --no-header" in str(refusal.value):
        return [{"header": True}, {"header": False}]
    choices = re.findall(r"(?:--(?:format|columns|member|decimal) [\w,']+ ?)+", str(refusal.value))
    return [{name: value.strip("',") for name, value in re.findall(r"--(\w+) (\S+)", choice)} for choice in choices]


def by_edge(graph):
    return dict(zip(map(frozenset, graph.labels[graph.edges].tolist()), graph.weights.tolist(), strict=True))
