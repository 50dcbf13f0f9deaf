"""Spectral radii of non-backtracking matrices, and the matrices themselves."""

from gpunbt.spectral._job import batched_radii_job, radii_job
from gpunbt.spectral._radius import check_bracket, is_plainly_zero, radius_on, spectral_radius, triangle_free_radius
from gpunbt.spectral._result import SpectralRadius, node_scores, relabelled
from gpunbt.spectral.methods._batch import CORNERLESS, solve_batch
from gpunbt.spectral.operators._matrices import nonbacktracking_matrix, reduced_matrix
from gpunbt.spectral.operators._trie import OutOfTimeError

__all__ = [
    "CORNERLESS",
    "OutOfTimeError",
    "SpectralRadius",
    "batched_radii_job",
    "check_bracket",
    "is_plainly_zero",
    "node_scores",
    "nonbacktracking_matrix",
    "radii_job",
    "radius_on",
    "reduced_matrix",
    "relabelled",
    "solve_batch",
    "spectral_radius",
    "triangle_free_radius",
]
