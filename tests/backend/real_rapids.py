"""Our calls against the real RAPIDS packages, with no GPU needed. Only ``make test-cugraph`` runs this file."""

import ast
import inspect
import re
from pathlib import Path

import cudf
import cugraph
import dask_cuda
import networkx as nx
import pylibcugraph
import pytest

import gpunbt
from gpunbt.backend import _cugraph, select


def parameters(function):
    """Names, and those without a default."""
    try:
        found = inspect.signature(function).parameters.values()
        if any(each.kind is each.POSITIONAL_OR_KEYWORD for each in found):
            return {each.name for each in found}, {each.name for each in found if each.default is each.empty}
    except ValueError:
        pass
    # A Cython class has no signature, but its docstring lists the parameters.
    return set(re.findall(r"^\s*(\w+)\s*:", function.__doc__ or "", re.MULTILINE)), set()


def test_pylibcugraph_calls():
    calls = [node for node in ast.walk(ast.parse(Path(_cugraph.__file__).read_text())) if isinstance(node, ast.Call)]
    calls = {call.func.attr: call for call in calls if ast.unparse(call.func).startswith("pylibcugraph.")}
    assert set(calls) == {"weakly_connected_components", "ResourceHandle", "SGGraph", "GraphProperties"}
    for name in ("weakly_connected_components", "SGGraph"):
        known, required = parameters(getattr(pylibcugraph, name))
        assert not calls[name].args and required <= {keyword.arg for keyword in calls[name].keywords} <= known, name
    assert pylibcugraph.GraphProperties(
        **{k.arg: k.value.value for k in calls["GraphProperties"].keywords}
    ).is_symmetric


def test_what_the_adapters_use():
    for name in ("decompress_to_edgelist", "nodes", "is_directed", "is_weighted"):
        assert hasattr(cugraph.Graph(), name) or hasattr(cugraph.structure.graph_implementation.simpleGraphImpl, name)
    assert all(hasattr(cudf.Series, name) for name in ("null_count", "dtype", "name", "to_cupy"))
    assert hasattr(cudf.DataFrame, "columns") and cudf.DataFrame.__module__.startswith("cudf.")


def test_dask_cuda_takes_our_options():
    from distributed import LocalCluster

    known = parameters(dask_cuda.LocalCUDACluster.__init__)[0] | parameters(LocalCluster.__init__)[0]
    assert {"threads_per_worker", "host", "dashboard_address", "silence_logs"} <= known


def test_on_a_real_gpu():
    try:
        select("cuda")
    except gpunbt.DeviceError:
        pytest.skip("no GPU on this machine")
    edges = cudf.from_pandas(nx.to_pandas_edgelist(nx.disjoint_union(nx.karate_club_graph(), nx.path_graph(3))))
    graph = cugraph.Graph()
    graph.from_cudf_edgelist(edges, "source", "target")
    for source in (edges, graph):
        assert gpunbt.threshold(source, device="cuda").spectral[2].radius == pytest.approx(4.769491433689)
