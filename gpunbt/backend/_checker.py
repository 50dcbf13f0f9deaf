"""Running a GPU's checks in a child process, since a faulty kernel can hang, crash, or kill its context.

The child is ``python -m gpunbt.checks``. It prints one line before each check, and one after it.
"""

import contextlib
import json
import math
import queue
import signal
import subprocess
import threading
from collections.abc import Generator, Iterable, Sequence
from typing import Any, NamedTuple

from gpunbt._child import start_child
from gpunbt.backend._gpu import Gpu

#: For one check, with all that it compiles. That is seconds of work, and this leaves room for a crowded machine.
CHECK_SECONDS = 120
#: What begins a line of the child's report. Libraries and drivers print other lines.
_MARK = "gpunbt-check "
#: A process that hangs inside the driver may not even die.
_SECONDS_TO_DIE = 5
#: A user or the system sends these, and no kernel causes them.
_SIGNALS_FROM_OUTSIDE = ("SIGHUP", "SIGINT", "SIGKILL", "SIGTERM")


class Outcome(NamedTuple):
    """How one check went, or, while `has_ended` is false, that it has begun."""

    family: str
    operation: str
    seconds: float = math.nan
    problem: str | None = None
    #: Whether the problem says nothing about the kernels, as when other processes hold the GPU.
    is_passing_trouble: bool = False
    has_ended: bool = True
    #: Whether its family has no further check.
    is_last: bool = False


def announce(outcome: Outcome) -> None:
    """Tell the parent. Only the child calls this."""
    print(f"\n{_MARK}{json.dumps(outcome)}", flush=True)


def check_in_child(gpu: Gpu, families: Sequence[str], is_thorough: bool) -> Generator[Outcome, None, None]:
    """Yield each check as it begins and as it ends. The first that has a problem is the last."""
    current = Outcome(families[0], "starting the check", is_passing_trouble=True)
    try:
        child = _start(gpu, families, is_thorough)
    except (OSError, ValueError) as error:
        yield current._replace(problem=f"no process could be started ({error})")
        return
    lines: queue.SimpleQueue[str | None] = queue.SimpleQueue()
    threading.Thread(target=_forward, args=(child.stdout, lines), daemon=True).start()
    last_words = ""
    try:
        while (line := _next_line(lines)) is not None:
            if not line.startswith(_MARK):
                last_words = line.strip() or last_words
                continue
            current = Outcome(*json.loads(line.removeprefix(_MARK)))
            yield current
            if current.problem or (current.is_last and current.family == families[-1]):
                return
        yield _crashed(current, child.wait(_SECONDS_TO_DIE), last_words)
    except (queue.Empty, subprocess.TimeoutExpired):
        yield current._replace(problem=f"no answer in {CHECK_SECONDS} s", has_ended=True)
    finally:
        child.kill()
        assert child.stdin is not None
        child.stdin.close()
        with contextlib.suppress(subprocess.TimeoutExpired):
            child.wait(_SECONDS_TO_DIE)


def _next_line(lines: "queue.SimpleQueue[str | None]") -> str | None:
    """Wait a second at a time, so that a job that is suspended, as by Ctrl-Z, does not use up a check's time."""
    for _ in range(CHECK_SECONDS):
        with contextlib.suppress(queue.Empty):
            return lines.get(timeout=1)
    raise queue.Empty


def _start(gpu: Gpu, families: Sequence[str], is_thorough: bool) -> "subprocess.Popen[str]":
    return start_child("gpunbt.checks", {"number": gpu.number, "families": families, "is_thorough": is_thorough})


def _forward(output: Any, lines: "queue.SimpleQueue[str | None]") -> None:
    with output:
        for line in output:
            lines.put(line)
    lines.put(None)


def _crashed(check: Outcome, status: int, last_words: str) -> Outcome:
    names: Iterable[str] = (each.name for each in signal.Signals if each == -status)
    cause = next(iter(names), f"exit status {status}")
    return check._replace(
        problem=f"it crashed with {cause}, after printing {last_words!r}" if last_words else f"it crashed with {cause}",
        is_passing_trouble=check.is_passing_trouble or cause in _SIGNALS_FROM_OUTSIDE,
        has_ended=True,
    )
