"""The main job: both answers for one graph, the estimates beside them, and the diagnosis."""

from gpunbt.report._batch import BatchReport, run_batch, suits_a_batch
from gpunbt.report._job import batch_job, main_job
from gpunbt.report._options import TIME_BUDGET, Options
from gpunbt.report._report import Report
from gpunbt.report._threshold import run_job, threshold

__all__ = [
    "TIME_BUDGET",
    "BatchReport",
    "Options",
    "Report",
    "batch_job",
    "main_job",
    "run_batch",
    "run_job",
    "suits_a_batch",
    "threshold",
]
