"""The record of a reading, as a table for people.

A record holds plain JSON values: the `format` and the `options` that were used, and `columns`,
each with its `name`, its `role` and `why`. A variable also has the values that became `plus` and
`minus`, or its `threshold`; the `share` of +1 among its values; and how many are `missing`.
"""

from collections.abc import Mapping
from typing import Any

from dcinverse.base.errors import listing

HEADINGS = ("column", "taken for", "+1", "-1", "share of +1", "missing", "why")


def plain_rows(record: Mapping[str, Any]) -> list[tuple[Any, ...]]:
    """A row for each column, under `HEADINGS`, with None for a number that does not apply."""
    return [
        (e["name"], e["role"], *sides(e), e.get("share"), e.get("missing"), e["why"])
        for e in record["columns"]
    ]


def shown_rows(record: Mapping[str, Any]) -> list[tuple[str, ...]]:
    """The same, all as text."""
    return [
        (*words, _percent(share), "" if missing is None else f"{missing:,}", why)
        for *words, share, missing, why in plain_rows(record)
    ]


def sides(entry: Mapping[str, Any]) -> tuple[str, str]:
    """What became +1 and what -1, in words."""
    if "plus" not in entry:
        return "", ""
    plus, minus = (
        listing(("empty" if v == "" else v for v in entry[side]), 4) for side in ("plus", "minus")
    )
    if (cut := entry.get("threshold")) is not None:
        above, below = f"above {cut:g}", f"{cut:g} or less"
        return (f"{above}: {plus}" if plus else above), (f"{below}: {minus}" if minus else below)
    return "any entry" if entry.get("any_entry") else plus, minus or "nothing"


def _percent(share: float | None) -> str:
    if share is None:
        return ""
    return f"{100 * share:.2g}%" if 0 < share < 0.001 else f"{share:.1%}"
