"""The child process that holds a local cluster. It is no command for users."""

import json
import sys

from gpunbt.cluster._local import serve

if __name__ == "__main__":
    serve(**json.loads(sys.argv[1]))
