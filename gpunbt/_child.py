"""Starting one of gpunbt's own modules as a child process."""

import json
import os
import subprocess
import sys
from typing import Any


def start_child(module: str, request: dict[str, Any], is_own_session: bool = False) -> "subprocess.Popen[str]":
    """Return the process, which gets the request as its argument. It finds its modules where this one does."""
    folders = [os.path.abspath(entry) for entry in sys.path if isinstance(entry, str)]  # Python ignores the others
    return subprocess.Popen(
        [sys.executable, "-P", "-m", module, json.dumps(request)],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(folders)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
        start_new_session=is_own_session,
    )
