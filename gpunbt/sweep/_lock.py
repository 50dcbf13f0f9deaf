"""One sweep at a time in a folder of results."""

import contextlib
import tempfile
from collections.abc import Iterator
from pathlib import Path

from gpunbt._errors import InputError
from gpunbt._progress import tell

_LOCK_FILE = ".lock"
#: A killed sweep leaves the file, unlocked, and the next may be another user's.
_OPEN_TO_ALL = 0o666
_SECONDS_BETWEEN_TRIES = 0.25


def unusable(folder: Path, error: OSError) -> InputError:
    cause = "it is a file" if folder.is_file() else error.strerror
    return InputError(f"cannot use {folder} as the folder of results: {cause}")


def refusal_to_write(folder: Path) -> InputError | None:
    """Make the folder, and return the error for writing there, if a trial fails."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder, prefix=".").close()
    except OSError as error:
        if not folder.is_dir():
            raise unusable(folder, error) from error
        return InputError(f"cannot write to {folder}, the folder of results: {error.strerror}")
    return None


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Wait for any other sweep to leave the folder. The lock is the system's, so it ends with its process."""
    import filelock

    path = folder.absolute() / _LOCK_FILE
    lock = filelock.FileLock(path, mode=_OPEN_TO_ALL)
    try:
        try:
            lock.acquire(blocking=False)
        except filelock.Timeout:
            tell(f"another sweep is using {folder}; waiting for it to end")
            lock.acquire(poll_interval=_SECONDS_BETWEEN_TRIES)
    except (OSError, RuntimeError) as error:  # the file system has no locks, or this thread holds it already
        raise InputError(f"cannot lock {folder}, the folder of results: {error}") from error
    try:
        yield
    finally:
        with contextlib.suppress(OSError):
            path.unlink()  # while it is held; filelock tries again if the file that it locks has gone
        lock.release()
