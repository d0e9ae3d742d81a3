"""The report's table of how each column of the data was read."""

from collections.abc import Mapping
from typing import Any

from dcinverse.reading.record import headings_of, shown_rows

_MOST_ROWS = 300
_MOST_UNFOLDED = 25
_CODING = ("plus", "minus", "threshold", "levels")


def columns_read(reading: Mapping[str, Any] | None) -> dict[str, Any] | None:
    """In the file's order. Of too many, those set aside and those with gaps are kept first."""
    if not reading or not (columns := reading["columns"]):
        return None
    ranked = sorted(
        range(len(columns)), key=lambda j: ("missing" in columns[j], -columns[j].get("missing", 0))
    )
    rows = shown_rows({**reading, "columns": [columns[j] for j in sorted(ranked[:_MOST_ROWS])]})
    # One coding for all is in the report's first lines already.
    codings = {str([columns[j].get(key) for key in _CODING]) for j in reading["variables"]}
    return {
        "headings": headings_of(reading),
        "rows": rows,
        "total": len(columns),
        "folded": len(rows) > _MOST_UNFOLDED or len(codings) == 1,
    }
