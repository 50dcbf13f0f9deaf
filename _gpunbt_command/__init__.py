"""Starts the ``gpunbt`` command. It lies outside the package, so that it can heed signals while that is imported."""

import os
import signal

#: Shells add this to the number of the signal that ended a command.
_SIGNAL_STATUS = 128


def main() -> None:
    """Until the command has its own handlers there is nothing to clean up, so a signal ends the process at once."""
    for number in (signal.SIGINT, signal.SIGTERM):
        if signal.getsignal(number) is not signal.SIG_IGN:
            signal.signal(number, lambda number, frame: os._exit(_SIGNAL_STATUS + number))
    # Arrow's own allocator reserves a gigabyte of addresses, and crashes if `ulimit -v` then leaves too few.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    from gpunbt import cli

    cli.main()
