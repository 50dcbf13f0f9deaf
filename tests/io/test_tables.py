"""Tables with more than two columns, as files and as objects: read right or refused, never wrongly."""

import collections
import io
import itertools
import random

import networkx as nx
import numpy as np
import pandas
import pyarrow
import pytest

import gpunbt
from tests.gallery import GALLERY
from tests.io.helpers import advised, edge_set, pairs, read_edges
from tests.real_data import each_row

KARATE = GALLERY["karate"]
NAMES = {
    "ends": [("source", "target"), ("i", "j"), ("node1", "node2"), ("caller", "callee"), ("Wer", "Wen"), ("p", "q")],
    "time": ["time", "t", "step", "Zeit"],
    "layer": ["layer", "net"],
    "record": ["id", "rec"],
    "weight": ["weight", "strength"],
    "class": ["class", "grp"],
}


def random_table(seed):
    """A frame, its edges, whether to write its header, and whether it is also a plain list of its first two columns."""
    rng, n = random.Random(seed), random.Random(seed).choice([12, 30, 100, 400])
    make = rng.choice([nx.gnm_random_graph, lambda n, m, seed: nx.barabasi_albert_graph(n, 2, seed)])
    edges = list(make(n, rng.randint(n, 3 * n), seed).edges)
    label = rng.choice([int, lambda v: v + 1, lambda v: 1000 + 7 * v, "n{}".format])
    if rng.random() < 0.6:
        edges = [rng.sample(edge, 2) for edge in rng.choices(edges, k=rng.randint(1, 3) * len(edges))]
    edges, size = [(label(u), label(v)) for u, v in edges], len(edges)
    span, scale, kind = rng.choice([5, n, size, 10**6]), rng.choice([1, 20]), rng.randrange(3)
    extras = {
        "time": sorted(scale * rng.randrange(span) for _ in edges),
        "layer": [rng.randint(1, 3) for _ in edges],
        "record": [1 + scale * k for k in range(size)],
        "weight": [(rng.random(), rng.randint(1, 9), rng.randint(1, n))[kind] for _ in edges],
        "class": [rng.choice(["MED", "NUR", "PAT"]) for _ in edges],
    }
    ends = rng.choice(NAMES["ends"])
    columns = list(zip(ends, zip(*edges, strict=True), strict=True))
    columns += [(rng.choice(NAMES[key]), extras[key]) for key in rng.sample(sorted(extras), rng.randint(1, 5))]
    rng.shuffle(columns)
    frame, has_header = pandas.DataFrame(dict(columns)), rng.random() < 0.5
    is_plain = not has_header and len(columns) == 3 and not isinstance(frame.iloc[0, 2], str)
    return frame, pairs(*edges), has_header, is_plain


def outcome(read, expected):
    try:
        return "right" if edge_set(read()) == expected else "wrong"
    except gpunbt.InputError:
        return "refused"


@pytest.mark.slow
def test_random_tables_are_never_read_wrongly(write, record_property):
    counts = collections.Counter()
    for seed in range(300):
        frame, expected, has_header, is_plain = random_table(seed)
        path = write(frame.to_csv(index=False, header=has_header, sep=", \t"[seed % 3]))
        found = outcome(lambda path=path: gpunbt.read_graph(path), expected)
        if found == "wrong":
            assert is_plain and read_edges(path) == read_edges(path, columns="1,2"), seed
        elif found == "refused":
            assert expected in [read_edges(path, **options) for options in advised(path)], seed
        frame.columns = frame.columns if has_header else range(frame.shape[1])
        assert outcome(lambda frame=frame: gpunbt.as_graph(frame), expected) == found, seed
        counts[found] += 1
    record_property("outcomes", dict(counts))
    assert counts["right"] > 0.8 * counts.total()


@pytest.mark.parametrize("seed", range(150))
def test_plain_lists_need_no_option(seed, write):
    rng = np.random.default_rng(seed)
    n = int(rng.choice([8, 40, 300, 3000]))
    graph = [
        lambda: nx.gnm_random_graph(n, 2 * n, seed=seed),
        lambda: nx.random_labeled_tree(n, seed=seed),
        lambda: nx.star_graph(n),
        lambda: nx.path_graph(n),
        lambda: nx.bipartite.gnmk_random_graph(n, n, 3 * n, seed=seed),
    ][seed % 5]()
    edges = np.array(graph.edges) + seed % 2
    third = [
        rng.random(len(edges)),
        rng.integers(1, 6, len(edges)),
        10**9 + np.sort(rng.integers(10**6, size=len(edges))),
    ]
    rows = zip(edges[:, 0], edges[:, 1], third[seed % 3], strict=True)
    assert read_edges(write("".join(f"{u} {v} {w}\n" for u, v, w in rows))) == pairs(*edges.tolist())


@each_row("cases")
def test_cases(row):
    expected = (int(row["nodes"] or 0), int(row["edges"] or 0))
    try:
        graphs = [gpunbt.read_graph(row["path"])]
    except gpunbt.InputError as error:
        assert row["must"] != "read" and "damaged" not in str(error)
        if row["must"] == "name":
            assert row["what"].split()[0].lower() in str(error).lower() and "; " in str(error)
        if row["must"] != "ask":
            return
        graphs = [gpunbt.read_graph(row["path"], **options) for options in advised(row["path"])]
    assert expected in [(graph.n_nodes, graph.n_edges) for graph in graphs]


def test_a_large_table_is_weighed_on_all_of_it(write):
    """Its first rows are one time step, and its ids seldom recur in a sample."""
    rng = np.random.default_rng(0)
    ends = rng.integers(1, 50_000, (60_000, 2))
    frame = pandas.DataFrame(
        {"step": np.arange(60_000) // 500, "i": ends[:, 0], "j": ends[:, 1], "far": ends[:, 0] % 50}
    )
    expected = gpunbt.as_graph(ends).edges
    for source in (write(frame.to_csv(index=False, header=False)), frame.to_numpy(), pyarrow.table(frame)):
        assert np.array_equal(gpunbt.as_graph(source).edges, expected)


def test_a_header_behind_a_comment_mark(write):
    path = write("# made today\n#rec\tfirst end\tsecond end\tscore\n9\t1\t2\t5\n8\t2\t3\t5\n")
    assert read_edges(path, columns="first end,second end") == pairs((1, 2), (2, 3))


@pytest.mark.parametrize("units", ["-,-,s", "[id],[id],[min]", "id,id,seconds", "-,-,-"])
@pytest.mark.parametrize("header", ["from,to,time", "Wer,Wen,Zeit"])
def test_a_row_of_units_is_no_edge(header, units, write):
    graph = gpunbt.read_graph(write(f"{header}\n{units}\n1,2,0.5\n2,3,0.7\n3,1,0.9\n"))
    assert graph.labels.tolist() == [1, 2, 3] and graph.n_edges == 3


def test_a_table_of_all_pairs(write):
    rows = [(u, v, int(KARATE.has_edge(u, v)), int((u + v) % 2 == 0)) for u, v in itertools.permutations(KARATE, 2)]
    frame, expected = pandas.DataFrame(rows, columns=["ego", "alter", "friends", "kin"]), pairs(*KARATE.edges)
    assert (
        read_edges(write(frame.iloc[:, :3].to_csv(index=False)))
        == edge_set(gpunbt.as_graph(frame.iloc[:, :3]))
        == expected
    )
    path = write(frame.to_csv(index=False))
    assert [gpunbt.read_graph(path, **options).n_edges for options in advised(path)] == [78, 272, 561]
    sparse = frame[frame.friends == 1].drop(columns="friends")
    assert read_edges(write(sparse.to_csv(index=False))) == expected


def test_lists_of_neighbours(write):
    expected, text = pairs(*KARATE.edges), "\n".join(nx.generate_adjlist(KARATE)) + "\n"
    assert read_edges(write(text)) == read_edges(write(text, "k.adjlist")) == expected
    cubic = nx.petersen_graph()
    assert read_edges(write("".join(f"{v} {' '.join(map(str, cubic[v]))}\n" for v in cubic))) == pairs(*cubic.edges)
    survey = "id,age,friend1,friend2,friend3\n1,14,2,3,NA\n2,15,3,,\n3,14,4,1,0\n4,16,-99,,\n5,15,,,\n"
    graph = gpunbt.read_graph(write(survey))
    assert (edge_set(graph), graph.n_nodes) == (pairs((1, 2), (1, 3), (2, 3), (3, 4)), 5)


def test_a_matrix_with_missing_values(write):
    assert read_edges(write('"","a","b","c"\n"a",NA,1,0\n"b",NA,NA,NA\n"c",1,1,NA\n')) == pairs("ab", "ac", "bc")


@pytest.mark.parametrize(
    "text", ["Id,Label,class\n1,Ann,0\n2,Bob,1\n3,Cyd,0\n", "Id,Label\n1,Ann\n2,Bob\n", ",a,b,c,d\n"]
)
def test_tables_that_hold_no_edges(text, write):
    with pytest.raises(gpunbt.InputError, match=r"table of nodes|only the header"):
        gpunbt.read_graph(write(text))


def test_only_a_doubtful_end_gets_a_note(write):
    whole = "\n".join(f"{u} {v}" for u, v in KARATE.edges)
    assert gpunbt.read_graph(write(whole)).notes == () and "cut short" in gpunbt.read_graph(write(whole[:-1])).notes[0]


def objects():
    A, ends = nx.to_numpy_array(KARATE), np.array(KARATE.edges)
    text = nx.to_pandas_adjacency(KARATE).to_csv()
    yield from (
        KARATE.edges,
        KARATE.edges(data=True),
        KARATE.adj,
        nx.to_dict_of_lists(KARATE),
        dict.fromkeys(KARATE.edges, 2),
    )
    yield from (A, A > 0, A.tolist(), ends.T, tuple(ends.T.tolist()), pandas.DataFrame(A))
    yield from (pandas.read_csv(io.StringIO(text), index_col=0), pandas.read_csv(io.StringIO(text)))
    yield pandas.DataFrame(np.column_stack((1000 + 20 * (np.arange(78) // 3), ends)))
    yield pandas.DataFrame({"source": ends[:, 0], "target": ends[:, 1], "weight": 2, "day": 1}).set_index(
        ["source", "target"]
    )


@pytest.mark.parametrize("source", list(objects()), ids=lambda source: type(source).__name__)
def test_objects(source):
    assert edge_set(gpunbt.as_graph(source)) == pairs(*KARATE.edges)


def test_one_id_of_text_splits_no_node(write):
    path = write("source,target\n1,2\n2,3\n3,1\n3,x\n")
    assert edge_set(gpunbt.as_graph(pandas.read_csv(path))) == read_edges(path) and len(read_edges(path)) == 4


def test_two_sequences_of_three():
    assert gpunbt.as_graph(([0, 1, 2], [1, 2, 0])).n_edges == 3 and gpunbt.as_graph([(0, 1, 5), (1, 2, 1)]).n_edges == 2
    with pytest.raises(gpunbt.InputError, match="two weighted edges, or"):
        gpunbt.as_graph([(0, 1, 2), (1, 2, 0)])


@pytest.mark.parametrize("missing", [pandas.NA, pandas.NaT, np.datetime64("NaT"), float("nan")])
def test_a_missing_value_is_no_hub(missing):
    for source in ([(1, 2), (2, missing)], pandas.DataFrame({"u": [1, 2], "v": [2, missing]}, dtype=object)):
        with pytest.raises(gpunbt.InputError, match="1 has no node"):
            gpunbt.as_graph(source)


def test_a_row_of_totals_and_a_trailing_separator(write):
    assert read_edges(write("day,from,to\n1,1,2\n2,2,3\nTotal,3,5\n")) == pairs((1, 2), (2, 3))
    assert read_edges(write("#rec id\tgene A\tgene B\t\n9\t1\t4\t\n8\t2\t4\t\n7\t2\t5\t\n")) == pairs(
        (1, 4), (2, 4), (2, 5)
    )


def test_zeros_in_a_column_of_ties_are_never_edges_unasked(write):
    path = write("ego,alter,tie\n" + "".join(f"{k},{k + 1},{k % 2}\n" for k in range(20)))
    assert [gpunbt.read_graph(path, **options).n_edges for options in advised(path)] == [10, 20]
