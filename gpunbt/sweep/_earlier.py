"""What the checks of stored formats 1 to 3 need. The first two have a file for each graph, and are never written."""

import hashlib
import json
import math
import re

from gpunbt.sweep._columns import Row

FILE = re.compile(r"(?:0-)?[0-9a-f]{32}-[0-9a-f]{8}\.parquet")
#: Its checksum leaves out the names of its columns.
FORMAT_3_COLUMNS = tuple(
    """
    graph model n side k m p q exponent min_degree periodic graph_seed nodes edges directed order radius
    threshold rate method simulated simulated_rate simulated_low simulated_high onset onset_rate onset_low
    onset_high late_peak relative_error lower upper ipr degree_moment finite_size triangle_free error notes kind
    runs seed device seconds generator parameters content_sha256 key gpunbt_version format_version
    """.split()  # noqa: SIM905
)


def is_whole(version: int, rows: list[Row], checksum: bytes | None) -> bool:
    """Return whether a file of format 1 or 2 passes its check."""
    if version == 2:
        return checksum == hashlib.sha256(json.dumps(rows, sort_keys=True).encode()).hexdigest().encode()
    # Format 1 has no checksum, but its rows repeat themselves enough to show most damage.
    if any(row["error"] is not None for row in rows):  # it is never resumed, and has too little to check
        return True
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
