"""With the folder above on the path, ``import cupy`` gives the stand-in, in a child process or a Dask worker too."""

import sys
from pathlib import Path

sys.path.append(str(Path(__file__).parents[4]))

from tests.emulator import cupy

sys.modules.update(cupy.modules())
