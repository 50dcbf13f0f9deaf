"""Ctrl-C and SIGTERM stop the command alike: it cleans up, prints nothing, and exits with 128 plus the signal.

SIGTERM needs a handler for more than the cleaning up. Process 1 of a container ignores a signal that has none.
"""

import _thread
import atexit
import contextlib
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from typing import Any

_STOPPING = (signal.SIGINT, signal.SIGTERM)
#: Shells add this to the number of the signal that ended a command.
_SIGNAL_STATUS = 128
#: Long enough for the finalizer that swallowed an interruption to be over.
_SECONDS_TO_REPEAT = 0.01

#: The signals that the running command has had.
_received: list[int] = []


class _Stopped(KeyboardInterrupt):
    """Once a plain `KeyboardInterrupt` has passed through ``exec``, Python ends by SIGINT, whatever the exit status."""


def was_stopped() -> bool:
    """Return whether the running command has had a signal."""
    return bool(_received)


@contextlib.contextmanager
def stopping_on_signals() -> Iterator[None]:
    """Within this block either signal raises `KeyboardInterrupt`, and the process then exits however the block ends."""
    if threading.current_thread() is not threading.main_thread():  # only that one may handle signals
        yield
        return
    _received.clear()
    old_hook = sys.unraisablehook
    old_handlers = _handle_with(_interrupt)
    try:
        sys.unraisablehook = lambda unraisable: _interrupt_again() if _received else old_hook(unraisable)
        yield
    finally:
        sys.unraisablehook = old_hook
        for number, handler in old_handlers.items():
            signal.signal(number, handler)
        # Libraries take a while to shut down after `main`. The last function to be registered runs before theirs.
        atexit.unregister(_handle_with)
        atexit.register(_handle_with, _exit_at_once)
        if _received:
            sys.exit(_SIGNAL_STATUS + _received[0])


def _handle_with(handler: Callable[[int, Any], None]) -> dict[int, Any]:
    """Return the old handlers. A signal that is ignored, as Ctrl-C is for a script's background job, stays ignored."""
    heeded = [number for number in _STOPPING if signal.getsignal(number) not in (signal.SIG_IGN, None)]
    return {number: signal.signal(number, handler) for number in heeded}


def _interrupt(number: int, frame: Any) -> None:
    _received.append(number)
    raise _Stopped


def _interrupt_again() -> None:
    """Python drops an exception that is raised inside a finalizer, so the command would otherwise go on."""
    number = signal.Signals(_received[0])

    def repeat() -> None:
        if signal.getsignal(number) is _interrupt:
            _thread.interrupt_main(number)

    threading.Timer(_SECONDS_TO_REPEAT, repeat).start()


def _exit_at_once(number: int, frame: Any) -> None:
    os._exit(_SIGNAL_STATUS + number)
