"""Files that are built once and kept under ``build/``, for all the processes of a test run."""

import hashlib
import os
from pathlib import Path

BUILD = Path(__file__).parents[2] / "build"


def cached(folder, key, suffix, make):
    """Return the file for a key. If there is none, `make` writes it under a name that no other process reads."""
    path = BUILD / folder / (hashlib.sha256(repr(key).encode()).hexdigest()[:16] + suffix)
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_suffix(f".{os.getpid()}")
        make(partial)
        partial.replace(path)
    return path
