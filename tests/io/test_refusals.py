"""A refusal names its cause, and offers only what works."""

import io
import json
import shlex

import networkx as nx
import pandas
import pytest

import gpunbt
from tests.io.helpers import advised, pairs, read_edges
from tests.io.small_networks import SQUARE, VISITS


def test_an_offer_goes_by_name_where_positions_are_names(write):
    frame = pandas.DataFrame([(u, v, u % 2, v % 3, 0, u * v % 2) for u, v in nx.wheel_graph(7).edges]) * 2
    path = write(frame.to_csv())
    assert pairs(*frame.iloc[:, :2].values.tolist()) in [read_edges(path, **options) for options in advised(path)]


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("v 0 C\nv 1 N\nv 2 O\ne 0 1 s\ne 1 2 d\n", "tagged as nodes .* keep the lines that begin with e"),
        ("NODE,a\nNODE,b\nNODE,c\nEDGE,a,b\nEDGE,b,c\n", "tagged"),
        ("from,to\na,b\nb,c\nc,a\n\nid,group\na,red\nb,tan\n", "two tables, and the second begins at line 6"),
        ("Node1 Node2 km\n1 2 5\n2 3 7\n3 1 2\nNode X Y\n1 0.5 3\n2 1.5 4\n", "two tables"),
        ("id,name\n1,Ann\n2,Bob\n3,Cyd\n\nsource,target\n1,2\n2,3\n", "two tables"),
        ("# nodes\n1 7\n2 7\n3 8\n# edges\n1 2\n2 3\n", "two tables"),
        ("name,friends\nAnn,Bob;Cyd\nBob,Cyd;Dee\nCyd,Dee\nDee,Ann;Bob\n", "neighbours in one cell.*explode"),
        ("id,key,value\ne1,source,a\ne1,target,b\ne2,source,b\ne2,target,c\n", "long table.*pivot"),
    ],
)
def test_layouts_that_are_refused_by_name(text, name, write):
    with pytest.raises(gpunbt.InputError, match=name):
        gpunbt.read_graph(write(text))


@pytest.mark.parametrize("text", ["Ann#Bob\nBob#Cyd\nCyd#Ann\n", "Ann Lee:Bob Ray\nBob Ray:Cyd Poe\nCyd Poe:Ann Lee\n"])
def test_the_command_offers_flags_that_work(text, write, run):
    status, _, error = run("info", write(text))
    flags, promise = error.partition("Choose ")[2].split(" (")
    shown = json.loads(run("info", write(text), *shlex.split(flags), "--json")[1])
    assert status == 2 and (shown["nodes"], shown["edges"]) == (3, 3) and promise.startswith("3 nodes, 3 edges")


def test_a_choice_that_fails_is_not_offered(write):
    path = write("a,b;c\nc,d;c\n")
    assert advised(path) == [{"delimiter": "comma"}, {"delimiter": "semicolon"}]
    assert advised(write("a;x,a;x\nc;y,c;y\n")) == [{"delimiter": "semicolon"}]  # the other gives only self-loops


def test_a_choice_that_leaves_a_doubt_is_offered_with_its_answer(tmp_path):
    with pandas.ExcelWriter(tmp_path / "book.xlsx") as book:
        VISITS.to_excel(book, sheet_name="May", index=False, header=False)
        SQUARE.to_excel(book, sheet_name="June")
    assert {"member": "May", "format": "matrix"} in (offers := advised(tmp_path / "book.xlsx"))
    assert {"member": "June"} in offers


def test_standard_input_is_read_once(run, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"Ann#Bob\nBob#Cyd\nCyd#Ann\n")))
    assert "--delimiter '#' (3 nodes, 3 edges" in run("info", "-")[2]


def test_a_negative_weight_has_a_remedy(write, run):
    path = write("u,v,w\na,b,2\nb,c,-1\n")
    assert "absolute values; or leave out --weight" in run("info", path, "--weight", "w")[2]
    with pytest.raises(gpunbt.InputError, match="absolute values; or leave out weight="):
        gpunbt.as_graph([(0, 1, -2)], weight="weight")
