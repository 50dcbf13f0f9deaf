"""The standard error of a mean over graphs whose runs may share a seed. docs/sweeps.md gives the method.

The scatter between graphs, s², misses whatever their runs have in common. If c is the mean covariance of two graphs'
errors, the variance of the mean is s²/n + c. Two graphs with one seed are taken to err together in full, as some do,
so c is at most what their own intervals give.
"""

from typing import Any, NamedTuple

import numpy as np

#: The half-width of a 95% interval, in standard errors.
_HALF_WIDTH = 1.96


class Noise(NamedTuple):
    """Variances for each group of rows."""

    #: Of the mean, from the scatter between its graphs.
    scatter: Any
    #: Of the mean, from the seeds that its graphs share.
    shared: Any
    #: Of one graph's value, from its runs.
    of_runs: Any

    @property
    def error(self) -> Any:
        return np.sqrt(self.scatter + self.shared)


def noise_of(rows: Any, column: str, group: Any) -> Noise:
    """Return the noise of a column's mean. `group` numbers the rows that are averaged together."""
    has_value = rows[column].notna()
    own = _error_of_runs(rows, column).where(has_value, 0)
    count = has_value.groupby(group).sum()
    by_seed = own.groupby([group, rows["seed"]], dropna=False).sum()
    squares = np.square(own).groupby(group).sum()
    products = (np.square(by_seed).groupby(level=0).sum() - squares).clip(lower=0)
    shared = (products / (count * (count - 1))).where(count > 1, 0)
    of_runs = (squares / count).where(~own.isna().groupby(group).any())
    # A graph that stands for itself has the noise of its runs alone. One that stands for others has an unknown error.
    stands_alone = (count == 1) & (of_runs > 0) & ~rows["is_sample"].groupby(group).any()
    scatter = (rows[column].groupby(group).var() / count).mask(stands_alone, of_runs)
    return Noise(scatter, shared.where(of_runs.notna()), of_runs)


def _error_of_runs(rows: Any, column: str) -> Any:
    """Return the standard error of each row's value, which is NaN where the row does not tell it."""
    import pandas

    if column in ("threshold", "rate"):  # a bound needs no runs
        return pandas.Series(0.0, index=rows.index)
    if column != "relative_error":
        return _error_of_peak(rows, column)
    # It is 1 − bound / peak, against the onset if the peak is late, and between rates if there are weights.
    shares = {
        peak: (_error_of_peak(rows, f"{peak}_rate") / rows[f"{peak}_rate"]).where(
            rows[f"{peak}_rate"].notna(), _error_of_peak(rows, peak) / rows[peak]
        )
        for peak in ("simulated", "onset")
    }
    return (1 - rows[column]).abs() * shares["onset"].where(rows["late_peaks"], shares["simulated"])


def _error_of_peak(rows: Any, column: str) -> Any:
    at, low, high = (rows[f"{column}{end}"] for end in ("", "_low", "_high"))
    if column.endswith("_rate"):  # formats 1 to 3 have the interval on p alone
        on_p = column.removesuffix("_rate")
        with np.errstate(divide="ignore"):
            low = low.fillna(-np.log1p(-rows[f"{on_p}_low"]))
            high = high.fillna(-np.log1p(-rows[f"{on_p}_high"]))
    # An interval is symmetric, but for being cut off at the ends of the axis.
    error = np.maximum(at - low, high - at) / _HALF_WIDTH
    return error.where(np.isfinite(error))
