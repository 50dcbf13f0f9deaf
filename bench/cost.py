"""What a job would ask of an A100: counts, and the time to compile. It needs no GPU.

The real CUDA back end plans every launch, on the tests' stand-in for CuPy, which counts waits, copies and memory. The
CPU's kernels then do the work, or the executed PTX where it has none, so the solver takes the steps that it would take
on a GPU.
"""

import functools
from collections.abc import Callable
from typing import Any
from unittest import mock

import numpy as np

import gpunbt
from bench import a100, chains, compiling, networks
from bench.harness import Setup, agree, heading, row, verdict
from gpunbt.backend import CPU, Rows, family_of
from gpunbt.backend._cuda import CudaBackend
from gpunbt.backend._signatures import TEAM_WIDTH, declarations, signature
from gpunbt.backend._source import entries
from gpunbt.graph import Topology
from gpunbt.percolation import Batch, Process, _runner
from gpunbt.percolation.schedules import tally
from gpunbt.report import _bounds

_GRAPHS = 10_000
#: A launch fills the device if it has a block for each multiprocessor.
_FULL = a100.PROCESSORS * TEAM_WIDTH["Block"]


class Ledger:
    """Launches, and the work in them by the back end's own estimate."""

    def __init__(self, computes_runs: bool) -> None:
        """Without `computes_runs`, a batch's runs are only counted, and taken to bear their pilot out."""
        self.skipped = () if computes_runs else ("run_groups", "find_peaks")
        self.launches, self.work, self.filling = 0, 0.0, 0.0
        self.families: set[str] = set()

    def bind(self, plan: Callable[..., Any], gpu: Any, kernel: str, items: Any, /, **given: Any) -> Callable[[], None]:
        planned = plan(gpu, kernel, items, **given)
        work, workers = given.pop("work", 0), given.pop("workers", None)
        size, work, teams = items if isinstance(items, Rows) else (items, max(work, items), None)
        teams = teams or {signature(kernel).teams[0]: None}
        threads = max((size if rows is None else rows.size) * TEAM_WIDTH[team] for team, rows in teams.items())
        on_host = {name: getattr(value, "host", value) for name, value in given.items()}
        if is_run := _is_run(kernel):
            first, last = on_host["checkpoints"][[max(given.get("start_at", 0) - 1, 0), given.get("stop_at", 1) - 1]]
            work = int(last - first) * (given.get("end_run", 0) - given["first_run"])
        elif kernel.endswith("triangles"):  # a CPU's chunks are longer, and its workers have scratch
            size, workers = -(-given["n_edges"] // CPU.edges_per_chunk), 1
            on_host["words"] = CPU.scratch_words("TriangleScratch", n=given["n"], longest=given["longest"])
            on_host["scratch"] = np.zeros(on_host["words"], dtype=np.int32)

        def launch() -> None:
            planned()
            self.families.add(family_of(kernel))
            self.work += work
            self.filling += work * (threads >= _FULL)
            if kernel in self.skipped and on_host.get("peaks") is not None:
                on_host["peaks"][:] = 1
            if not is_run and not _is_executed(kernel) and kernel not in self.skipped:
                CPU.launch(kernel, size, work=work, workers=workers, **on_host)

        return launch

    def get_function(self, name: str) -> Callable[..., None]:
        kernel, _ = entries()[name]
        function = a100.executed(name) if _is_executed(kernel) else None

        def count(*launch: Any) -> None:
            self.launches += 1
            if function:
                function(*launch)

        vars(count).update(a100.resources(name))
        return count


def _is_run(kernel: str) -> bool:
    return kernel.startswith("percolate")


def _is_executed(kernel: str) -> bool:
    """Return whether the kernel's PTX does its work, as the CPU has no such kernel. `_tally_on_both` makes the runs."""
    marks, _ = declarations()[kernel]
    return "gpu_only" in marks and not _is_run(kernel)


def _tally_on_both(process: Any, batch: Batch, *rest: Any) -> Any:
    """The GPU's launches, and the CPU's sums, which are the same."""
    tally(process, batch, *rest)
    graph = Topology(CPU, process.graph.n, process.graph.keys.host)
    return tally(Process(graph, process.site), batch)


def account(job: Callable[[], Any], computes_runs: bool = True) -> tuple[Any, Ledger, Any]:
    """The answer of a job that uses ``device="cuda"``, its launches, and the stand-in's record of memory."""
    ledger = Ledger(computes_runs)
    with (
        a100.emulated(ledger.get_function) as cupy,
        mock.patch.object(CudaBackend, "bind", _method(functools.partial(ledger.bind, CudaBackend.bind))),
        mock.patch.object(_runner, "tally", _tally_on_both),
    ):
        if not computes_runs:  # or the stand-in would write to every byte of the sums
            cupy.empty = lambda shape, dtype: cupy.ndarray(np.empty(shape, dtype=dtype))
        return job(), ledger, a100.memory


def _method(function: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *arguments, **keywords: function(*arguments, **keywords)


def cost(setup: Setup) -> None:
    graphs = {
        "karate-sized": networks.connected("barabasi-albert:n=34,m=2"),
        "forest fire": networks.connected("forest-fire:n=100000,q=0.3"),
        "clustered": networks.connected(networks.clustered(1_000_000)),
    }
    columns = ("edges", "launches", "waits", "CuPy operations", "transferred", "peak memory", "work that fills")
    heading("A default threshold, counted for an A100", "graph", *columns)
    families = {}
    for name, edges in graphs.items():
        report, ledger, memory = account(functools.partial(_job, edges, 1000))
        agree(name, report["spectral"][2]["radius"], gpunbt.spectral_radius(edges, device="cpu").radius, 1e-9)
        families[name] = ledger.families
        share = 100 * ledger.filling / ledger.work
        row(
            name,
            f"{len(edges):,}",
            f"{ledger.launches:,}",
            verdict(memory.waits, 120, "", at_most=True),
            verdict(len(memory.operations), 25, "", at_most=True),
            f"{memory.transferred / 1e6:,.1f} MB",
            f"{memory.peak / 1e6:,.1f} MB",
            verdict(share, 90, "%") if len(edges) > 990_000 else f"{share:.0f}%",
        )

    heading(
        "A default sweep, counted for an A100",
        "graphs of 1,000 nodes",
        "launches a graph",
        "waits a graph",
        "peak memory",
        "work that fills",
    )
    ledger, memory = account(_sweep, computes_runs=False)[1:]
    launches, waits = (
        verdict(count / _GRAPHS, most, "", at_most=True) for count, most in ((ledger.launches, 1), (memory.waits, 0.1))
    )
    row(
        f"{_GRAPHS:,}",
        launches,
        waits,
        f"{memory.peak / 1e9:.1f} GB",
        verdict(100 * ledger.filling / ledger.work, 90, "%"),
    )

    # Runs and Lanczos vectors take what is free, so the floor is the peak with the fewest of each, as on a large graph.
    heading("Edges that fit in 80 GB, at the same edges for each node", "graph", "bytes an edge", "millions of edges")
    for name, edges in list(graphs.items())[1:]:
        with (
            mock.patch.object(CudaBackend, "allow", lambda self, needed, *rest: needed),
            mock.patch.object(_bounds, "_CROWDING_EDGES", 0),
        ):
            each = account(functools.partial(_job, edges, 0))[2].peak / len(edges)
        row(name, f"{each:.0f}", verdict(a100.MEMORY / each / 1e6, 1000, ""))

    compiling.compiling(families)
    chains.chains()


def _sweep() -> None:
    table = gpunbt.sweep("barabasi-albert:n=1000,m=3", replicates=_GRAPHS)
    agree("rows from batches on the GPU", ((table["method"] == "batch") & (table["device"] == "cuda")).mean(), 1, 0)


def _job(edges: Any, runs: int) -> dict[str, Any]:
    return gpunbt.threshold(edges, runs=runs, device="cuda").to_dict()
