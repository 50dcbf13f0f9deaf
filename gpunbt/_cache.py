"""The folder of what is kept from one run to the next: downloads, and the outcomes of a GPU's checks."""

import os
from pathlib import Path


def cache_folder() -> Path:
    """Return the folder, which need not exist."""
    if chosen := os.environ.get("GPUNBT_CACHE"):
        return Path(chosen).expanduser()
    import pooch

    return Path(pooch.os_cache("gpunbt"))
