"""The record of a reading, as a table for people.

A record holds plain JSON values: the `format` and the `options` that were used, and `columns`,
each with its `name`, its `role` and `why`. A variable also has the values that became `plus` and
`minus`, or its `threshold`; the `share` of +1 among its values; and how many are `missing`.
A record of ratings or categories has a `scale`, and each of its variables has `levels` instead.
"""

from collections.abc import Iterable, Mapping
from typing import Any

from dcinverse.base.errors import listing
from dcinverse.base.text import shortened

HEADINGS = ("column", "taken for", "+1", "-1", "share of +1", "missing", "why")


def headings_of(record: Mapping[str, Any]) -> tuple[str, ...]:
    return (*HEADINGS[:2], "levels", *HEADINGS[-2:]) if "scale" in record else HEADINGS


def levels_in(record: Mapping[str, Any]) -> tuple[tuple[str, ...], ...]:
    """Of each variable, as text."""
    return tuple(tuple(map(str, record["columns"][k]["levels"])) for k in record["variables"])


def level_words(levels: Iterable[object], scale: str | None) -> str:
    words = [shortened(str(level), 15) for level in levels]
    return " < ".join(words) if scale == "ordinal" else listing(words)


def plain_rows(record: Mapping[str, Any]) -> list[tuple[Any, ...]]:
    """A row for each column, under `headings_of`, with None for a number that does not apply."""

    def coding(entry: Mapping[str, Any]) -> tuple[Any, ...]:
        if "scale" not in record:
            return *sides(entry), entry.get("share")
        return (level_words(entry["levels"], record["scale"]) if "missing" in entry else "",)

    return [
        (e["name"], e["role"], *coding(e), e.get("missing"), e["why"]) for e in record["columns"]
    ]


def shown_rows(record: Mapping[str, Any]) -> list[tuple[str, ...]]:
    """The same, all as text."""
    return [
        (*map(_shown, cells), "" if missing is None else f"{missing:,}", why)
        for *cells, missing, why in plain_rows(record)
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


def _shown(cell: str | float | None) -> str:
    """A number is a share."""
    if cell is None or isinstance(cell, str):
        return cell or ""
    return f"{100 * cell:.2g}%" if 0 < cell < 0.001 else f"{cell:.1%}"
