"""The CUDA back end: CuPy, and the kernels compiled by NVRTC at first use."""

import contextlib
from collections.abc import Callable
from typing import Any

import numpy as np

from gpunbt._errors import DeviceError
from gpunbt.backend import _cugraph
from gpunbt.backend._base import Array, Rows
from gpunbt.backend._signatures import TEAM_WIDTH, ordered_arguments, signature
from gpunbt.backend._source import OPTIONS, THREADS_PER_BLOCK, cuda_source, entry_name
from gpunbt.backend._tiled import TiledBackend

#: Rows at least this long go to a warp, and to a block.
WARP_ROW = 16
BLOCK_ROW = 1024


class NoGpuError(DeviceError):
    """There is no GPU to try, as opposed to one that failed."""


def find_gpu() -> Any:
    """CuPy, if it sees a GPU. Counting them makes no context."""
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
    return cupy


class CudaBackend(TiledBackend):
    """The current CUDA device. Making one proves that a kernel runs on it."""

    name = "cuda"
    serial_steps = 200_000
    launch_steps = 2_000_000_000
    spare_bytes = 2**62
    wait_steps = 50_000_000
    cached_nodes = 2**31  # the walk that finds locality is serial, and would cost a GPU more than it saves
    edges_per_chunk = 32

    def __init__(self) -> None:
        cupy = self.xp = find_gpu()
        self._functions: dict[str, Any] = {}
        try:
            self._device = cupy.cuda.runtime.getDevice()
            self._properties = cupy.cuda.runtime.getDeviceProperties(self._device)
            self._module = cupy.RawModule(code=cuda_source(), options=OPTIONS)
            rows = cupy.zeros(3, dtype=cupy.int32)
            self.launch("row_numbers", 2, offsets=cupy.asarray([0, 1, 3], dtype=cupy.int64), rows=rows)
            works = cupy.asnumpy(rows).tolist() == [0, 1, 1]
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
            function = self._function(entry_name(kernel, team))
            for begin, end in self.slices(size if rows is None else rows.size, work):
                teams = min(end - begin, workers or 2**22)
                blocks = -(-teams * TEAM_WIDTH[team] // THREADS_PER_BLOCK)
                span = tuple(map(_as_word, (begin, end, teams, rows)))  # with no list, items are their own numbers
                launches.append((function, blocks, span + values))

        def launch() -> None:
            for function, blocks, words in launches:
                function((blocks,), (THREADS_PER_BLOCK,), words)
                if work >= self.launch_steps // 16:  # launches queue up; Ctrl-C must not wait behind them all
                    self.xp.cuda.get_current_stream().synchronize()

        return launch

    def rows(self, offsets: Array) -> Rows:
        offsets = self.xp.ascontiguousarray(offsets, dtype=np.int64)
        size, (first, last) = offsets.size - 1, self.extent(offsets)
        flags = self.xp.empty((3, size), dtype=np.uint8)
        self.launch("choose_teams", size, offsets=offsets, n=size, warp_row=WARP_ROW, block_row=BLOCK_ROW, flags=flags)
        teams = {team: self.positions(flags[k]) for k, team in enumerate(("Block", "Warp"))}
        if not any(rows.size for rows in teams.values()):
            return Rows(size, last - first + size)
        return Rows(size, last - first + size, teams | {"Solo": self.positions(flags[2])})

    def workers(self) -> int:
        return 32 * self._properties["multiProcessorCount"]

    def lone_workers(self) -> int:
        return 1024 * self._properties["multiProcessorCount"]

    def resident(self, kernel: str) -> int:
        """The compiler may give a thread up to 255 registers, so those limit it more often than threads do."""
        gpu, team = self._properties, signature(kernel).teams[0]
        function = self._function(entry_name(kernel, team))
        blocks = min(
            gpu["maxThreadsPerMultiProcessor"] // THREADS_PER_BLOCK,
            gpu["regsPerMultiprocessor"] // (-(-function.num_regs // 8) * 8 * THREADS_PER_BLOCK),
            gpu["sharedMemPerMultiprocessor"] // (function.shared_size_bytes + 1024),
        )
        return int(max(blocks, 1) * gpu["multiProcessorCount"] * THREADS_PER_BLOCK // TEAM_WIDTH[team])

    def _function(self, name: str) -> Any:
        if name not in self._functions:
            self._functions[name] = self._module.get_function(name)
        return self._functions[name]

    def free_memory(self) -> int:
        """What one allocation can have. The fragments of blocks that the pool has split do not count."""
        self.release()
        pool, (free, total) = self.xp.get_default_memory_pool(), self.xp.cuda.runtime.memGetInfo()
        if self.xp.cuda.get_allocator() == pool.malloc:
            return max(min(free, pool.get_limit() - pool.total_bytes()), 0) if pool.get_limit() else free
        # Another allocator, such as RMM's, may hold more than the driver has left. Only asking for it tells.
        size = total * 3 // 4
        while size > max(free, total // 1024):
            with contextlib.suppress(MemoryError):
                self.xp.empty(size, dtype=np.uint8)
                return size
            size = size * 3 // 4
        return free

    def release(self) -> None:
        with contextlib.suppress(RuntimeError):  # a dead context, whose own error is on its way
            self.xp.get_default_memory_pool().free_all_blocks()
            self.xp.get_default_pinned_memory_pool().free_all_blocks()  # where uploads are staged

    def is_alive(self) -> bool:
        """An illegal address, an ECC error or a timeout fails every later call in the process."""
        try:
            self.xp.cuda.get_current_stream().synchronize()
        except RuntimeError:
            return False
        return True

    def to_host(self, array: Array) -> Array:
        return self.xp.asnumpy(array)

    def csr_matrix(self, values: Array, columns: Array, offsets: Array) -> Any:
        import cupyx.scipy.sparse

        index = np.int32 if columns.size < 2**31 else np.int64
        parts = (values, columns.astype(index, copy=False), offsets.astype(index, copy=False))
        return cupyx.scipy.sparse.csr_matrix(parts, shape=(offsets.size - 1,) * 2)

    def components(self, n: int, keys: Array, notes: list[str]) -> Array | None:
        return _cugraph.attempt(self, n, keys, notes)

    def describe(self) -> str:
        gpu = self._properties
        return f"{gpu['name'].decode()}, sm_{gpu['major']}{gpu['minor']}, {gpu['totalGlobalMem'] / 1e9:.0f} GB"


def _as_word(value: Any) -> Any:
    """CuPy passes a NumPy scalar with its own width. None is a null pointer."""
    if isinstance(value, int | float):
        return np.float64(value) if isinstance(value, float) else np.int64(value)
    return np.uint64(0) if value is None else value
