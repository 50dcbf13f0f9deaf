"""The errors that gpunbt raises."""


class GpunbtError(Exception):
    """Base class of every error that gpunbt raises."""


class InputError(GpunbtError, ValueError):
    """A graph, a file or an option cannot be used as given."""


class MissingFileError(FileNotFoundError, InputError):
    """The named file does not exist."""


class ConvergenceError(GpunbtError, ArithmeticError):
    """The solver reached no answer that passes its checks."""


class MemoryLimitError(GpunbtError, MemoryError):
    """The job needs more memory than is free or allowed."""


class DeviceError(GpunbtError, RuntimeError):
    """The requested device or cluster cannot be used."""


class OutputError(GpunbtError, OSError):
    """A result could not be written."""
