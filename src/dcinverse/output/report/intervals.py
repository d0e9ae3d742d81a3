"""The report's tables of estimates, each row with its 95% interval drawn beside it."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from dcinverse.base.categorical import Levels
from dcinverse.base.conventions import Convention
from dcinverse.output.plots.overview import Overview
from dcinverse.output.record import Record
from dcinverse.output.report.numbers import brief, decimals_for, round_ticks, signed
from dcinverse.output.tables import bounds, edge_pairs, edge_table, field_table, rows_of

_FIRST_ROWS, _MOST_ROWS = 12, 200
_FEWEST_PAIRS = 10


def edge_intervals(record: Record, overview: Overview, convention: Convention) -> dict[str, Any]:
    """The strongest edges. Where there are few, the strongest other pairs follow, for scale."""
    pairs = np.column_stack(edge_pairs(record))[:_MOST_ROWS]
    if len(pairs) < _FEWEST_PAIRS and record.supported is not None:
        spins = np.sort(overview.spins)
        block = np.ix_(spins, spins)
        others = np.triu(np.abs(record.couplings[block]) * ~record.supported[block])
        ranked = np.argwhere(others)[np.argsort(-others[others > 0], kind="stable")]
        pairs = np.vstack([pairs, spins[ranked]])[:_FEWEST_PAIRS]
    rows = rows_of(edge_table(record, convention, (pairs[:, 0], pairs[:, 1])))
    drawn = partial(intervals, column="coupling", has_sign=record.signed)
    return {"first": drawn(rows[:_FIRST_ROWS]), "more": drawn(rows) if rows[_FIRST_ROWS:] else None}


def field_intervals(record: Record, convention: Convention) -> dict[str, Any]:
    rows = sorted(rows_of(field_table(record, convention)), key=lambda row: -row["field"])
    if len(rows) <= _FIRST_ROWS + 4:
        return {"first": intervals(rows, "field"), "more": None}
    return {"first": _extremes(rows, _FIRST_ROWS), "more": _extremes(rows, _MOST_ROWS)}


def level_rows(record: Record, levels: Levels) -> dict[str, Any]:
    """The fields of ratings or categories, under the levels that they have `shared` if they do."""
    rows = [
        (name, list(zip(own, fields, strict=False)))
        for name, own, fields in zip(record.names, levels, record.fields.tolist(), strict=True)
    ]
    shared = levels[0] if len(set(levels)) == 1 and len("".join(levels[0])) < 40 else None
    return {"rows": rows[:_MOST_ROWS], "first": _FIRST_ROWS, "shared": shared}


def _extremes(rows: list[dict[str, Any]], most: int) -> dict[str, Any]:
    if len(rows) <= most:
        return intervals(rows, "field")
    kept = intervals(rows[: most // 2] + rows[-most // 2 :], "field")
    return {**kept, "gap_after": most // 2, "gap": len(rows) - most}


def intervals(
    rows: Sequence[dict[str, Any]], column: str, *, has_sign: bool = True
) -> dict[str, Any]:
    """Places are percentages along an axis that includes zero."""
    if not rows:
        return {"rows": []}
    values = np.array([row[column] for row in rows])
    errors = np.array([row.get("standard_error", 0.0) for row in rows])
    ends = np.array([bounds(row, column) or (row[column],) * 2 for row in rows])
    ends = ends if has_sign else np.maximum(ends, 0)
    largest = np.abs(values).max()
    # A vast interval runs off the axis rather than flatten the others.
    reach = max(2 * largest, 0.5)
    low = min(np.fmax(ends[:, 0], values - reach).min(), 0)
    high = max(np.fmin(ends[:, 1], values + reach).max(), 0)
    pad = 0.04 * (high - low) if high - low > 1e-9 else 1
    low, high = low - pad, high + pad

    def place(value: float) -> float:
        return round(float(np.clip(100 * (value - low) / (high - low), 0, 100)), 1)

    finest = min((error for error in errors if error > 0), default=1)
    decimals = max(decimals_for(largest), min(4, int(np.ceil(-np.log10(finest)))))
    return {
        "rows": [
            {
                **row,
                "value": signed(value, decimals, plus=has_sign),
                "error": signed(error, decimals).lstrip("+") if np.isfinite(error) else "∞",
                "negative": value < 0,
                "places": [place(end) for end in both],
                "place": place(value),
            }
            for row, value, error, both in zip(rows, values, errors, ends, strict=True)
        ],
        "with_errors": "standard_error" in rows[0],
        "with_probabilities": "probability" in rows[0],
        "with_q_values": "q_value" in rows[0],
        "zero": place(0),
        "ticks": [(place(tick), brief(tick)) for tick in round_ticks(low, high, 4)],
    }
