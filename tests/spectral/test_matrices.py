import networkx as nx
import numpy as np
import pytest

import gpunbt
from tests import reference
from tests.gallery import GALLERY, random_graph


def on_host(matrix):
    return matrix.get() if hasattr(matrix, "get") else matrix


@pytest.mark.parametrize("name", GALLERY)
def test_entries_follow_the_definitions(name, device):
    graph = GALLERY[name]
    for order in range(4):
        expected, rows = reference.nonbacktracking(graph, order)
        found, paths = gpunbt.nonbacktracking_matrix(graph, order=order, return_paths=True, device=device)
        assert paths.shape == (len(rows), order + 1) and list(map(tuple, paths.tolist())) == rows
        assert found.shape == expected.shape and found.nnz == expected.nnz and not (on_host(found) != expected).nnz
    found, expected = on_host(gpunbt.reduced_matrix(graph, device=device)), reference.reduced(graph)
    assert np.array_equal(found.toarray(), expected) and found.nnz == np.count_nonzero(expected)
    assert found.has_canonical_format


def test_paths_use_the_users_labels():
    _, paths = gpunbt.nonbacktracking_matrix([(10, 400_000_000)], order=1, return_paths=True)
    assert paths.tolist() == [[10, 400_000_000], [400_000_000, 10]]


@pytest.mark.parametrize("seed", range(40))
def test_theorem_2(seed):
    """Equal traces of all powers mean equal non-zero spectra. Powers of the extra roots of λ³ = −1 are known."""
    graph = random_graph(seed, 8)
    M = gpunbt.reduced_matrix(graph, device="cpu").astype(np.int64)
    B = reference.nonbacktracking(graph, 2)[0].astype(np.int64)
    extra = 2 * (graph.number_of_edges() - sum(nx.triangles(graph).values()) // 3)
    M_power, B_power = M, B
    for k in range(1, 16):
        assert M_power.trace() - B_power.diagonal().sum() == (3 * extra * (-1) ** k if k % 3 == 0 else 0)
        M_power, B_power = M_power @ M, B_power @ B


def test_a_matrix_that_does_not_fit_is_refused_with_its_size(device):
    star = nx.star_graph(3000)
    star.add_edge(1, 2)
    with pytest.raises(
        gpunbt.MemoryLimitError, match=r"B\^\(2\) has 8,997,004 rows and 11,992 entries, and needs 432 MB"
    ):
        gpunbt.nonbacktracking_matrix(star, memory_limit="100MB", device=device)
    with pytest.raises(gpunbt.MemoryLimitError, match=r"M has 24,008 rows .* needs 217 MB; the limit is 100 MB"):
        gpunbt.reduced_matrix(star, memory_limit="100MB", device=device)


def test_huge_orders():
    with pytest.raises(gpunbt.MemoryLimitError, match="needs up to"):
        gpunbt.nonbacktracking_matrix(nx.complete_graph(200), order=30)
    assert gpunbt.nonbacktracking_matrix(nx.complete_graph(7), order=50, memory_limit="10MB").shape == (0, 0)
    assert gpunbt.nonbacktracking_matrix(nx.complete_graph(8), order=6, memory_limit="3MB").nnz == 40320
