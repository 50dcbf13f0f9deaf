"""The CUDA back end: CuPy, and the kernels compiled by NVRTC at first use."""

import contextlib
from collections.abc import Callable
from typing import Any

import numpy as np

from gpunbt._errors import DeviceError, GpuError, GpuLostError
from gpunbt._progress import report
from gpunbt.backend import _cugraph
from gpunbt.backend._base import Array, Rows
from gpunbt.backend._families import family_of
from gpunbt.backend._gpu import Gpu, import_cupy
from gpunbt.backend._signatures import TEAM_WIDTH, ordered_arguments, signature
from gpunbt.backend._source import OPTIONS, THREADS_PER_BLOCK, cuda_source, entry_name
from gpunbt.backend._tiled import TiledBackend
from gpunbt.backend._trust import Trust


class CudaBackend(TiledBackend):
    """A CUDA device. Making one takes no context, and no kernel is launched before its family has passed its check."""

    name = "cuda"
    serial_steps = 200_000
    launch_steps = 2_000_000_000
    spare_bytes = 2**62
    wait_steps = 50_000_000
    cached_nodes = 2**31  # the walk that finds locality is serial, and would cost a GPU more than it saves
    edges_per_chunk = 32
    #: Rows at least this long go to a warp, and to a block.
    warp_row = 16
    block_row = 1024

    def __init__(self, gpu: Gpu) -> None:
        self.gpu = gpu
        self.xp = import_cupy()
        self.trust = Trust(gpu)
        #: The lone threads that have scratch memory of their own.
        self.most_lone_workers = 1024 * gpu.processors
        self._properties = self.xp.cuda.runtime.getDeviceProperties(gpu.number)
        self._modules: dict[str, Any] = {}
        self._functions: dict[str, Any] = {}

    def bind(
        self, kernel: str, items: int | Rows, /, *, work: int = 0, workers: int | None = None, **arguments: Any
    ) -> Callable[[], None]:
        values = tuple(map(_as_word, ordered_arguments(kernel, arguments, self.xp.ndarray)))
        if (current := self.xp.cuda.runtime.getDevice()) != self.gpu.number:
            raise DeviceError(f"a process uses one GPU: gpunbt began on {self.gpu.number}, and {current} is current")
        size, work, lists = items if isinstance(items, Rows) else (items, max(work, items), None)
        launches = []
        for team, rows in (lists or {signature(kernel).teams[0]: None}).items():
            function = self._function(kernel, team)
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
        lengths = {"warp_row": self.warp_row, "block_row": self.block_row}
        self.launch("choose_teams", size, offsets=offsets, n=size, flags=flags, **lengths)
        teams = {team: self.positions(flags[k]) for k, team in enumerate(("Block", "Warp"))}
        if not any(rows.size for rows in teams.values()):
            return Rows(size, last - first + size)
        return Rows(size, last - first + size, teams | {"Solo": self.positions(flags[2])})

    def workers(self) -> int:
        return 32 * self.gpu.processors

    def lone_workers(self) -> int:
        return self.most_lone_workers

    def resident(self, kernel: str) -> int:
        """The compiler may give a thread up to 255 registers, so those limit it more often than threads do."""
        gpu, team = self._properties, signature(kernel).teams[0]
        function = self._function(kernel, team)
        blocks = min(
            gpu["maxThreadsPerMultiProcessor"] // THREADS_PER_BLOCK,
            gpu["regsPerMultiprocessor"] // (-(-function.num_regs // 8) * 8 * THREADS_PER_BLOCK),
            gpu["sharedMemPerMultiprocessor"] // (function.shared_size_bytes + 1024),
        )
        return int(max(blocks, 1) * self.gpu.processors * THREADS_PER_BLOCK // TEAM_WIDTH[team])

    def _function(self, kernel: str, team: str) -> Any:
        """Return a compiled kernel. Every launch gets its kernel here, so none escapes the check."""
        name = entry_name(kernel, team)
        family = family_of(kernel)
        self.trust.require([family])
        if name not in self._functions:
            report("compiling the kernels for", family)
            try:
                if family not in self._modules:
                    self._modules[family] = self.xp.RawModule(code=cuda_source(family), options=OPTIONS)
                self._functions[name] = self._modules[family].get_function(name)
            except MemoryError:
                raise
            except Exception as error:  # CuPy's compile, driver and library errors share no base class
                self.raise_if_lost(error)
                raise GpuError(f"the kernel {name} cannot be loaded ({type(error).__name__}: {error})") from error
            finally:
                report("compiling the kernels for", None)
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

    def raise_if_lost(self, cause: Exception | None = None) -> None:
        """Raise if the context is dead: an illegal address, an ECC error or a timeout fails every later call."""
        try:
            self.xp.cuda.get_current_stream().synchronize()
        except RuntimeError as error:
            raise GpuLostError(f"the GPU was lost to this process ({error}); a new process may use it") from cause

    def to_host(self, array: Array) -> Array:
        try:
            return self.xp.asnumpy(array)
        except RuntimeError as error:  # a Graph or a result may outlive the context that holds its arrays
            self.raise_if_lost(error)
            raise

    def csr_matrix(self, values: Array, columns: Array, offsets: Array) -> Any:
        import cupyx.scipy.sparse

        index = np.int32 if columns.size < 2**31 else np.int64
        parts = (values, columns.astype(index, copy=False), offsets.astype(index, copy=False))
        return cupyx.scipy.sparse.csr_matrix(parts, shape=(offsets.size - 1,) * 2)

    def components(self, n: int, keys: Array, notes: list[str]) -> Array | None:
        return _cugraph.attempt(self, n, keys, notes)

    def describe(self) -> str:
        return self.gpu.describe()


def _as_word(value: Any) -> Any:
    """CuPy passes a NumPy scalar with its own width. None is a null pointer."""
    if isinstance(value, int | float):
        return np.float64(value) if isinstance(value, float) else np.int64(value)
    return np.uint64(0) if value is None else value
