"""The ``gpunbt`` command. One module holds each subcommand."""

from gpunbt.cli._main import main

__all__ = ["main"]
