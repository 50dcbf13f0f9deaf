"""Workbooks, MATLAB, NumPy, JSON and SIF files; formats that are refused by name; and what a tiny file may cost."""

import bz2
import io
import json
import struct
import subprocess
import sys
import zipfile

import networkx as nx
import numpy as np
import openpyxl
import pytest
import scipy.io
import xlwt

import gpunbt
from tests.gallery import GALLERY
from tests.io.helpers import advised, edge_set, pairs, read_edges

KARATE = GALLERY["karate"]
EDGES = pairs(*KARATE.edges)


def saved(save):
    stream = io.BytesIO()
    save(stream)
    return stream.getvalue()


def workbook(old=False, **sheets):
    book = xlwt.Workbook() if old else openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name) if old else book.create_sheet(name)
        for i, row in enumerate(rows):
            for j, value in enumerate(row):
                sheet.write(i, j, value) if old else sheet.cell(i + 1, j + 1, value)
    return saved(book.save)


@pytest.mark.parametrize("old", [False, True])
def test_workbooks(old, write):
    rows = [[None, "Club"], [], [None, "day", "from", "to"], *([None, 3, u, float(v)] for u, v in KARATE.edges)]
    assert read_edges(write(workbook(old, nodes=[["Id", "Label"], [1, "a"]], edges=rows))) == EDGES
    matrix = [[None, *KARATE], *([v, *row] for v, row in enumerate(nx.to_numpy_array(KARATE).tolist()))]
    path = write(workbook(old, one=matrix, two=[[1, 2]]))
    assert [read_edges(path, **options) for options in advised(path)] == [EDGES, pairs((1, 2))]


def test_matlab(write):
    A = nx.to_scipy_sparse_array(KARATE, dtype=float).tocsc()
    contents = [{"A": A, "local_info": np.ones((34, 7))}, {"Problem": {"name": "k", "A": A}}, {"W": A.toarray()}]
    for content in [*contents, {"links": np.array(KARATE.edges, dtype=float)}]:
        for is_packed in (False, True):
            data = saved(lambda stream: scipy.io.savemat(stream, content, do_compression=is_packed))  # noqa: B023
            assert read_edges(write(data)) == EDGES
            with pytest.raises(gpunbt.InputError, match="cut short"):
                gpunbt.read_graph(write(data[:-20]))
    path = write(saved(lambda stream: scipy.io.savemat(stream, {"one": A, "two": A[:3, :3]})))
    assert [len(read_edges(path, **options)) for options in advised(path)] == [78, 3]


def test_numpy(write):
    ends = np.array(KARATE.edges)
    for array in (ends, ends.T, ends.astype(">f4"), nx.to_numpy_array(KARATE), np.column_stack((ends, ends[:, 0] / 7))):
        assert read_edges(write(saved(lambda stream: np.save(stream, array)))) == EDGES  # noqa: B023
    with pytest.raises(gpunbt.InputError, match="pickled"):
        gpunbt.read_graph(write(saved(lambda stream: np.save(stream, ends.astype(object)))))
    with pytest.raises(gpunbt.InputError, match="cut short"):
        gpunbt.read_graph(write(saved(lambda stream: np.save(stream, ends))[:-8]))


def json_forms():
    named = nx.relabel_nodes(KARATE, "n{}".format)
    links = [{"source": u, "target": v, "value": 1} for u, v in KARATE.edges]
    cytoscape = nx.cytoscape_data(named)["elements"]
    yield from (nx.node_link_data(named, edges=key) for key in ("links", "edges"))
    yield from (nx.cytoscape_data(named), nx.adjacency_data(named), cytoscape["nodes"] + cytoscape["edges"])
    yield {"nodes": [{"name": name, "group": 1} for name in named], "links": links}
    yield {"nodes": [{"id": name} for name in named], "links": links}
    yield {"graph": {"nodes": {name: {} for name in named}, "edges": [{"from": u, "to": v} for u, v in named.edges]}}
    yield from (list(named.edges), nx.to_dict_of_lists(named), [{"t": 1, "src": u, "dst": v} for u, v in named.edges])


@pytest.mark.parametrize("content", list(json_forms()), ids=lambda content: str(content)[:20])
def test_json(content, write):
    assert read_edges(write(json.dumps(content))) == pairs(*((f"n{u}", f"n{v}") for u, v in KARATE.edges))
    with pytest.raises(gpunbt.InputError, match="cut short"):
        gpunbt.read_graph(write(json.dumps(content)[:-2]))


def test_sif_netzschleuder_and_a_pajek_project(write):
    graph = gpunbt.read_graph(write("lone\na b\tpp\tc\td\nc\tpd\td\n", "g.sif"))
    assert (edge_set(graph), graph.n_nodes) == (pairs(("a b", "c"), ("a b", "d"), "cd"), 4)

    def bundle(stream):
        with zipfile.ZipFile(stream, "w") as archive:
            archive.writestr("edges.csv", "# source, target\n0,2\n")
            archive.writestr("nodes.csv", '# index, name\n0,a\n1,"b,\nc"\n2,d\n3,e\n')

    assert gpunbt.read_graph(write(saved(bundle))).labels.tolist() == [0, 1, 2, 3]
    assert read_edges(write("*Partition x\n*Vertices 2\n1\n2\n*Network y\n*Vertices 2\n*Edges\n1 2\n")) == pairs((1, 2))


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ("% grid\nfunction mpc = case2\nmpc.bus = [\n1 1 0;\n];\n", "MATPOWER"),
        ("[TITLE]\n\n[JUNCTIONS]\n1 10\n[PIPES]\n1 1 2\n", "EPANET"),
        ("<NUMBER OF NODES> 2\n<END OF METADATA>\n1 2 ;\n", "TNTP"),
        ("title\nBUS DATA FOLLOWS 2 ITEMS\n1 A\n-999\n", "IEEE"),
        ("#TYPE\nmultiplex\n#EDGES\na,b,work\n", "multinet"),
        (nx.to_graph6_bytes(KARATE, header=False), "graph6"),
        (nx.to_graph6_bytes(nx.path_graph(100), header=False), "graph6"),
        ("⛾ gt".encode() + bytes(20), "graph-tool"),
        (b"MATLAB 7.3 MAT-file" + bytes(200), "MATLAB 7.3"),
        (b"\x80\x04\x95\x10\x00\x00", "pickle"),
    ],
    ids=lambda value: str(value)[:10],
)
def test_formats_refused_by_name(content, name, write):
    with pytest.raises(gpunbt.InputError, match=f"{name}.*which gpunbt does not read; .{{10}}"):
        gpunbt.read_graph(write(content))


def test_limits_cover_the_containers(write):
    huge = bytearray(saved(lambda stream: scipy.io.savemat(stream, {"c": np.array([[1], "a"], dtype=object)})))
    huge[160:168] = struct.pack("<2i", 20_000, 20_000)
    for content, message in (("[" * 500 + "]" * 500, "nesting"), (bytes(huge), "limit")):
        with pytest.raises(gpunbt.InputError, match=message):
            gpunbt.read_graph(write(content))


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_kilobyte_never_takes_a_gigabyte(write):
    contents = [
        "*Vertices 49000000\n1 a\n*Edges\n1 2\n",
        "p edge 49000000 1\ne 1 2\n",
        "%%MatrixMarket matrix coordinate pattern general\n24000000 25000000 1\n1 2\n",
        bz2.compress(b"1 2\n" * 4_000_000),
    ]
    paths = [write(content, f"{k}.txt") for k, content in enumerate(contents)]
    code = (
        "import contextlib, sys\nfrom gpunbt.cli import main\n"
        "for path in sys.argv[1:]:\n for command in ('info', 'threshold'):\n"
        "  with contextlib.suppress(SystemExit): main([command, path, '--device', 'cpu'])\n"
        "print(open('/proc/self/status').read())"
    )
    result = subprocess.run([sys.executable, "-c", code, *paths], capture_output=True, text=True, check=True)
    assert (
        max(path.stat().st_size for path in paths) < 1000 and int(result.stdout.split("VmHWM:")[1].split()[0]) < 400_000
    )
    assert result.stdout.count("49,000,000") == 3 and result.stderr.count("which is the limit") == 2
