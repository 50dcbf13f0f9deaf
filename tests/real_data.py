"""Published networks with their right answers, from the folder that ``GPUNBT_DATA`` names."""

import csv
import os
from pathlib import Path

import pytest

FOLDER = Path(os.environ["GPUNBT_DATA"]) if os.environ.get("GPUNBT_DATA") else None
needs_data = pytest.mark.skipif(FOLDER is None, reason="GPUNBT_DATA does not name a folder of real networks")


def table(name):
    with open(FOLDER / f"{name}.tsv", encoding="utf-8") as file:
        return [{**row, "path": FOLDER / name / row["file"]} for row in csv.DictReader(file, delimiter="\t")]


def each_row(*names):
    if FOLDER is None:
        return pytest.mark.parametrize("row", [pytest.param(None, marks=needs_data)])
    return pytest.mark.parametrize("row", [row for name in names for row in table(name)], ids=lambda row: row["file"])
