"""Runs workloads on another build of the compiled module, and prints the kernels that they did not reach.

python -m tests.backend.sanitized_module LIBRARY [WORKLOAD ...]
"""

import importlib.util
import json
import sys

NAME = "gpunbt.backend._native"


def load(library):
    """Put the library in the place of the installed module. The package must not have been imported yet."""
    assert "gpunbt" not in sys.modules
    spec = importlib.util.spec_from_file_location(NAME, library)
    sys.modules[NAME] = module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def watch(module, kernel, unreached):
    """Take a kernel out of the set when it is launched on at least one item."""
    function = getattr(module, kernel)

    def launch(begin, end, *others):
        if begin < end:
            unreached.discard(kernel)
        function(begin, end, *others)

    setattr(module, kernel, launch)


def main(library, *names):
    module = load(library)
    from gpunbt.backend._signatures import declarations
    from tests.backend.native_workloads import WORKLOADS

    unreached = {kernel for kernel in declarations() if hasattr(module, kernel)}
    for kernel in unreached:
        watch(module, kernel, unreached)
    for name in names or WORKLOADS:
        WORKLOADS[name]()
    print(json.dumps(sorted(unreached)))


if __name__ == "__main__":
    main(*sys.argv[1:])
