"""Users' text on its way out: to a terminal or a picture, and to a spreadsheet and back."""

import re
from typing import Any

#: A spreadsheet would run a cell that begins so. Leading apostrophes count too, or two texts would be written alike.
_FORMULA = re.compile(r"'* *[=+\-@\t\r]")


def harmless(text: object) -> str:
    """Return the text with every character that cannot be printed spelt out as its escape."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(text))


def spreadsheet_text(value: Any) -> Any:
    """Return a cell of a CSV file, with an apostrophe before it if it would pass for a formula."""
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def from_spreadsheet(cell: str) -> str:
    """Return the text that `spreadsheet_text` wrote as this cell."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell
