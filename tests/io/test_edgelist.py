import csv
import io
import random

import networkx as nx
import numpy as np
import pandas
import pytest

import gpunbt
from tests.gallery import GALLERY
from tests.io.helpers import edge_set, pairs, read_edges

NUMBERS = pairs((1, 2), (2, 3), (3, 1), (3, 4))
NAMES = pairs(("Ann", "Bob"), ("Bob", "Cyd"), ("Cyd", "Ann"), ("Cyd", "Dee"))


@pytest.mark.parametrize(
    "text",
    [
        "1 2\n2 3\n3 1\n3 4",
        "  1   2 \n\n2\t3\n \n3\t\t1\n3 4\n\n",
        "1,2\r\n2,3\r\n3,1\r\n3,4\r\n",
        "1, 2\r2, 3\r3, 1\r3, 4\r",
        "1;2;0,5\n2;3;1,5\n3;1;2,5\n3;4;1,25\n",
        "1|2\n2|3\n3|1\n3|4\n",
        "1 2 0,5\n2 3 0,5\n3 1 1,5\n3 4 2,5\n",
        "# a comment, with a comma\n% another\n1 2 # trailing\n#2 4\n2 3\n// more\n3 1\n3 4\n",
        "1,2 # trailing\n2,3\n3,1\n3,4\n",
        "1 2 {'weight': 4, 'a': 1}\n2 3 {}\n3 1 {'weight': 4, 'a': 1}\n3 4 {'weight': 4, 'a': 1}\n",
        "1 2\n2 3 0.5\n3 1 0.5 extra\n3 4\n",
        "1 2 5\n2 3 7\n3 1 2\n3 4 1\n",
        "1.0 2.0\n2 3.0\n3.000000000000000000e+00 1\n3 4\n",
        '"1","2"\n"2","3"\n"3","1"\n"3","4"\n',
        "FromNodeId\tToNodeId\n1\t2\n2\t3\n3\t1\n3\t4\n",
        "anything else\n1 2\n2 3\n3 1\n3 4\n",
        "My network of friends\n\nu v\n1 2\n2 3\n3 1\n3 4\n",
        "Exported 2024,,\n,,\nweight,target,source\n9,2,1\n,,\n9,3,2\n9,1,3\n9,4,3\n",
        ",0,1\n0,1,2\n1,2,3\n2,3,1\n3,3,4\n",
        '"","V1","V2"\n"1",1,2\n"2",2,3\n"3",3,1\n"4",3,4\n',
        '"from" "to"\n"1" 1 2\n"2" 2 3\n"3" 3 1\n"4" 3 4\n',
        "layer,left,right\n1,1,2\n1,2,3\n2,3,1\n2,3,4\n",
        "id,a,b\n7,1,2\n8,2,3\n9,3,1\n10,3,4\n",
        "# weight, source, target\n9,1,2\n9,2,3\n9,3,1\n9,3,4\n",
        "sep=;\nx;y\n1;2\n2;3\n3;1\n3;4\n",
        "source,target\n1,2\n2,3\nsource,target\n3,1\n3,4\n",
        "% sym unweighted\n% 4 4 4\n1 2\n2 3\n3 1\n3 4\n",
        "4 4 4\n1 2\n2 3\n3 1\n3 4\n",
        "4 4\n1 2 7\n2 3 7\n3 1 7\n3 4 7\n",
        "1 -> 2\n2 -> 3\n3 -> 1\n3 -> 4\n",
        ",1,2,\n,2,3,\n,3,1,\n,3,4,\n",
    ],
)
def test_integer_tables(text, write):
    assert read_edges(write(text)) == NUMBERS


@pytest.mark.parametrize(
    "text",
    [
        "Ann Bob\nBob Cyd\nCyd Ann\nCyd Dee\n",
        "Source,Target,Type,Id\nAnn,Bob,Directed,0\nBob,Cyd,Directed,1\nCyd,Ann,Directed,2\nCyd,Dee,Directed,3\n",
        "Person,Friend\nAnn,Bob\nBob,Cyd\nCyd,Ann\nCyd,Dee\n",
        "protein1 protein2\nAnn Bob\nBob Cyd\nCyd Ann\nCyd Dee\n",
        "wer;wen;wie oft\nAnn;Bob;1,5\nBob;Cyd;2\nCyd;Ann;1\nCyd;Dee;3\n",
        "Edges from a survey to test\nfrom\tto\nAnn\tBob\nBob\tCyd\nCyd\tAnn\nCyd\tDee\n",
        "Friends\nV1,V2\nAnn,Bob\nBob,Cyd\nCyd,Ann\nCyd,Dee\n",
        "0,1\nAnn,Bob\nBob,Cyd\nCyd,Ann\nCyd,Dee\n",
        "0,Ann,Bob\n1,Bob,Cyd\n2,Cyd,Ann\n3,Cyd,Dee\n",
        'from,note,to\nAnn,"two\nlines, too",Bob\nBob,5" tall,Cyd\nCyd,,Ann\nCyd,x,Dee\n',
    ],
)
def test_tables_of_names(text, write):
    assert read_edges(write(text)) == NAMES


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("NA,null\nnull,nan\n", [("NA", "null"), ("null", "nan")]),
        ("007 7\n7 8\n", [("007", "7"), ("7", "8")]),
        ("1.1 1.10\n1.1 2\n", [("1.1", "1.10"), ("1.1", "2")]),
        (f"{2**64} {2**64 + 1}\n{2**64} -1\n", [(2**64, 2**64 + 1), (2**64, -1)]),
        (f"1 {2**63 - 1}\n1 {-(2**63)}\n", [(1, 2**63 - 1), (1, -(2**63))]),
        ("New York,Boston\nBoston,San Jose\n", [("New York", "Boston"), ("Boston", "San Jose")]),
        ('"New York" Boston\nBoston O\'Hare\n', [("New York", "Boston"), ("Boston", "O'Hare")]),
        ("C#,F#\nF#,a #1 hit\n", [("C#", "F#"), ("F#", "a #1 hit")]),
        ("# tags\n#cat #dog\n#dog #eel\n", [("#cat", "#dog"), ("#dog", "#eel")]),
        ("source,target\n#cat,dog\ndog,eel\n", [("#cat", "dog"), ("dog", "eel")]),
        ('source,target\n%cat,dog\n"# of legs",eel\n#end\n', [("%cat", "dog"), ("# of legs", "eel")]),
        ("Zo\u00eb x\nZoe\u0308 y\n", [("Zoë", "x"), ("Zoë", "y")]),
        ("Zoë x\n".encode() + "Zoë y\n".encode("cp1252"), [("Zoë", "x"), ("Zoë", "y")]),
        ("1 12\n１２ 3\n", [(1, 12), (12, 3)]),
        (",a,b,c,\na,0,1,0,\nb,1,0,1,\nc,0,1,0,\n", ["ab", "bc"]),
        ("ab cd\nhead tail\ncd ef\n", [("ab", "cd"), ("head", "tail"), ("cd", "ef")]),
        ("a b\nc d\n", [("a", "b"), ("c", "d")]),
        ("node1,node2\nnode2,node3\n", [("node1", "node2"), ("node2", "node3")]),
        ("u v\nv w\n", [("u", "v"), ("v", "w")]),
        ("alice,1\nbob,1\nbob,2\n", [("alice", "1"), ("bob", "1"), ("bob", "2")]),
        ("1 2 1\n2 3 1\n3 1 1\n", [(1, 2), (2, 3), (3, 1)]),
        ("c,b,a,\n1,1,0,a\n1,0,1,b\n0,1,1,c\n", ["ab", "ac", "bc"]),
        ("(0, 0) (0, 1) {}\n(0, 1) (1, 1) {}\n", [("(0, 0)", "(0, 1)"), ("(0, 1)", "(1, 1)")]),
        ("c d\np q\nd p\n", [("c", "d"), ("p", "q"), ("d", "p")]),
    ],
)
def test_labels_stay_what_they_are(text, expected, write):
    assert read_edges(write(text)) == pairs(*expected)


def test_a_line_that_may_be_a_comment_gets_a_note(write):
    graph = gpunbt.read_graph(write("source,target\na,b\n# of legs,eel\n#b,c\n"))
    assert edge_set(graph) == pairs("ab", ("#b", "c"))
    assert [note[:6] for note in graph.notes] == ["line 3", "line 4"] and "as a comment" in graph.notes[0]


@pytest.mark.slow
def test_a_late_oddity_leaves_the_fast_path(write):
    ring = "".join(f"{k} {k + 1}\n" for k in range(200_000))
    for last, nodes in (("007 9\n", 200_002), ("2.5 9\n", 200_002), ("7.0 9\n", 200_001)):
        assert gpunbt.read_graph(write(ring + last)).n_nodes == nodes
    assert "such as 'Total'" in gpunbt.read_graph(write(ring + "Total 9\n")).notes[0]
    with pytest.raises(gpunbt.InputError, match="line 200001"):
        gpunbt.read_graph(write(ring + "9\n"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(encoding, write):
    graph = gpunbt.read_graph(write("source,target\r\nZoë,José\r\nJosé,Šárka\r\n".encode(encoding)))
    assert edge_set(graph) == pairs(("Zoë", "José"), ("José", "Šárka"))
    assert any("cp1252" in note for note in graph.notes) == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("text", "message", "options", "edges"),
    [
        ("wer,wen\nAnn,Bob\nBob,Cyd\nCyd,Ann\n", "--header .* or .*--no-header", {"header": True}, 3),
        ("wer,wen\nAnn,Bob\nBob,Cyd\nCyd,Ann\n", "--header .* or .*--no-header", {"header": False}, 4),
        ("source,sink\nsource,a\na,sink\n", "--no-header", {"header": False}, 3),
        ("5 5\n1 2\n2 3\n3 4\n4 5\n5 2\n", "numbers of nodes and edges", {"header": True}, 5),
        ("A binds B\nB binds C\nC blocks A\n", "--columns", {"columns": (1, 3)}, 3),
        ("0,5,7\n1,7,9\n2,9,5\n3,9,4\n4,4,7\n", "row number.*--columns", {"columns": "2,3"}, 5),
        ("1000 5 7\n1020 7 9\n1040 9 5\n1040 9 4\n1060 4 7\n", "--columns", {"columns": "2,3"}, 5),
        ("a,b;c\nc,d;a\n", "--delimiter", {"delimiter": ";"}, 2),
        ("Ann Bob\nNew York Bob\nBob Ann\n", "line 2.*--columns", {"columns": "1,2"}, 2),
        ("from,to\n" + "a,b\n" * 300 + "Doe, Jo,b\n", "line 302 has 3 cells.*--columns", {"columns": "1,2"}, 2),
        ("0 1 2 3 4 5\n1 2 3\n2 3\n", "--format adjlist", {"format": "adjlist"}, 8),
        ("0 1 1 0\n1 0 1 1\n", "--format matrix", {"format": "matrix"}, 5),
        (b"\xef\xbb\xbfa \xff\n", "encoding=", {"encoding": "latin-1"}, 1),
    ],
)
def test_ambiguity_names_the_option_that_settles_it(text, message, options, edges, write):
    with pytest.raises(gpunbt.InputError, match=message):
        gpunbt.read_graph(write(text))
    assert gpunbt.read_graph(write(text), **options).n_edges == edges


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no edges"),
        ("# nothing\n\n", "no edges"),
        ("source,target\n", "no edges"),
        ("1 1\n2 2\n", "no edges other than self-loops"),
        ("1 2\n# note\n\n3\n4 5\n", "line 4"),
        ("1\n2 3\n3 4\n", "line 1"),
        ("oops\n", "line 1"),
        ("1 2\noops\n3 4\n", "line 2"),
        ("1,2\n3,\n4,5\n", "line 2"),
        ("1\t2\t9\n3\t\t9\n4\t5\t9\n", "line 2"),
        ('a,b\nb,"c\nc,a\n', "line 2: a quote is never closed"),
        ("1 2 9\n2 3 9\n3 4 9\n4 1", "line 4.*cut short"),
        ("% asym\n% 5 4 4\n1 2\n2 3\n", "declares 5 edges but the file holds 2"),
        ("# Nodes: 9 Edges: 1,000\n1 2\n", "declares 1,000 edges"),
        ("9 9 12\n1 2\n2 3\n3 4\n", "declares 12 edges"),
        ("1,1.23457E+11\n2,1\n", "rounded by a spreadsheet"),
        ("1,2\n#N/A,3\n3,4\n", "line 2: #N/A is a spreadsheet's error"),
        ("(1, 2)\n(2, 3)\n", "lost a bracket"),
        ("1 Ann\n2 Bob\n#\n1 2\n", "Trivial Graph Format"),
        ("wo,wer,wen\n1,5,6\n1,6,7\n5,7,8\n5,8,5\n", "--columns"),
        ('{"nodes": []}', "JSON"),
        ("digraph G {\n a -> b\n}", "DOT"),
        ("<html><body>404 Not Found</body></html>", "HTML"),
        ("1 2\n\0\0\0\0", "NUL"),
    ],
)
def test_refusals_name_the_file_and_the_cause(text, message, write):
    with pytest.raises(gpunbt.InputError, match=rf"graph\.txt: .*{message}"):
        gpunbt.read_graph(write(text))


def test_bipartite_ids_are_kept_apart(write):
    body = "1 1\n1 2\n2 1\n"
    expected = pairs(("left:1", "right:1"), ("left:1", "right:2"), ("left:2", "right:1"))
    assert read_edges(write("% bip unweighted\n" + body)) == read_edges(write(body), bipartite=True) == expected
    assert "bipartite=True" in gpunbt.read_graph(write("user movie\n" + body)).notes[0]
    assert read_edges(write("% bip unweighted\n" + body), bipartite=False) == pairs((1, 2))


def test_columns_by_name_and_position(write):
    path = write("p,q,r\n9,1,2\n9,2,3\n9,3,1\n9,3,4\n")
    assert read_edges(path, columns=("q", "R")) == read_edges(path, columns=(2, 3)) == NUMBERS
    for columns, message in (("q,z", "no column is called 'z'"), ((0, 1), "from 1 to 3"), ("q", "two different")):
        with pytest.raises(gpunbt.InputError, match=message):
            gpunbt.read_graph(path, columns=columns)


@pytest.mark.parametrize("name", ["triangle", "diamond", "karate", "large"])
@pytest.mark.parametrize("weight", [1, 2.5])
def test_dense_matrices(name, weight, write):
    graph = GALLERY.get(name) or nx.cycle_graph(250)
    frame = nx.to_pandas_adjacency(graph, dtype=int) * weight
    named = frame.rename(index="n{}".format, columns="n{}".format)
    plain = io.StringIO()
    np.savetxt(plain, frame)
    for text, label in (
        (plain.getvalue(), lambda v: v + 1),
        (frame.to_csv(), int),
        (frame.to_csv(index=False), int),
        (named.to_csv(sep=";"), "n{}".format),
        (named.to_csv(index=False), "n{}".format),
        (named.to_csv(sep=" ", index_label=False), "n{}".format),
    ):
        assert read_edges(write(text)) == pairs(*(map(label, edge) for edge in graph.edges))


@pytest.mark.parametrize("seed", range(200))
def test_round_trip(seed, write):
    rng = random.Random(seed)
    alphabet = rng.choice(["0123456789", "abcXYZ", "ab #,;\"'é%\t|-"])
    labels = sorted(
        {"".join(rng.choices(alphabet, k=rng.randint(2, 6))).strip().replace(" ", "_ ", 1) or "x" for _ in range(30)}
    )
    if seed % 3 == 0:
        labels = [rng.randrange(10 ** rng.randint(2, 25)) for _ in labels]
    edges = [rng.sample(labels, 2) for _ in range(60)]
    layout = rng.choice(["st", "stw", "wst", "istw", "twis"])
    rows = [{"s": u, "t": v, "w": rng.random(), "i": k} for k, (u, v) in enumerate(edges)]
    text = io.StringIO()
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    writer = csv.writer(
        text, delimiter=rng.choice(",;\t"), lineterminator=rng.choice(["\n", "\r\n", "\r"]), quoting=quoting
    )
    writer.writerow([{"s": "Source", "t": "Target", "w": "Weight", "i": ""}[key] for key in layout])
    writer.writerows([row[key] for key in layout] for row in rows)
    found = read_edges(write(text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))))
    assert pairs(*(map(str, edge) for edge in found)) == pairs(*(map(str, e) for e in edges if e[0] != e[1]))


@pytest.mark.parametrize("seed", range(100))
def test_plain_lists_are_never_taken_for_something_else(seed, write):
    rng = np.random.default_rng(seed)
    edges = (
        np.array(nx.gnm_random_graph(int(rng.integers(6, 40)), int(rng.integers(5, 60)), seed=seed).edges) + seed % 2
    )
    edges = rng.permutation(edges) if seed % 4 < 2 else edges
    frame = pandas.DataFrame(edges if seed % 3 else np.column_stack((edges, rng.integers(1, 9, len(edges)))))
    assert read_edges(write(frame.to_csv(sep=" ", header=False, index=False))) == pairs(*edges.tolist())
