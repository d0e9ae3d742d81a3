"""Columns that are not variables: ids, labels and counts."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from dcinverse.reading.headings import (
    is_count_heading,
    is_label_heading,
    is_owner_heading,
    is_remark_heading,
    is_variable_heading,
    is_weight_heading,
)
from dcinverse.reading.options import ReadOptions, remedy
from dcinverse.reading.table import Column, Table

_ID = re.compile(r"[a-z]+[-_ ]?\d+")
_DATE = re.compile(r"(\d{4}-\d\d?-\d\d?|\d\d?([./-])\d\d?\2\d{2,4}|\d\d?:\d\d)([ t:].*)?")


def describes_rows(column: Column, others: Sequence[Column], options: ReadOptions) -> str | None:
    """Why the column is certainly not a variable, if it is not."""
    if holds_dates(column):
        return "ids" if _is_unique(column) else "dates"
    if column.n_distinct == 1 and column.words and is_remark_heading(column.heading):
        return "constant"
    if column.n_distinct <= 2:
        return "ids" if _is_unique(column) and is_label_heading(column.heading) else None
    if is_label_heading(column.heading):
        return "ids" if _is_unique(column) else "labels"
    if is_count_heading(column.heading) or is_weight_heading(column.heading):
        return None
    if column.number == 1 and not column.heading and others[-1].heading and _is_unique(column):
        return "ids"  # The row names of R and pandas.
    if column.words:
        return "ids" if _is_unique(column) and 2 * len(column.words) > column.n_distinct else None
    if _is_unique(column) and _is_index(column, others, options):
        return "ids"
    if options.counts and options.threshold is None and _is_other_count(column):
        return "other counts"
    return None


def holds_dates(column: Column) -> bool:
    return bool(column.words) and all(map(_DATE.fullmatch, column.words[:20]))


def orientation_doubt(table: Table, aside: Iterable[Column], options: ReadOptions) -> list[str]:
    """A warning, if the rows are named as variables are: by gene, for one."""
    first = table.columns[0]
    if options.transpose is not None or first not in aside or not first.words:
        return []
    if not (is_variable_heading(first.heading) and _is_unique(first)):
        return []
    return [
        f"Each row has its own {first.name}, and was taken as a sample. If the rows are the "
        f"variables, give {remedy('transpose', True)}."
    ]


def repeating_ids(unused: Iterable[Column]) -> list[str]:
    """A warning, if a column that is not fitted shows that rows share a person."""
    for column in unused:
        if _names_owners(column) and 2 < column.n_distinct < column.n_present:
            return [
                f"Column {column.name} looks like an id, and its {column.n_present:,} rows have "
                f"only {column.n_distinct:,} different values. Rows that share one are not "
                "independent, which makes errors too small and edges appear that are not there. "
                f"Allow for it with {remedy('cluster', column.name)}."
            ]
    return []


def evident_counts(columns: Sequence[Column]) -> Column | None:
    """The one column headed `count` or the like, if the others list each pattern once."""
    named = [c for c in columns if is_count_heading(c.heading) and set(c.tally) - {0, 1, -1}]
    if len(named) == 1 and may_be_counts(named[0]) and is_histogram(columns, named[0]):
        return named[0]
    return None


def may_be_counts(column: Column) -> bool:
    numbers = column.numbers()
    return bool(np.all(np.isfinite(numbers) & (numbers >= 0) & (numbers == np.floor(numbers))))


def is_histogram(columns: Sequence[Column], counts: Column) -> bool:
    """Whether no two rows agree in all the binary columns."""
    keys = np.zeros(len(counts.cells), np.uint64)
    for column in columns:
        if column.n_distinct == 2 and column is not counts:
            digits = column.signs(dict(zip(column.tally, (1, 2), strict=True)))
            keys = keys * np.uint64(1_000_003) + digits.astype(np.uint64)
    return len(np.unique(keys)) == len(keys)


def _names_owners(column: Column) -> bool:
    if is_owner_heading(column.heading):
        return True
    coded = len(column.words) >= 20 and all(map(_ID.fullmatch, column.words[:100]))
    return coded and not is_label_heading(column.heading) and not _is_unique(column)


def _is_unique(column: Column) -> bool:
    return column.n_distinct > 0.95 * column.n_present


def _is_index(column: Column, others: Sequence[Column], options: ReadOptions) -> bool:
    """Numbers that rise evenly, or whole numbers that are neither counts nor like their fellows."""
    numbers = column.numbers()
    numbers = numbers[np.isfinite(numbers)]
    steps = np.diff(numbers)
    if len(steps) > 1 and steps[0] > 0 and np.allclose(steps, steps[0], rtol=1e-3):
        return bool(steps[0] == 1 or len(steps) > 8)
    if (numbers % 1).any() or len(numbers) < 10:
        return False
    if options.threshold is not None:
        return 2 * sum(map(_is_unique, others)) < len(others)
    return bool(options.counts) or not is_histogram(others, column)


def _is_other_count(column: Column) -> bool:
    return column.n_distinct > 3 and may_be_counts(column)
