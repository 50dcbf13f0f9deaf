"""The main job: both answers for one graph, the estimates beside them, and the diagnosis."""

from gpunbt.report._options import Options
from gpunbt.report._report import Report
from gpunbt.report._threshold import run_job, threshold

__all__ = ["Options", "Report", "run_job", "threshold"]
