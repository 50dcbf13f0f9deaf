"""The CUDA back end: CuPy, and the kernels compiled by NVRTC at first use."""

from collections.abc import Callable
from typing import Any

import numpy as np

from gpunbt._errors import DeviceError
from gpunbt.backend import _cugraph
from gpunbt.backend._base import Array, Backend, Rows, RunLayout
from gpunbt.backend._signatures import TEAM_WIDTH, ordered_arguments, signature
from gpunbt.backend._source import OPTIONS, THREADS_PER_BLOCK, cuda_source, entry_name

#: Rows at least this long go to a warp, and to a block.
WARP_ROW = 16
BLOCK_ROW = 1024
#: Up to this many nodes, a percolation run keeps its forest in shared memory; as in kernels/warp_runs.cuh.
SHARED_NODES = 1532
#: Past either of these a run gets a block instead of a warp: there are then enough edges between two checkpoints.
WARP_NODES, WARP_EDGES = 100_000, 500_000


class NoGpuError(DeviceError):
    """There is no GPU to try, as opposed to one that failed."""


class CudaBackend(Backend):
    """The current CUDA device. Making one proves that a kernel runs on it."""

    name = "cuda"
    serial_steps = 200_000
    launch_steps = 2_000_000_000
    wait_steps = 50_000_000
    cached_nodes = 2**31  # the walk that finds locality is serial, and would cost a GPU more than it saves
    edges_per_chunk = 32

    def __init__(self) -> None:
        try:
            import cupy
        except ImportError as error:
            raise NoGpuError(f"CuPy cannot be imported ({error}); install the cuda12 or cuda13 extra") from error
        try:
            found = cupy.cuda.runtime.getDeviceCount()
        except RuntimeError as error:
            raise NoGpuError(f"CUDA finds no GPU ({error})") from error
        if not found:
            raise NoGpuError("CUDA finds no GPU")
        self.xp = cupy
        self._functions: dict[str, Any] = {}
        try:
            self._device = cupy.cuda.runtime.getDevice()
            self._properties = cupy.cuda.runtime.getDeviceProperties(self._device)
            self._module = cupy.RawModule(code=cuda_source(), options=OPTIONS)
            rows = cupy.zeros(3, dtype=cupy.int32)
            self.launch("row_numbers", 2, offsets=cupy.asarray([0, 1, 3], dtype=cupy.int64), rows=rows)
            works = int(rows.sum()) == 2
        except Exception as error:  # CuPy's compile, driver and library errors share no base class
            raise DeviceError(f"the GPU cannot run a kernel ({type(error).__name__}: {error})") from error
        if not works:
            raise DeviceError("the GPU gave a wrong answer to a test kernel")

    def bind(
        self, kernel: str, items: int | Rows, /, *, work: int = 0, workers: int | None = None, **arguments: Any
    ) -> Callable[[], None]:
        values = tuple(map(_as_word, ordered_arguments(kernel, arguments, self.xp.ndarray)))
        if (current := self.xp.cuda.runtime.getDevice()) != self._device:
            raise DeviceError(f"a process uses one GPU: gpunbt began on GPU {self._device}, and {current} is current")
        size, work, lists = items if isinstance(items, Rows) else (items, max(work, items), None)
        launches = []
        for team, rows in (lists or {signature(kernel).teams[0]: None}).items():
            name = entry_name(kernel, team)
            if name not in self._functions:
                self._functions[name] = self._module.get_function(name)
            for begin, end in self.slices(size if rows is None else rows.size, work):
                teams = min(end - begin, workers or 2**22)
                blocks = -(-teams * TEAM_WIDTH[team] // THREADS_PER_BLOCK)
                span = tuple(map(_as_word, (begin, end, teams, rows)))  # with no list, items are their own numbers
                launches.append((self._functions[name], blocks, span + values))

        def launch() -> None:
            for function, blocks, words in launches:
                function((blocks,), (THREADS_PER_BLOCK,), words)
                if work >= self.launch_steps // 16:  # launches queue up; Ctrl-C must not wait behind them all
                    self.xp.cuda.get_current_stream().synchronize()

        return launch

    def rows(self, offsets: Array) -> Rows:
        lengths = offsets[1:] - offsets[:-1]
        size, work = lengths.size, int(lengths.sum()) + lengths.size
        if not size or int(lengths.max()) < WARP_ROW:
            return Rows(size, work)
        chosen = {
            "Block": lengths >= BLOCK_ROW,
            "Warp": (lengths >= WARP_ROW) & (lengths < BLOCK_ROW),
            "Solo": lengths < WARP_ROW,
        }
        return Rows(size, work, {team: self.xp.flatnonzero(m).astype(np.int32) for team, m in chosen.items()})

    def workers(self) -> int:
        return 32 * self._properties["multiProcessorCount"]

    def run_layout(self, nodes: int, edges: int) -> RunLayout:
        processors = self._properties["multiProcessorCount"]
        if nodes > WARP_NODES or edges > WARP_EDGES:
            return RunLayout("percolate_large", 4 * nodes + 32, 8 * processors, 4_000_000)
        if nodes > SHARED_NODES:
            return RunLayout("percolate_medium", 3 * nodes // 2 + 32, 64 * processors, WARP_EDGES)
        return RunLayout("percolate_small", 1, 16 * processors, 2 * WARP_EDGES + 2 * nodes)  # never less than a run

    def free_memory(self) -> int:
        return self.xp.cuda.runtime.memGetInfo()[0] + self.xp.get_default_memory_pool().free_bytes()

    def to_host(self, array: Array) -> Array:
        return self.xp.asnumpy(array)

    def csr_matrix(self, values: Array, columns: Array, offsets: Array) -> Any:
        import cupyx.scipy.sparse

        index = np.int32 if columns.size < 2**31 else np.int64
        parts = (values, columns.astype(index, copy=False), offsets.astype(index, copy=False))
        return cupyx.scipy.sparse.csr_matrix(parts, shape=(offsets.size - 1,) * 2)

    def components(self, n: int, keys: Array) -> Array | None:
        return _cugraph.components(self.xp, n, keys)

    def core_numbers(self, n: int, keys: Array) -> Array | None:
        return _cugraph.core_numbers(self.xp, n, keys)

    def describe(self) -> str:
        gpu = self._properties
        return f"{gpu['name'].decode()}, sm_{gpu['major']}{gpu['minor']}, {gpu['totalGlobalMem'] / 1e9:.0f} GB"


def _as_word(value: Any) -> Any:
    """CuPy passes a NumPy scalar with its own width. None is a null pointer."""
    if isinstance(value, int | float):
        return np.float64(value) if isinstance(value, float) else np.int64(value)
    return np.uint64(0) if value is None else value
