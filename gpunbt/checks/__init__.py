"""Small jobs that show whether a device gives the right answers, for a GPU's first use and for ``doctor``."""

from gpunbt.checks._run import run_checks

__all__ = ["run_checks"]
