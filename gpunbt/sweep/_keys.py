"""The keys of stored rows. docs/sweeps.md describes them."""

import functools
import hashlib
import json

#: A file's reading is not expected to change more often than this.
_MOST_GENERATIONS = 100


def key_of(digest: str, parameters: str) -> str:
    """Return the key of a graph's first rows, from the SHA-256 of its content and the options as JSON."""
    return _hashed(digest + parameters)


def next_key(key: str) -> str:
    """Return the key of the rows that succeed stale ones, which stay as they are."""
    return _hashed(key)


def generation(key: str, digest: str, parameters: str) -> int:
    """Return how many times a graph's rows had gone stale when those with this key were made."""
    candidate = key_of(digest, parameters)
    for count in range(_MOST_GENERATIONS):
        if candidate == key:
            return count
        candidate = next_key(candidate)
    return 0


def with_device(parameters: str, device: str) -> str:
    """Return the same options, but for ``device=``."""
    return json.dumps(json.loads(parameters) | {"device": device}, sort_keys=True)


@functools.lru_cache(256)
def without_device(parameters: str) -> str:
    """Return options that are equal for sweeps that resume from each other's rows."""
    return with_device(parameters, "")


def _hashed(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:32]
