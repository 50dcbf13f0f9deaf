"""Runs the examples of the Markdown pages. ``python -m tests.manual`` renews their outputs and pictures."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])
BLOCK = re.compile(r"^```(.*)\n((?:.*\n)*?)```$", re.MULTILINE)
RUNNABLE = ("sh", "console", "python", "pycon")
_DOCTEST = """
import doctest, sys
examples = doctest.DocTestParser().get_doctest({!r}, {{}}, "", "", 0)
sys.exit(doctest.DocTestRunner().run(examples, out=sys.stderr.write).failed)
"""


def run_block(language, text, folder):
    """What a terminal would show. A console block is one command, and then its output."""
    if language == "console":
        text = text.splitlines()[0].removeprefix("$ ")
    if language == "pycon":
        language, text = "python", _DOCTEST.format(text)
    command = [sys.executable, "-c", text] if language == "python" else ["bash", "-e", "-o", "pipefail", "-c", text]
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(command, cwd=folder, env={**os.environ, "PATH": path}, capture_output=True, text=True)
    assert done.returncode == 0, f"{text}\n{done.stderr}"
    return done.stderr + done.stdout


def renew(page):
    with tempfile.TemporaryDirectory() as folder:

        def renewed(block):
            output = run_block(block[1], block[2], folder) if block[1] in RUNNABLE else ""
            return f"```console\n{block[2].splitlines()[0]}\n{output}```" if block[1] == "console" else block[0]

        page.write_text(text := BLOCK.sub(renewed, page.read_text("utf-8")), "utf-8")
        for picture in Path(folder).glob("*.png"):
            if f"images/{picture.name})" in text:
                shutil.copy(picture, ROOT / "docs" / "images")


if __name__ == "__main__":
    for page in map(Path, sys.argv[1:]) if sys.argv[1:] else PAGES:
        renew(page)
