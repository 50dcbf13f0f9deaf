"""What runs under a sanitizer: ``python -m tests.emulator.workloads WORK OLD NEW``, with OLD replaced in the source."""

import sys

import numpy as np
from pyarrow import pandas_compat

import gpunbt
from gpunbt.backend import FAMILIES, _cuda, gpu_backend, using
from gpunbt.checks import run_checks
from gpunbt.graph import summarise
from gpunbt.percolation.schedules import _gpu
from tests.emulator import cupy


def source_with(old, new):
    """A planted fault shows long before the kernels of batches and the like are reached, which are slow to compile."""
    kernels, *functions = _cuda.cuda_source().replace(old, new).split('extern "C"')
    later = ("largest", "small", "medium", "large", "directed", "search", "peaks", "groups")
    return 'extern "C"'.join(
        [kernels, *(text for text in functions if not (old and any(word in text[:90] for word in later)))]
    )


def everything():
    assert [each for each in run_checks(FAMILIES) if each.problem] == []


def concurrent():
    """Components and peeling across blocks, triangles across warps, runs that share a block, and a batch."""
    _gpu.WARP_NODES, _gpu.BLOCK_ITEMS = 0, 0
    edges = np.concatenate(
        [gpunbt.generate("forest-fire", n=700, q=0.2, seed=k, device="cpu").edges + 700 * k for k in range(2)]
    )
    small = gpunbt.generate("erdos-renyi", n=40, m=60, device="cpu")
    results = []
    for device in ("cuda", "cpu"):
        with using(device) as backend:
            graph = gpunbt.as_graph(edges, device=device)
            results.append([summarise(graph, backend), graph._on(backend).core.n])
        for kind in ("bond", "site"):
            results[-1].append(gpunbt.percolate(small, kind=kind, runs=2, device=device).s2.tolist())
        rows = gpunbt.sweep("forest-fire:n=12,q=0.4,seed=3", runs=8, device=device)
        results[-1] += [rows.radius.round(8).tolist(), rows.onset_low.tolist()]
    assert results[0] == results[1]


def convert_tables_on_this_thread():
    """Arrow's thread pool is not instrumented, so now and then its hand-over of a column looks like a race."""
    convert = pandas_compat.table_to_dataframe

    def serially(options, *arguments, **keywords):
        return convert(options | {"use_threads": False}, *arguments, **keywords)

    pandas_compat.table_to_dataframe = serially


if __name__ == "__main__":
    work, old, new = sys.argv[1:]
    sys.modules.update(cupy.modules())
    source = source_with(old, new)
    _cuda.cuda_source = lambda family: source
    convert_tables_on_this_thread()
    # The CPU's thread pool is not instrumented, so its joins would look like races.
    with using("cpu", 1), gpu_backend().trust.waived():
        {"everything": everything, "concurrent": concurrent}[work]()
    print("agrees with the CPU")
