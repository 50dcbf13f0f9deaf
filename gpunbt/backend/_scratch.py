"""The length of a team's scratch, which only its layout in the kernels knows: ``kernels/scratch.cuh``."""

from gpunbt.backend import _native  # type: ignore[attr-defined]


def scratch_words(layout: str, **sizes: int) -> int:
    """Return the 32-bit words that a layout takes for these sizes, on any device."""
    return getattr(_native, layout)(**{name: int(size) for name, size in sizes.items()})
