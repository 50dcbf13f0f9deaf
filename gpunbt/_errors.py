"""The errors that gpunbt raises."""


class GpunbtError(Exception):
    """Base class of every error that gpunbt raises."""


class InputError(GpunbtError, ValueError):
    """A graph, a file or an option cannot be used as given."""


class MissingFileError(FileNotFoundError, InputError):
    """The named file does not exist."""


class NoEdgesError(InputError):
    """The input is a graph, but has no edges."""


class ConvergenceError(GpunbtError, ArithmeticError):
    """The solver reached no answer that passes its checks."""


class MemoryLimitError(GpunbtError, MemoryError):
    """The job needs more memory than is free or allowed."""


class DeviceError(GpunbtError, RuntimeError):
    """The requested device or cluster cannot be used."""


class GpuError(DeviceError):
    """The GPU is to blame, and no graph or option. Its one argument is the cause."""

    def __str__(self) -> str:
        return f"device 'cuda' is not usable: {self.args[0]}"


class NoGpuError(GpuError):
    """Nothing suggests that the machine has a GPU, so ``auto`` takes the CPU without a note."""


class GpuLostError(GpuError):
    """The CUDA context has died, and fails every later call in its process."""

    #: On a cluster, the address of the worker, and the identity of its GPU.
    worker = gpu = ""


class OutputError(GpunbtError, OSError):
    """A result could not be written."""
