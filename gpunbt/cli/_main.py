"""The entry point: one line and an exit status for every error."""

import sys
from typing import Annotated, NoReturn

import typer

from gpunbt._errors import DeviceError, GpunbtError, InputError
from gpunbt._version import __version__
from gpunbt._wording import for_command
from gpunbt.cli._attack import attack
from gpunbt.cli._doctor import doctor
from gpunbt.cli._info import info
from gpunbt.cli._scaling import scaling
from gpunbt.cli._signals import stopping_on_signals, was_stopped
from gpunbt.cli._streams import forgiving_streams
from gpunbt.cli._sweep import sweep
from gpunbt.cli._terminal import log_as_notes, say
from gpunbt.cli._threshold import threshold

_INTERRUPTED = 130

app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (threshold, attack, info, sweep, scaling, doctor):
    app.command()(command)


@app.callback(invoke_without_command=True)
def _root(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Percolation thresholds of networks: non-backtracking lower bounds, and Newman-Ziff simulation."""
    if version or context.invoked_subcommand is None:
        print(f"gpunbt {__version__}" if version else context.get_help())
        raise typer.Exit


def main(arguments: list[str] | None = None) -> NoReturn:
    """Exit with 0, with 1 if some of the work failed, with 2 for bad input, or with 130 or 143 if it was stopped."""
    with stopping_on_signals(), forgiving_streams() as output:
        status = _run(arguments)
        output.flush()
        if output.failure is not None:
            if not isinstance(output.failure, BrokenPipeError):  # a reader such as head has all that it wants
                say("error", f"cannot write the output: {output.failure.strerror}")
            status = status or 1
    sys.exit(status)


def _run(arguments: list[str] | None) -> int:
    """Return the exit status of the verb, whose error has been printed."""
    try:
        with for_command(), log_as_notes():
            return app(arguments, prog_name="gpunbt", standalone_mode=False) or 0
    except (KeyboardInterrupt, typer.Abort):
        return _INTERRUPTED
    except Exception as error:
        if was_stopped():  # a library may turn the interruption into an error of its own
            return _INTERRUPTED
        if isinstance(error, GpunbtError | OSError | MemoryError):
            say("error", str(error) or "out of memory")
            return 2 if isinstance(error, InputError | DeviceError) else 1
        if not hasattr(error, "format_message"):  # a usage error; Typer's versions differ on its class
            raise
        say("error", error.format_message())
        return 2
