"""The folder of what is kept from one run to the next: downloads, and the outcomes of a GPU's checks."""

import os
from pathlib import Path

from gpunbt._errors import OutputError


def cache_folder() -> Path:
    """Return the folder, which need not exist."""
    try:
        if chosen := os.environ.get("GPUNBT_CACHE"):
            return Path(chosen).expanduser()
        import pooch

        return Path(pooch.os_cache("gpunbt"))
    except RuntimeError as error:  # the user has no home, as in some containers
        raise OutputError(f"there is no cache folder ({error}); set GPUNBT_CACHE to a full path") from error
