"""How runs become launches: one schedule for the CPU, and one for each layout on a GPU."""

from gpunbt.backend import CPU
from gpunbt.percolation._process import Advance, Batch, Process, Sums
from gpunbt.percolation.schedules import _gpu
from gpunbt.percolation.schedules._cpu import ThreadEach
from gpunbt.percolation.schedules._directed import DirectedEach, DirectedThreadEach
from gpunbt.percolation.schedules._schedule import Schedule


def schedule_for(process: Process) -> Schedule:
    """The one place that asks which device the runs are on."""
    if process.graph.backend is CPU:
        return DirectedThreadEach(process) if process.graph.directed else ThreadEach(process)
    return DirectedEach(process) if process.graph.directed else _gpu.schedule_for(process)


def tally(process: Process, batch: Batch, batch_size: int | None = None, advance: Advance | None = None) -> Sums:
    try:
        return schedule_for(process).tally(batch, batch_size, advance or (lambda _: None))
    finally:  # at once: the pool could never release the scratch after a small array had been cut from it
        process.graph.backend.release()
