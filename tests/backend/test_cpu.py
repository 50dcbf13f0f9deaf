import multiprocessing
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import gpunbt
from gpunbt.backend import CPU, _cpu, _native, select


def answers(threads=None):
    report = gpunbt.threshold("barabasi-albert:n=20000,m=3", runs=20, device="cpu", threads=threads)
    return [bound.radius for bound in report.spectral], report.simulation.threshold


def test_any_thread_count_gives_the_same_bits():
    assert answers(1) == answers(2) == answers(5)


def test_several_python_threads_at_once():
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(answers, [2, 3, 2, 4] * 2)) == [answers()] * 8


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_child_forked_while_a_thread_computes():
    expected = answers(2)
    with ThreadPoolExecutor(1) as pool:
        busy = pool.submit(gpunbt.percolate, "square-lattice:side=100", device="cpu", threads=2)
        with multiprocessing.get_context("fork").Pool(2) as children:
            assert children.map_async(answers, [2, 2]).get(120) == [expected] * 2
        assert busy.result().threshold == pytest.approx(0.5, abs=0.02)


def test_the_baseline_instruction_set():
    radii, simulated = answers()
    _native.limit_instruction_set(0)
    try:
        assert _native.instruction_set() == "baseline"
        assert answers() == (pytest.approx(radii, rel=1e-10), simulated)
    finally:
        _native.limit_instruction_set(1)


def test_the_launcher_checks_its_arguments(device):
    backend = select(device)
    keys, out = backend.xp.zeros(8, dtype=np.int64), backend.xp.zeros(8, dtype=np.int64)
    wrong = [None, keys.astype(np.int32), keys[::2], [0] * 8]
    for value in wrong + [np.zeros(8, dtype=np.int64)] * (backend is not CPU):
        with pytest.raises(TypeError, match="transpose_keys: keys must be"):
            backend.launch("transpose_keys", 4, keys=value, transposed=out)
    with pytest.raises(TypeError, match="transpose_keys: transposed must be"):
        backend.launch("transpose_keys", 4, keys=keys)
    with pytest.raises(TypeError, match="has no parameter extra"):
        backend.launch("transpose_keys", 4, keys=keys, transposed=out, extra=1)
    with pytest.raises(TypeError, match=r"must be a 64-bit int, got 4\.0"):
        backend.launch("mark_ids", 4, ids=keys, lowest=4.0, used=out.astype(np.int32))


def test_a_small_job_loads_no_heavy_library():
    code = (
        "import sys, gpunbt; gpunbt.threshold([(0, 1), (1, 2), (2, 0), (2, 3), (3, 0)], device='cpu');"
        "heavy = 'cupy cudf cugraph pylibcugraph dask distributed networkx igraph pandas pyarrow matplotlib scipy';"
        "print(set(heavy.split()) & set(sys.modules))"
    )
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (result.stdout, result.stderr) == ("set()\n", "")


def test_sorting_in_pieces(monkeypatch):
    monkeypatch.setattr(_cpu, "_PARALLEL_SORT", 100)
    monkeypatch.setattr(_cpu, "_LONGEST_SORT", 500)
    for size in (99, 100, 101, 10_007):
        keys = np.random.default_rng(size).integers(-1, size // 3, size)
        expected = sorted(keys.tolist())
        CPU.sort(keys)
        assert keys.tolist() == expected
