"""Labels of a class that no worker can import."""

import dataclasses
import pickle
import sys
import types

import networkx
import numpy as np
import pytest

import gpunbt
from gpunbt._wording import for_command
from gpunbt.graph import notes_for, records_of, without_labels
from gpunbt.notes import ON_ANY_GRAPH, kinds

MODULE = "only_on_the_driver"


@dataclasses.dataclass(frozen=True)
class Station:
    number: int


class Name(str):
    def __repr__(self):
        return f"Name({self!s})"


@pytest.fixture(autouse=True)
def private_classes(monkeypatch):
    """They pickle by the name of a module that is in no file."""
    monkeypatch.setitem(sys.modules, MODULE, module := types.ModuleType(MODULE))
    for own in (Station, Name):
        monkeypatch.setattr(own, "__module__", MODULE)
        setattr(module, own.__name__, own)


def test_a_graph_without_labels_holds_nothing_of_the_users_and_has_the_same_notes():
    edges = networkx.DiGraph([(Station(0), Station(1), {"w": 2}), (Station(1), Station(2), {"w": 3})])
    graph = gpunbt.as_graph(edges, weight="w", directed=True)
    notes = kinds.MARGIN(label=Name("{all}")), kinds.COMBINED_AS_ASKED(meaning="added", rule=Name("sum"))
    graph._origin = graph._origin.noting(*notes)._replace(options=graph._origin.options.changed(member=Name("a")))
    assert MODULE.encode() in pickle.dumps(records_of(graph))

    sent = pickle.dumps(without_labels(graph))
    arrived = pickle.loads(sent)
    assert MODULE.encode() not in sent and arrived.labels.tolist() == [0, 1, 2] and arrived.directed
    assert np.array_equal(arrived.edges, graph.edges) and np.array_equal(arrived.weights, graph.weights)
    assert arrived.notes == graph.notes and "Name({all})" in graph.notes[-2]
    with for_command():
        assert notes_for(arrived, ON_ANY_GRAPH) == notes_for(graph, ON_ANY_GRAPH)
    assert graph.labels[0] == Station(0)


def test_labels_stay_with_the_driver(machines):
    machines.scheduler()
    machines.worker()
    graph = networkx.relabel_nodes(networkx.karate_club_graph(), Station)
    rings = [networkx.cycle_graph(map(Station, range(n))) for n in (5, 9)]
    ends = [Station(0)], [Station(33)]
    for job in (
        lambda **where: gpunbt.percolate(graph, runs=20, between=ends, **where).spanning.tolist(),
        lambda **where: gpunbt.threshold(graph, runs=20, **where).spectral[1].centrality,
        lambda **where: gpunbt.attack(graph, runs=20, **where).order.tolist(),
        lambda **where: gpunbt.attack(graph, by="search", runs=3, **where).order.tolist(),
        lambda **where: gpunbt.sweep({"a": graph, "b": lambda seed: graph}, runs=20, **where).onset.tolist(),
        lambda **where: gpunbt.scaling([graph, graph, *rings, *rings], runs=8, **where).ratios.tolist(),
    ):
        assert job(client=machines.client) == job()
