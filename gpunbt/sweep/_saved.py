"""A sweep's table on the disk: the CSV file of the command, and reading that or a folder of results."""

import csv
import os
from pathlib import Path
from typing import Any

from gpunbt._errors import InputError, MissingFileError
from gpunbt._output import replacing
from gpunbt._text import from_spreadsheet, harmless, spreadsheet_text
from gpunbt.sweep._columns import COLUMNS, from_rows, to_pandas
from gpunbt.sweep._grids import parameters_of
from gpunbt.sweep._members import without_former_members
from gpunbt.sweep._store import read_folder

_TEXT_COLUMNS = [name for name, kind in COLUMNS.items() if kind == "string"]
#: Arrow quotes the line that it cannot read.
_LONGEST_CAUSE = 100


def write_csv(table: Any, path: str) -> None:
    texts = {name: table[name].map(spreadsheet_text) for name in _TEXT_COLUMNS if name in table}
    # Not every Python quotes a carriage return by itself.
    has_returns = any("\r" in text for column in texts.values() for text in column.dropna().unique())
    quoting = csv.QUOTE_NONNUMERIC if has_returns else csv.QUOTE_MINIMAL
    with replacing(path) as file:
        file.write(table.assign(**texts).to_csv(index=False, quoting=quoting).encode(errors="backslashreplace"))


def read_csv(path: str | os.PathLike[str]) -> Any:
    """Return the table of a CSV file that the command or pandas wrote."""
    import pyarrow.csv

    reading = pyarrow.csv.ReadOptions(use_threads=False)
    parsing = pyarrow.csv.ParseOptions(newlines_in_values=True)
    types = dict.fromkeys(_TEXT_COLUMNS, "string")
    converting = pyarrow.csv.ConvertOptions(column_types=types, null_values=[""], strings_can_be_null=True)
    try:
        with open(Path(path).expanduser(), "rb") as file:
            table = pyarrow.csv.read_csv(file, reading, parsing, converting).to_pandas(use_threads=False)
    except FileNotFoundError:
        raise MissingFileError(f"{path}: no such file or folder") from None
    except (OSError, ValueError) as error:
        cause = harmless(str(error)[:_LONGEST_CAUSE])
        raise InputError(f"{path} is neither a folder of results nor the CSV file of a sweep: {cause}") from error
    given = {name: table[name].dropna() for name in _TEXT_COLUMNS if name in table}
    texts = {name: column.map(from_spreadsheet) for name, column in given.items()}
    is_ours = all(texts[name].map(spreadsheet_text).tolist() == given[name].tolist() for name in given)
    return table.assign(**texts) if is_ours else table  # pandas writes no apostrophes


def open_folder(folder: str | os.PathLike[str]) -> tuple[Any, list[str]]:
    """Return the stored rows as a sweep would, and notes on those that have left their point.

    Rows of formats 1 and 2 gain their generator's parameters.
    """
    import pyarrow
    import pyarrow.compute

    table = read_folder(folder)
    lacks = pyarrow.compute.and_(table["model"].is_null(), table["generator"].is_valid())
    rows = [row | parameters_of(row["generator"]) for row in table.filter(lacks).to_pylist()]
    frame = to_pandas(pyarrow.concat_tables([table.filter(pyarrow.compute.invert(lacks)), from_rows(rows)]))
    return without_former_members(frame, Path(folder).expanduser())
