"""Long work as the user sees it: a bar on standard error, a line of detail beside it, and Ctrl-C."""

import contextlib
import logging
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")
LOG = logging.getLogger("gpunbt")

#: What the work under the current bar has last said about each thing that it counts.
_detail: ContextVar[dict[str, int | str] | None] = ContextVar("detail", default=None)


def tell(message: str) -> None:
    """Say at once what cannot wait for the result's notes, such as that the call is waiting."""
    LOG.warning(message)


def report(what: str, reached: int | str | None) -> None:
    """Show "what reached" beside the current bar, if there is one. None takes it away. It is cheap."""
    if (detail := _detail.get()) is not None:
        if reached is None:
            detail.pop(what, None)
        else:
            detail[what] = reached


def start_step(name: str) -> None:
    """Replace the whole line."""
    if (detail := _detail.get()) is not None:
        detail.clear()
        detail[name] = ""


class _Detail(dict[str, int | str]):
    def __str__(self) -> str:
        return ", ".join(f"{what} {reached}".strip() for what, reached in self.copy().items())


@contextlib.contextmanager
def progress_bar(shown: bool, label: str, total: int | None) -> Iterator[Callable[[float], None]]:
    """Yields the function that advances the bar. With no total, the bar only shows that work goes on."""
    if not shown:
        yield lambda _: None
        return
    from rich.console import Console
    from rich.progress import Progress, TextColumn, TimeElapsedColumn

    console, detail = Console(stderr=True), _Detail()
    columns = (*Progress.get_default_columns(), TimeElapsedColumn(), TextColumn("{task.fields[detail]}"))
    token = _detail.set(detail)
    try:
        with Progress(*columns, console=console, transient=console.is_terminal, redirect_stdout=False) as bar:
            task = bar.add_task(label, total=total, detail=detail)
            yield lambda amount: bar.advance(task, amount)
    finally:
        _detail.reset(token)


def interruptible(job: Callable[[], T]) -> T:
    """Make a long library call that releases the GIL on another thread, so that Ctrl-C is heard on this one."""
    return in_background(job).result()


def in_background(job: Callable[[], T]) -> Future[T]:
    """Start a job on a thread that nothing waits for at exit, and return its future."""
    future: Future[T] = Future()

    def work() -> None:
        try:
            future.set_result(job())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    return future
