"""Stored rows resume for as long as their input is read as it was."""

import sys

import networkx as nx
import pandas
import pytest

import gpunbt
from gpunbt.io import EdgeTable
from tests.io.small_networks import VISITS

ARCS = [(0, 1, 2.0), (1, 0, 2.0), (1, 2, 3.0), (1, 2, 1.0), (2, 2, 1.0), (2, 0, 0.0)]
FRAME = pandas.DataFrame(ARCS, columns=["predator", "prey", "weight"])
OBJECTS = {"list": ARCS, "frame": FRAME, "graph": nx.MultiDiGraph([arc[:2] for arc in ARCS])}


#: From the release whose notes were sentences.
@pytest.mark.parametrize(
    ("name", "options", "digest"),
    [
        ("list", {}, "34c2191988bee020"),
        ("list", {"weight": "weight"}, "78d24b8ba3d49ed2"),
        ("list", {"weight": "weight", "combine": "mean"}, "50ae8e631bfe3c68"),
        ("frame", {}, "6bba07656e2f66e3"),
        ("frame", {"directed": True}, "abe7cc426f7b33bd"),
        ("frame", {"weight": "weight"}, "edd51233fd286b2d"),
        ("graph", {}, "4ddda8896c847828"),
    ],
)
def test_an_object_keeps_its_key(name, options, digest):
    assert gpunbt.sweep([OBJECTS[name]], runs=0, orders=0, **options).content_sha256[0].startswith(digest)


def test_a_row_whose_file_is_now_read_otherwise_does_not_resume(write, tmp_path, monkeypatch):
    call = {"graphs": write(VISITS.to_csv()), "runs": 0, "orders": 0, "out": tmp_path / "out"}
    with monkeypatch.context() as earlier:  # it takes two columns of counts for the ends
        earlier.setattr(sys.modules["gpunbt.sweep._rows"], "__version__", "0.2.0")
        earlier.setattr(sys.modules["gpunbt.sweep._sources"], "load_table", lambda *_: EdgeTable(VISITS.values[:, :2]))
        assert gpunbt.sweep(**call).nodes[0] < 11
    assert gpunbt.sweep(**call).nodes.tolist() == gpunbt.summarize(call["out"]).nodes.tolist() == [11]
