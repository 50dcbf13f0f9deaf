"""What many graphs say together: summaries of a sweep, and the threshold of the infinite network."""

from gpunbt.ensemble._result import Scaling
from gpunbt.ensemble._scaling import scaling
from gpunbt.ensemble._summary import plot_summary, summarize

__all__ = ["Scaling", "plot_summary", "scaling", "summarize"]
