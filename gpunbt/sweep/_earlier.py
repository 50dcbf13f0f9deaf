"""Stored formats 1 and 2, which have a file for each graph. They are read, and never written."""

import hashlib
import json
import math
import re
from pathlib import Path

from gpunbt.sweep._columns import Row, valid

FILE = re.compile(r"(?:0-)?([0-9a-f]{32})-[0-9a-f]{8}\.parquet")


def file_names(key: str, name: str) -> tuple[str, str]:
    """In format 2, and in format 1."""
    file = f"{key}-{hashlib.sha256(valid(name).encode()).hexdigest()[:8]}.parquet"
    return f"0-{file}", file


def is_whole(path: Path, rows: list[Row], checksum: bytes | None) -> bool:
    if path.name.startswith("0-"):
        return checksum == hashlib.sha256(json.dumps(rows, sort_keys=True).encode()).hexdigest().encode()
    # Format 1 has no checksum, but its rows repeat themselves enough to show most damage.
    orders, found = json.loads(rows[0]["parameters"])["orders"], [row["order"] for row in rows]
    content = hashlib.sha256((rows[0]["content_sha256"] + rows[0]["parameters"]).encode()).hexdigest()
    return (
        found == (list(range(len(rows))) if orders == "auto" else orders or [None])
        and content.startswith(rows[0]["key"])
        and all(row["order"] is None or _agrees(row) for row in rows)
    )


def _agrees(row: Row) -> bool:
    bound, simulated = 1 / row["radius"] if row["radius"] else math.inf, row["simulated"]
    error = (simulated - bound) / simulated if simulated and row["radius"] else None
    return (row["threshold"], row["relative_error"]) == (bound, error)
