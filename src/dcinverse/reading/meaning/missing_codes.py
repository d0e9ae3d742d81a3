"""Numbers such as -99 that stand for "no answer", and that a threshold would take for answers."""

import re
from collections.abc import Sequence

import numpy as np

from dcinverse.base.errors import InputError
from dcinverse.reading.options import remedy
from dcinverse.reading.sense import is_non_answer
from dcinverse.reading.table import Column, Table
from dcinverse.reading.values import text_of

_CODE = re.compile(r"-[\d.]+|[789]|9+[4-9]|9+\.9+|8{2,}9?|7{2,}|6{2,}|5{3,}")
_NEGATIVE_CODE = re.compile(r"-(9+[4-9]?|9+\.9+|8{2,}|7{2,}|6{2,})")
# The end of a rating scale is chosen at least this often. That of a tail of counts is not.
_WELL_USED = 5


def check_codes(columns: Sequence[Column], table: Table, threshold: float | str) -> list[str]:
    """Refuse what is very likely a code, and give a warning of what may be one."""
    suspects = {column: suspect_codes(column) for column in columns}
    found = [
        code
        for code in dict.fromkeys(code for codes in suspects.values() for code in codes)
        if not _is_bridged(code, suspects)
    ]
    if found:
        column = next(column for column in columns if found[0] in suspects[column])
        label = f" ({column.labels[found[0]]})" if found[0] in column.labels else ""
        raise InputError(
            f"{table.place(column, column.first_row(found[0]))} holds {text_of(found[0])}{label}, "
            f"which looks like a code for a missing value. {_choice(found)}"
        )
    return check_zero(columns, table) if isinstance(threshold, str) or threshold >= 1 else []


def suspect_codes(column: Column) -> list[float]:
    """Values labelled as no answer, and the usual codes where they lie apart from the rest."""
    numbers = column.numbers()
    levels, times = np.unique(numbers[np.isfinite(numbers)], return_counts=True)
    labelled = [
        value
        for value, label in column.labels.items()
        if isinstance(value, float) and value in column.tally and is_non_answer(label.casefold())
    ]
    above = _apart(levels, times, 1)
    inner = slice(len(levels) - len(above))
    return list(
        dict.fromkeys([*labelled, *above, *_apart(levels[inner][::-1], times[inner][::-1], -1)])
    )


def _apart(levels: np.ndarray, times: np.ndarray, side: int) -> list[float]:
    """The codes at the end of `levels`, which run towards `side`."""
    found: list[float] = []
    for k in range(len(levels) - 1, max(len(levels) - 8, 1), -1):
        value, edge, span = float(levels[k]), levels[k - 1], abs(levels[k - 1] - levels[0])
        # Any number will do as a code, such as 255, if it is far from a scale's well-used end.
        remote = abs(value - edge) > 5 * span and times[k - 1] >= _WELL_USED and span <= 10
        if value * side <= 0 or value == -levels[0]:
            break
        if not (remote or _CODE.fullmatch(text_of(value))):
            break
        if side < 0 and not (_NEGATIVE_CODE.fullmatch(text_of(value)) or value.is_integer()):
            break
        gap, step = abs(value - edge), span / (k - 1)
        piled = times[k] >= _WELL_USED and times[k] > 2 * times[k - 1]
        clear = gap >= max(2, 1.5 * step) and (times[k - 1] >= _WELL_USED or piled)
        far = gap > span and (abs(value) > 9 or times[k] > 1)
        if side < 0 and not _NEGATIVE_CODE.fullmatch(text_of(value)):
            # Such as -1, which is a code only beside a scale that has no other negative values.
            heap = piled and gap >= max(2, span / 10)
            alone = gap >= 2 or k == len(levels) - 1 or bool(found)
            clear = alone and edge >= 0 and levels[0] >= 3 and (times[k - 1] >= _WELL_USED or heap)
            far = False
        if clear or far:
            found = levels[k:].tolist()
    return found


def _is_bridged(code: float, suspects: dict[Column, list[float]]) -> bool:
    """Whether the value is an ordinary one in most of the columns that reach as far."""
    doubting = [column for column, codes in suspects.items() if code in codes]
    if any(code in column.labels for column in doubting):
        return False
    reaching = sum(
        any(
            isinstance(value, float) and value not in codes and 0.75 < value / code < 1.3
            for value in column.tally
        )
        for column, codes in suspects.items()
        if code and code not in codes
    )
    return reaching > len(doubting) and reaching > len(suspects) / 4


def check_zero(columns: Sequence[Column], table: Table, *, refuse: bool = True) -> list[str]:
    """Scales run from 0 as well as from 1, so the evidence is how rare 0 is, and the top value."""
    scales = [c for c in columns if c.tally.keys() <= set(range(8)) and c.n_distinct > 1]
    scales = [
        column for column in scales if 0 not in column.labels and column.tally.keys() - {0, 1}
    ]
    times = np.array([sum(c.tally.get(value, 0) for c in scales) for value in range(8)])
    if not times[0] or times[(top := int(np.flatnonzero(times)[-1]))] < 0.02 * times.sum():
        return []
    column = next(column for column in scales if 0 in column.tally)
    doubt = (
        f"{table.place(column, column.first_row(0.0))} holds 0, as do {times[0] / times.sum():.1%} "
        f"of the cells, beside answers of 1 to {top}. It may mean no answer. {_choice([0.0])}"
    )
    rare = 2 * times[0] < times[1]
    # In the tail of a bell, 1 would be rare too.
    apart = rare and 2 * times[1] > times[2] and times[0] < 0.1 * times.sum()
    if refuse and apart and top in (2, 5, 7):
        raise InputError(doubt)
    return [doubt[0].upper() + doubt[1:]] if top in (5, 7) or rare else []


def _choice(codes: Sequence[float]) -> str:
    return (
        f"If so, give {remedy('missing', ','.join(map(text_of, codes)))}; if it is an answer, give "
        f"{remedy('as_is', True)}."
    )
