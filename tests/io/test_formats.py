"""Each format, written by another library or straight from its specification, and then damaged."""

import io
import random

import igraph
import networkx as nx
import numpy as np
import pandas
import pytest
import scipy.io
import scipy.sparse

import gpunbt
from tests.io.helpers import edge_set, pairs, read_edges


def through(write_to):
    buffer = io.BytesIO()
    write_to(buffer)
    return buffer.getvalue()


def matrix(graph):
    return nx.to_scipy_sparse_array(graph, nodelist=sorted(graph))


def metis(graph, weighted):
    rows = ["7 " * weighted + " ".join(f"{v}" + " 3" * weighted for v in graph[u]) for u in sorted(graph)]
    return "\n".join(["% comment", f"{len(graph)} {graph.size()}" + " 011" * weighted, *rows, ""]).encode()


def dimacs(graph):
    return "\n".join(
        ["c text", f"p edge {len(graph)} {graph.size()}", *(f"e {u} {v}" for u, v in graph.edges), ""]
    ).encode()


def pajek(graph, section):
    if section == "*Matrix":
        body = [" ".join(map(str, row)) for row in matrix(graph).toarray()]
    else:
        body = [" ".join(map(str, (u, *graph[u]))) for u in graph]
    return "\r\n".join([f"*Vertices {len(graph)}", section, *body, ""]).encode()


WRITERS = {
    "gml": lambda g: through(lambda f: nx.write_gml(g, f)),
    "graphml": lambda g: through(lambda f: nx.write_graphml(g, f)),
    "gexf": lambda g: through(lambda f: nx.write_gexf(g, f)),
    "pajek": lambda g: through(lambda f: nx.write_pajek(g, f)),
    "pajek list": lambda g: pajek(g, "*Edgeslist"),
    "pajek matrix": lambda g: pajek(g, "*Matrix"),
    "mtx": lambda g: through(lambda f: scipy.io.mmwrite(f, matrix(g), symmetry="symmetric")),
    "mtx general": lambda g: through(lambda f: scipy.io.mmwrite(f, matrix(g) * 0.5, symmetry="general")),
    "mtx pattern": lambda g: through(lambda f: scipy.io.mmwrite(f, matrix(g), field="pattern"))[1:],
    "mtx array": lambda g: through(lambda f: scipy.io.mmwrite(f, matrix(g).toarray())),
    "metis": lambda g: metis(g, False),
    "metis weighted": lambda g: metis(g, True),
    "dimacs": dimacs,
    "npz": lambda g: through(lambda f: scipy.sparse.save_npz(f, matrix(g))),
    "parquet": lambda g: through(nx.to_pandas_edgelist(g).assign(weight=1.0).iloc[:, ::-1].to_parquet),
    "konect": lambda g: f"% sym\n% {g.size()}\n".encode() + through(lambda f: nx.write_edgelist(g, f, data=False)),
    "csv": lambda g: nx.to_pandas_edgelist(g).astype(str).radd("n ").to_csv().encode(),
    "matrix": lambda g: nx.to_pandas_adjacency(g, dtype=int).to_csv().encode(),
}
#: These say how long they are, or mark their end.
KNOW_THEIR_END = [name for name in WRITERS if name not in ("pajek", "pajek list", "csv")]


def sample(seed):
    rng = random.Random(seed)
    n = rng.randint(6, 40)
    return nx.convert_node_labels_to_integers(nx.gnm_random_graph(n, rng.randint(n // 2, 2 * n), seed=seed), 1)


@pytest.mark.parametrize("name", WRITERS)
def test_round_trip_whatever_the_extension(name, write):
    for seed in range(25):
        graph = sample(seed)
        found = gpunbt.read_graph(write(WRITERS[name](graph), "misleading.csv"))
        number = {label: int(str(label).removeprefix("n ")) + (name == "npz") for label in found.labels.tolist()}
        assert pairs(*(map(number.get, edge) for edge in edge_set(found))) == pairs(*graph.edges)
        assert found.n_nodes == len(graph) or name in ("parquet", "konect", "csv")


@pytest.mark.parametrize("name", WRITERS)
def test_damage_raises_our_error_and_nothing_else(name, write):
    rng, refused = random.Random(name), 0
    for seed in range(150):
        data = bytearray(WRITERS[name](sample(seed % 5)))
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(min(len(data), rng.choice([60, len(data)])) or 1)
            junk = [
                b"",
                b"\n",
                b'"',
                b"-",
                b"9" * 30,
                b"99999999999",
                b"[",
                b"<",
                b"*",
                b" 0 ",
                b"\xff",
                b"nan",
                b"1e999",
            ]
            data[at : at + rng.choice([0, 1, 8, 10**6])] = rng.choice([*junk, rng.randbytes(2)])
        try:
            assert gpunbt.read_graph(write(bytes(data))).n_edges > 0
        except gpunbt.InputError:
            refused += 1
    assert refused > 10


@pytest.mark.parametrize("name", KNOW_THEIR_END)
def test_a_file_cut_short_is_refused(name, write):
    data = WRITERS[name](nx.convert_node_labels_to_integers(nx.karate_club_graph(), 1))
    for share in (0.3, 0.6, 0.9):
        cut = data[: int(share * len(data))]
        for part in (cut, cut[: cut.rfind(b"\n") + 1]):
            with pytest.raises(gpunbt.InputError):
                gpunbt.read_graph(write(part))


@pytest.mark.parametrize("name", ["pajek", "csv"])
def test_a_cut_that_no_count_reveals_gets_a_note(name, write):
    assert any("cut short" in note for note in gpunbt.read_graph(write(WRITERS[name](sample(0))[:-2])).notes)


@pytest.mark.parametrize("format", ["gml", "graphml", "pajek"])
def test_names_survive_igraph(format, tmp_path):
    graph = igraph.Graph([(0, 1), (1, 2), (0, 1)], n=4, directed=True)
    graph.vs["name"] = ["A & B", "x y", "#3", "alone"]
    graph.write(str(tmp_path / "g"), format=format)
    found = gpunbt.read_graph(tmp_path / "g")
    assert found.labels.tolist() == graph.vs["name"] and found.n_edges == 2
    assert (
        "edge directions ignored; to follow them, give directed=True" in found.notes
        and "dropped 1 duplicate;" in found.notes[-1]
    )


def test_equal_names_do_not_merge_nodes(write):
    graph = gpunbt.read_graph(
        write('*Vertices 3\n1 "x"\n2 "x"\n3 "y"\n*Edges\n1 2\n2 3\n*Partition p\n*Vertices 3\n1\n1\n2\n')
    )
    assert edge_set(graph) == pairs((1, 2), (2, 3)) and "repeated" in graph.notes[0]


def test_matrix_market_shapes(write):
    banner = "%%MatrixMarket matrix coordinate real general\n"
    assert read_edges(write(banner + "2 3 2\n1 1 1\n2 3 4\n")) == pairs(("left:1", "right:1"), ("left:2", "right:3"))
    assert read_edges(write(banner + "%3 3 2\n1 2\n2 3\n")) == pairs((1, 2), (2, 3))
    assert read_edges(write(banner + "3 3 2\n1 2 1\n2 3 0\n")) == pairs((1, 2))
    assert read_edges(write(banner + "2 2 1\n1 1 1\n"), bipartite=True) == pairs(("left:1", "right:1"))
    for body, message in (("2 2 1\n1 3 1\n", "outside"), ("2 2 2\n1 2 1\n1 x 1\n", "line 4")):
        with pytest.raises(gpunbt.InputError, match=message):
            gpunbt.read_graph(write(banner + body))


def test_parquet_columns(tmp_path):
    pandas.DataFrame({"p": ["a", "b"], "q": ["b", None], "r": ["c", "c"]}).to_parquet(tmp_path / "g")
    assert read_edges(tmp_path / "g", columns="p,r") == pairs("ac", "bc")
    for columns, message in ((None, "--columns"), ("p,q", "row 1 has no node")):
        with pytest.raises(gpunbt.InputError, match=message):
            gpunbt.read_graph(tmp_path / "g", columns=columns)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            '<!DOCTYPE g [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><graphml><graph><node id="&b;"/></graph></graphml>',
            "entity",
        ),
        ('<!DOCTYPE g [<!ENTITY a SYSTEM "other.txt">]><gexf>&a;</gexf>', "entity"),
        ("<graphml>" + "<a>" * 200, "deeper than the limit of 100"),
        ("graph [ " + "a [ " * 200, "deeper than the limit of 100"),
        ("*Vertices 2000000000\n*Edges\n1 2\n", "limit is 50,000,000 isolated"),
        ("p edge 99999999999 1\ne 1 2\n", "limit is 50,000,000 isolated"),
        ("<graphml><graph><hyperedge/></graph></graphml>", "hyperedge"),
        ("graph [ ] graph [ ]", "second graph"),
        ("3 2 0\n2 3\n1\n2\n", "one end only"),
        (through(lambda f: np.savez(f, format=np.array([{}], dtype=object))), "not a sound SciPy"),
    ],
)
def test_limits_and_refusals(content, message, write):
    with pytest.raises(gpunbt.InputError, match=message):
        gpunbt.read_graph(write(content, "graph.metis"))


def test_an_option_that_cannot_apply_is_refused(write):
    with pytest.raises(gpunbt.InputError, match="bipartite= does not apply to the gml format"):
        gpunbt.read_graph(write(WRITERS["gml"](sample(0))), bipartite=True)


@pytest.mark.parametrize("above", ["# exported today\n", "```json\n", "// a\n\n// b\n"])
@pytest.mark.parametrize("body", ['{"links": [{"source": 1, "target": 2}]}', "[[1, 2], [2, 3]]", '[{"a": 1, "b": 2}]'])
def test_json_below_a_comment_is_not_taken_for_an_edge_list(tmp_path, above, body):
    (path := tmp_path / "graph.txt").write_text(f"{above}{body}\n")
    with pytest.raises(gpunbt.InputError, match="JSON below a comment"):
        gpunbt.as_graph(path)
