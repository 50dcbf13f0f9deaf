"""What a scheduler or a worker runs before anything of gpunbt's is unpickled there.

This file travels as text, so it runs where gpunbt is missing or is another version. Its top must not import gpunbt.
"""

import pickle
from typing import Any


def installed() -> str:
    """Return the words for the gpunbt that this process has."""
    try:
        from gpunbt import __version__
    except Exception as error:  # a broken install may raise anything
        return f"no gpunbt that it can import ({type(error).__name__}: {error})"
    return f"gpunbt {__version__}"


def run_if_fit(wanted: str, call: bytes, shared: Any) -> tuple[str, str, Any]:
    """Return the worker's address, what it has `installed`, and the result of the call if that is what is wanted."""
    from distributed import get_worker

    found = installed()
    return get_worker().address, found, pickle.loads(call)(shared) if found == wanted else None
