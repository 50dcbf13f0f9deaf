"""The stand-in for CuPy. It has only the names that gpunbt uses, and they are checked against the real CuPy."""

import ctypes
import functools
import json
import os
from pathlib import Path
from types import ModuleType, SimpleNamespace

import numpy as np
import scipy.sparse

from gpunbt.backend import FAMILIES
from gpunbt.backend._source import cuda_source
from tests.emulator import build
from tests.emulator.arrays import memory, ndarray, on_device, unwrap

#: With this folder on its path, any process imports the stand-in as CuPy.
SITE = str(Path(__file__).with_name("site"))
FUNCTIONS = (  # noqa: SIM905
    "abs add arange argsort ascontiguousarray bincount ceil concatenate count_nonzero cumsum exp flatnonzero floor "
    "full maximum minimum ones searchsorted sort stack unique where zeros"
).split()
PROPERTIES = {"name": b"Emulated GPU", "major": 0, "minor": 0, "multiProcessorCount": 1, "totalGlobalMem": 2 * 10**9}
PROPERTIES |= {
    "maxThreadsPerMultiProcessor": 2048,
    "regsPerMultiprocessor": 65536,
    "sharedMemPerMultiprocessor": 167936,
    "uuid": b"the only GPU",
    "pciDomainID": 0,
    "pciBusID": 0,
    "pciDeviceID": 0,
}


def empty(shape, dtype):
    """Full of what no kernel expects."""
    if np.dtype(dtype) == np.uint8:  # only a probe for room, which is never read
        return ndarray(np.empty(shape, dtype=dtype))
    return ndarray(np.full(shape, np.nan if np.dtype(dtype).kind == "f" else 0x5A5A5A5A, dtype=dtype))


def asarray(a, dtype=None):
    if isinstance(a, ndarray):
        return a if dtype is None else a.astype(dtype)
    memory.uploads.append(np.size(a))
    memory.transferred += (host := np.array(a, dtype=dtype)).nbytes
    memory.pinned += host.nbytes
    return ndarray(host)


def asnumpy(a):
    if not isinstance(a, ndarray):
        raise TypeError("only a device array is copied to the host")
    memory.downloads.append(a.size)
    memory.transferred += a.host.nbytes
    memory.wait()
    return a.host.copy()


def fault(old, new, kernel):
    """The environment in which one kernel's family is compiled with some text replaced, in child processes too."""
    assert cuda_source().count(old) == 1
    return {"EMULATOR_FAULT": json.dumps([old, new, kernel])}


@functools.cache
def family_sources():
    return {cuda_source(family) for family in FAMILIES}


def source_to_build(code):
    """g++ builds all the families sooner as one library. NVRTC gets each by itself, as on a GPU."""
    old, new, kernel = json.loads(os.environ.get("EMULATOR_FAULT", '["", "", ""]'))
    if kernel and f"{{ {kernel}(team, i" in code.rpartition("\nKERNEL(")[2]:
        return code.replace(old, new)
    return cuda_source() if code in family_sources() and "EMULATOR_PTX" not in os.environ else code


class RawModule:
    def __init__(self, *, code, options):
        memory.check()
        memory.modules.append(code)
        self.source = source_to_build(code)

    def get_function(self, name):
        function = getattr(build.load(self.source), f"launch_{name}")

        def launch(grid, block, args):
            assert block == (256,) and 0 < grid[0] < 2**31
            assert all(isinstance(value, ndarray | np.int64 | np.uint64 | np.float64) for value in args)
            words = [
                value.host.ctypes.data if isinstance(value, ndarray) else int(value.view(np.uint64)) for value in args
            ]
            memory.check()
            memory.launches.append(name)
            function(grid[0], (ctypes.c_uint64 * len(words))(*words), ctypes.c_size_t(len(words)))

        launch.num_regs, launch.shared_size_bytes = memory.registers, 0
        return launch


class csr_matrix:
    __module__ = "cupyx.scipy.sparse"
    ndim = 2

    def __init__(self, arg1, shape):
        self.data, self.indices, self.indptr = arg1
        assert self.data.dtype.kind == "f" and self.indices.dtype == self.indptr.dtype
        self.shape, self.nnz = shape, self.data.size

    def get(self):
        return scipy.sparse.csr_array(unwrap((self.data, self.indices, self.indptr)), shape=self.shape)

    def tocoo(self):
        entries = self.get().tocoo()
        return SimpleNamespace(**{name: ndarray(getattr(entries, name)) for name in ("row", "col", "data")})


def module(name, **contents):
    made = ModuleType(name)
    vars(made).update(contents)
    return made


def modules():
    """Entries for ``sys.modules``. cuGraph is absent until a test adds its stand-in."""
    runtime = SimpleNamespace(
        getDeviceCount=lambda: 1,
        getDevice=lambda: 0,
        setDevice=lambda device: None,
        driverGetVersion=lambda: 13000,
        getDeviceProperties=lambda device: PROPERTIES,
        memGetInfo=memory.free_and_total,
    )
    pool = SimpleNamespace(
        malloc=object(),
        get_limit=lambda: memory.limit,
        total_bytes=memory.total_bytes,
        free_all_blocks=memory.free_all_blocks,
    )
    cupy = module(
        "cupy",
        __version__="emulated",
        **{name: on_device(getattr(np, name)) for name in FUNCTIONS},
        **{item.__name__: item for item in (ndarray, empty, asarray, asnumpy, RawModule, np.int32, np.int64)},
        cuda=SimpleNamespace(
            runtime=runtime,
            nvrtc=SimpleNamespace(getVersion=lambda: (13, int(os.environ.get("EMULATOR_PTX", 0)))),
            get_current_stream=lambda: SimpleNamespace(synchronize=memory.wait),
            get_allocator=lambda: object() if memory.rmm_pool else pool.malloc,
        ),
        get_default_pinned_memory_pool=lambda: SimpleNamespace(free_all_blocks=lambda: setattr(memory, "pinned", 0)),
        get_default_memory_pool=lambda: pool,
    )
    sparse = module("cupyx.scipy.sparse", csr_matrix=csr_matrix, spmatrix=csr_matrix)
    scipy_like = module("cupyx.scipy", sparse=sparse)
    found = (cupy, sparse, scipy_like, module("cupyx", scipy=scipy_like))
    return {each.__name__: each for each in found} | {"pylibcugraph": None}
