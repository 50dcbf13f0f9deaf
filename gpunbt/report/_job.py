"""The main job, as the choice of a device sees it."""

from dataclasses import replace

from gpunbt.backend import Job
from gpunbt.graph import GraphSize
from gpunbt.percolation import batched_runs_job, runs_job
from gpunbt.report._options import Options
from gpunbt.spectral import batched_radii_job, radii_job


def main_job(size: GraphSize, options: Options) -> Job:
    """Return the job of `threshold` on one graph."""
    job = radii_job(size, options.orders) if options.orders is not None else _rising_job(size, options.time_budget)
    if options.simulation.runs:
        job += runs_job(size, options.simulation.likely_runs)
    return job


def batch_job(size: GraphSize, graphs: int, options: Options) -> Job:
    """Return the same for some graphs that suit a batch."""
    job = batched_radii_job(size, graphs, options.orders or ())
    if options.simulation.runs:
        job += batched_runs_job(size, graphs, options.simulation.runs)
    return job


def _rising_job(size: GraphSize, time_budget: float) -> Job:
    """With ``orders="auto"``, the orders above 2 end with the time budget on any device."""
    higher = radii_job(size, (3, 4, 5))
    share = min(time_budget / higher.seconds, 1) if higher.seconds else 1
    within_budget = tuple(work._replace(seconds=share * work.seconds) for work in higher.work)
    return radii_job(size, (0, 1, 2)) + replace(higher, work=within_budget)
