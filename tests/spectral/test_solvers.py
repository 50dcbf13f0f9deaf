import networkx as nx
import numpy as np
import pytest

import gpunbt
from gpunbt import ConvergenceError
from gpunbt.backend import CPU, select
from gpunbt.spectral.linalg import _arnoldi, _lanczos
from gpunbt.spectral.linalg._arnoldi import arnoldi
from gpunbt.spectral.linalg._basis import Eigenpair, positive
from gpunbt.spectral.linalg._lanczos import Lanczos, Matrix
from gpunbt.spectral.linalg._root import find_root


def product_of(matrix):
    return lambda x, y: np.dot(matrix, x, out=y)


@pytest.mark.parametrize("seed", range(10))
def test_against_dense_eigenvalues(seed):
    rng = np.random.default_rng(seed)
    matrix = (rng.random((300, 300)) < 0.006) + np.roll(np.eye(300), 1, axis=1)
    pair = arnoldi(CPU, product_of(matrix), np.ones(300), 12, 1e-12)
    assert pair.value == pytest.approx(np.linalg.eigvals(matrix).real.max(), rel=1e-10)
    assert np.linalg.norm(matrix @ pair.vector - pair.value * pair.vector) < 1e-10


@pytest.mark.parametrize("limit", [None, 8 * 300 * 7, 8 * 300 * 12])
def test_lanczos_against_dense_eigenvalues(limit, device):
    """With little memory, the vectors are made a second time."""
    backend, rng = select(device), np.random.default_rng(1)
    graph = nx.connected_watts_strogatz_graph(300, 4, 0.1, seed=1)
    A, q = nx.to_numpy_array(graph), rng.uniform(4, 6, 300)
    values, vectors = np.linalg.eigh(A / np.sqrt(np.outer(q, q)))
    solver = Lanczos(gpunbt.as_graph(graph, device=device)._on(backend).adjacency, "it", limit)
    matrix = Matrix(backend.xp.asarray(q * values[-1]))

    value, vector = solver.top(matrix, backend.xp.ones(300), 1e-11)
    expected = np.abs(vectors[:, -1]) / np.sqrt(q * values[-1])
    assert value == pytest.approx(1, rel=1e-12) and backend.to_host(vector) == pytest.approx(expected, abs=1e-8)
    assert 0.3 < solver.gap(matrix, vector, 1e-6) / (1 - values[-2] / values[-1]) < 1
    assert solver.gap(matrix, vector, 1 - values[-2] / values[-1]) == 0

    value, v = solver.landscape(matrix, 1e-6)
    v = backend.to_host(v)
    assert np.abs((value + 1e-6) * v - A @ v / q / values[-1] - 1).max() <= 0.25
    assert [solver.is_below_one(Matrix(matrix.diagonal * scale)) for scale in (0.9999, 1.0001)] == [False, True]


def test_a_twin_leaves_no_gap():
    """A symmetric start never shows the second of two equal eigenvalues."""
    twins = gpunbt.as_graph(nx.disjoint_union(nx.wheel_graph(30), nx.wheel_graph(30)), device="cpu")._on(CPU)
    solver, matrix = Lanczos(twins.adjacency, "it", None), Matrix(np.full(60, 1 + 30**0.5))
    assert solver.gap(matrix, solver.top(matrix, np.ones(60), 1e-10)[1], 1e-9) == 0


def test_no_unconverged_value_is_returned(monkeypatch, no_batch):
    shift = np.roll(np.diag(np.linspace(1, 2, 500)), 1, axis=1)
    monkeypatch.setattr(_arnoldi, "MAX_PRODUCTS", 60)
    with pytest.raises(ConvergenceError, match="the residual is still"):
        arnoldi(CPU, product_of(shift), np.ones(500), 12, 1e-12)
    monkeypatch.setattr(_lanczos, "MAX_PRODUCTS", 5)
    with pytest.raises(ConvergenceError, match="Lanczos did not converge"):
        gpunbt.spectral_radius(nx.path_graph(500), order=0, device="cpu")


@pytest.mark.parametrize("seed", range(5))
def test_a_defective_eigenvalue_is_refused(seed):
    block = np.random.default_rng(seed).random((40, 40)) ** 8
    with pytest.raises(ConvergenceError, match="ill-conditioned"):
        arnoldi(CPU, product_of(np.block([[block, np.eye(40)], [0 * block, block]])), np.ones(80), 99, 5e-13)


def test_a_vector_that_changes_sign_is_refused():
    assert positive(Eigenpair(2, -np.ones(3), 0, 0)).vector.tolist() == [1, 1, 1]
    with pytest.raises(ConvergenceError, match="changes sign"):
        positive(Eigenpair(2, np.array([1, -0.01, 1]), 0, 0))


@pytest.mark.parametrize("seed", range(40))
def test_the_root_finder_notices_a_part_that_takes_the_lead(seed):
    """Each part saturates as an edge's chance does. A warm start stays with its own part."""
    rng = np.random.default_rng(seed)
    heights, scales = 1 + 10 ** rng.uniform(-2, 2, 3), 10 ** rng.uniform(-3, 3, 3)

    def solve(u, start, tolerance):
        values = heights * -np.expm1(-np.exp(u) * scales)
        part = (values if start is None else start).argmax()
        return Eigenpair(values[part], np.eye(3)[part], 0, 1)

    expected = np.log(-np.log1p(-1 / heights) / scales).min()
    assert find_root(solve, -20, -20, 20)[0] == pytest.approx(expected, abs=5e-10)
