"""The entry point: one line and an exit status for every error."""

import os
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
    """Exit with 0, with 1 if some of the work failed, or with 2 for bad input."""
    if hasattr(sys.stdout, "reconfigure"):  # a label may not exist in the terminal's encoding
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with for_command(), log_as_notes():
            status = app(arguments, prog_name="gpunbt", standalone_mode=False)
        sys.stdout.flush()
    except GpunbtError as error:
        say("error", str(error))
        status = 2 if isinstance(error, InputError | DeviceError) else 1
    except (KeyboardInterrupt, typer.Abort):
        status = _INTERRUPTED
    except (OSError, MemoryError) as error:
        if not isinstance(error, BrokenPipeError):
            say("error", str(error) or "out of memory")
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # or the last flush would fail again, with a traceback
        status = 1
    except Exception as error:
        if not hasattr(error, "format_message"):  # a usage error; Typer's versions differ on its class
            raise
        say("error", error.format_message())
        status = 2
    sys.exit(status or 0)
