"""Say why columns are not binary, and which option would most likely put it right."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from dcinverse.base.errors import listing
from dcinverse.base.limits import MAX_LEVELS
from dcinverse.base.text import shortened
from dcinverse.reading.headings import is_count_heading, is_weight_heading
from dcinverse.reading.meaning.roles import is_histogram, may_be_counts
from dcinverse.reading.options import remedy
from dcinverse.reading.sense import KNOWN_PAIRS, denies, in_order
from dcinverse.reading.table import Column, Table
from dcinverse.reading.values import Value, text_of

# Two answers, and perhaps a rare 0 for none.
_WITH_ZERO = frozenset([0.0, 1.0, 2.0])


def not_binary(
    culprits: Sequence[Column], columns: Sequence[Column], usual: Sequence[Value], table: Table
) -> str:
    kinds = Counter(frozenset(column.tally) for column in culprits)
    if 2 * kinds[_WITH_ZERO] > len(columns):
        alike = [column for column in culprits if column.tally.keys() == _WITH_ZERO]
        if 10 * sum(c.tally[0] for c in alike) < sum(c.n_present for c in alike):
            return _stray_value(alike, 0.0, (1.0, 2.0), table)
    tally: Counter[Value] = Counter()
    for column in culprits:
        tally.update(column.tally)
    values = {*tally, *usual}
    if values == {-1, 0, 1}:
        return _zero_among_signs(culprits, columns, usual, table)
    known = next((pair for pair in KNOWN_PAIRS if tally.keys() >= set(pair)), None)
    coding = usual or known or in_order(value for value, _ in tally.most_common(2))
    strays = [value for value in tally if value not in coding]
    in_coding = sum(tally[value] for value in coding) / sum(c.n_present for c in culprits)
    worded = [column for column in culprits if column.words]
    if (row := _odd_row(culprits, columns, coding)) is not None:
        return (
            f"{table.place(culprits[0], row)}, and the rest of that row, are unlike the other "
            "rows. If it is a total or a repeated header, remove it."
        )
    few = bool(usual) and 2 * len(culprits) <= len(columns)
    if few and not worded and _likely_counts(culprits, columns):
        return _odd_columns(culprits, columns, usual, table)
    if 0 < len(strays) <= 3 and _are_codes(strays, coding) and (in_coding >= 0.5 or worded):
        return _stray_value(culprits, strays[0], coding, table)
    if worded:
        mixed = any(isinstance(value, float) for value in worded[0].tally)
        return not_numbers(worded[0], table) if mixed else no_variables(worded)
    return (
        _odd_columns(culprits, columns, usual, table) if few else _needs_threshold(culprits, table)
    )


def not_numbers(column: Column, table: Table) -> str:
    numbers = column.numbers()
    value = column.words[0] if column.words else float(numbers[np.isinf(numbers)][0])
    return (
        f"{table.place(column, column.first_row(value))} holds {column.spelling(value)!r} among "
        f"numbers. If it marks a missing value, give {remedy('missing', column.spelling(value))}; "
        f"otherwise correct it, or leave the column out with {remedy('drop', column.name)}."
    )


def no_variables(columns: Sequence[Column]) -> str:
    if not columns:
        return "no column is left to fit: all are empty, or are ids or labels."
    example = min(columns, key=lambda column: (column.n_distinct < 2, column.n_distinct))
    entries = [value for value in example.tally if not denies(value)]
    shown = entries if 0 < len(entries) < example.n_distinct else list(example.tally)[:1]
    commonest = ",".join(map(example.spelling, shown[:5]))
    if example.n_distinct == 1:
        names = listing(column.name for column in columns)
        return f"every column is constant ({names}), so there is nothing to fit."
    return (
        f"the values are not binary: column {example.name} holds "
        f"{listing(map(example.spelling, example.tally), 5)}. {_whole(example)}To cut them in two, "
        f"name those that become +1, as in "
        f"{remedy('positive', commonest)}, and the others will become -1."
    )


def _odd_row(
    culprits: Sequence[Column], columns: Sequence[Column], coding: Sequence[Value]
) -> int | None:
    """The last of one or two rows that hold all that is wrong, across the table and unalike."""
    if len(culprits) < max(3, len(columns)) or any(c.n_distinct > 4 for c in culprits):
        return None
    strays = [{value: 1 for value in c.tally if value not in coding} for c in culprits]
    rows = np.flatnonzero(sum(c.signs(rule) != 0 for c, rule in zip(culprits, strays, strict=True)))
    unalike = len({value for rule in strays for value in rule}) > 1
    return int(rows[-1]) if unalike and 0 < len(rows) <= 2 < len(culprits[0].cells) / 4 else None


def _are_codes(strays: Sequence[Value], coding: Sequence[Value]) -> bool:
    """Whether values look like marks, such as 9 or "skipped", and not like more of a scale."""
    numbers = [value for value in strays if isinstance(value, float)]
    ends = [value for value in coding if isinstance(value, float)]
    return not ends or (
        all(v < min(ends) or v > max(ends) + 4 for v in numbers)
        and all(np.isinf(v) or v.is_integer() for v in numbers)
    )


def _first(columns: Sequence[Column], value: Value) -> tuple[int, Column]:
    found = [(column.first_row(value), column) for column in columns if value in column.tally]
    return min(found, key=lambda place: place[0])


def _zero_among_signs(
    culprits: Sequence[Column], columns: Sequence[Column], usual: Sequence[Value], table: Table
) -> str:
    minus, zero = (sum(column.tally.get(value, 0) for column in columns) for value in (-1, 0))
    stray = -1.0 if tuple(usual) == (0, 1) or (not usual and 2 * minus < zero) else 0.0
    row, column = _first([c for c in (*culprits, *columns) if stray in c.tally], stray)
    return (
        f"the data hold -1, 0 and 1; the first {stray:g} is at {table.place(column, row)}. If it "
        f"marks a missing value, give {remedy('missing', int(stray))}. To count 0 with -1 give "
        f"{remedy('threshold', 0)}, and to count it with +1 give {remedy('threshold', -0.5)}. "
        f"To keep all three, give {remedy('scale', 'ordinal')}."
    )


def _stray_value(
    culprits: Sequence[Column], stray: Value, coding: Sequence[Value], table: Table
) -> str:
    row, column = _first(culprits, stray)
    text = column.spelling(stray)
    otherwise = f"otherwise correct it, or leave the column out with {remedy('drop', column.name)}."
    if row == 0 and column.tally[stray] == 1 and table.lines is not None and not column.heading:
        otherwise = f"if that line is the header, give {remedy('header', True)}."
    elif isinstance(stray, float):
        otherwise = f"ratings need {remedy('scale', 'ordinal')}, or a threshold."
    elif column.tally[stray] > 1 and isinstance(coding[-1], str):
        named = remedy("positive", f"{column.spelling(coding[-1])},{text}")
        otherwise = f"if it is an answer, name all those that become +1, as in {named}."
    return (
        f"{table.place(column, row)} holds {text!r}, where the data are "
        f"{' or '.join(map(text_of, coding))}. If it marks a missing value, give "
        f"{remedy('missing', text)}; {otherwise}"
    )


def _likely_counts(culprits: Sequence[Column], columns: Sequence[Column]) -> Column | None:
    for column in filter(may_be_counts, culprits):
        if is_count_heading(column.heading) or is_weight_heading(column.heading):
            return column
        # With many variables all rows differ anyway, so that alone is no sign of a histogram.
        crowded = len(column.cells) ** 2 > 2 ** (len(columns) - len(culprits))
        singles = column.tally.get(1, 0) > 2 and 0 not in column.tally
        if (crowded or singles) and is_histogram(columns, column):
            return column
    return None


def _odd_columns(
    culprits: Sequence[Column], columns: Sequence[Column], usual: Sequence[Value], table: Table
) -> str:
    first, names = culprits[0], [shortened(column.name, 20) for column in culprits]
    values = listing(f"{value:.4g}" for value in in_order(list(first.tally)[:3]))
    them, option = "them" if names[1:] else "it", _as_option(culprits, table)
    choices = [f"To leave {them} out, give {remedy('drop', option)}."]
    if all(column.n_present == table.n_rows for column in culprits):
        choices.append(f"To adjust for {them}, give {remedy('covariates', option)}.")
    if first.n_distinct == 2:
        choices.append(f"To fit it, give {remedy('positive', text_of(in_order(first.tally)[1]))}.")
    else:
        choices.append(
            f"{_whole(first)}To cut {them} in two, give a threshold, such as "
            f"{remedy('threshold', 'median')}."
        )
    likely = _likely_counts(culprits, columns)
    if counts := likely or next(filter(may_be_counts, culprits), None):
        advice = f"If {counts.name} counts the rows, give {remedy('counts', counts.name)}."
        choices.insert(0 if likely else len(choices), advice)
    return (
        f"most columns hold {' and '.join(map(text_of, usual))}, but not {listing(names)} "
        f"({names[0]} holds values such as {values}). {' '.join(choices)}"
    )


def _as_option(columns: Sequence[Column], table: Table) -> str:
    """Their names or, if those would be awkward to type, their numbers in the file."""
    names = ",".join(column.name for column in columns)
    if table.lines is None or (len(names) < 80 and names.count(",") < len(columns)):
        return names
    steps = groupby(enumerate(c.number for c in columns), lambda pair: pair[1] - pair[0])
    runs = [[number for _, number in run] for _, run in steps]
    return ",".join(f"{run[0]}:{run[-1]}" if run[1:] else str(run[0]) for run in runs)


def _needs_threshold(culprits: Sequence[Column], table: Table) -> str:
    numbers = np.concatenate([column.numbers()[:10_000] for column in culprits[:100]])
    numbers = numbers[np.isfinite(numbers)]
    cut: int | str = "median"
    if numbers.size and not (numbers % 1).any() and numbers.min() < numbers.max():
        cut = int(min(np.median(numbers), numbers[numbers < numbers.max()].max()))
        cut = 0 if numbers.min() == 0 and np.mean(numbers == 0) > 1 / 3 else cut
    example = max(culprits, key=lambda column: column.n_distinct)
    rarest = next(reversed(example.tally))
    return (
        f"the values are not binary: column {example.name} has {example.n_distinct:,} different "
        f"ones, such as {text_of(rarest)} at {table.place(example, example.first_row(rarest))}. "
        f"{_whole(example)}To be fitted as two values, they need a threshold, above which they "
        f"become +1, such as {remedy('threshold', cut)}."
    )


def _whole(column: Column) -> str:
    """The offer of a model that keeps all of a column's values, if they are few enough."""
    if column.n_distinct > MAX_LEVELS:
        return ""
    ratings, categories = (remedy("scale", scale) for scale in ("ordinal", "categorical"))
    return f"If they are ratings, give {ratings}; if they have no order, {categories}. "
