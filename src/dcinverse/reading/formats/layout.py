"""Tell the title, the header and the data apart, from the first rows of a text or a sheet.

A row is data if its cells are like those below it: numbers, or labels that recur.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from dcinverse.base.errors import InputError, listing
from dcinverse.reading.formats.headers import Header
from dcinverse.reading.formats.splitting import Row, usual_width
from dcinverse.reading.options import ReadOptions, remedy
from dcinverse.reading.sense import denies, opposites, sense
from dcinverse.reading.values import SEPARATORS, Value, value_of

_JUDGED_COLUMNS = 300
_SEPARATOR = re.compile(f"[{SEPARATORS}]")


@dataclass(frozen=True)
class Layout:
    """Data begin at row `start` of those looked at, and have `width` cells.

    The first `n_labels` columns describe the rows. Cells past `filled` were always empty.
    """

    header: list[str] | None
    start: int
    width: int
    filled: int
    n_labels: int


def find_layout(rows: Sequence[Row], known: Header | None, options: ReadOptions) -> Layout:
    width = usual_width([row for row in rows if not is_comment(row[1])] or rows)
    grid = _Grid(rows, width, options.missing_values)
    heading, start = (
        (known.first, known.first + known.n_rows) if known else _top(grid, options.header)
    )
    filled = max((_filled(cells) for _, cells in rows[start:]), default=width)
    names = None
    if known:
        names = (known.names + [""] * width)[:width]
    elif heading is not None and options.header is not False:
        names = grid.names(heading, start, filled)
    return Layout(names, start, width, min(filled, width), grid.n_labels(start))


def _top(grid: "_Grid", header: bool | None) -> tuple[int | None, int]:
    """The row of the header, if any, and the first row of data."""
    rows = grid.rows
    start = next((i for i in range(len(rows)) if grid.is_data(i)), len(rows))
    above = [i for i in range(start) if grid.n_names(i)]
    # Of rows with as many names the last is the header, unless nothing tells data from names.
    heading = max(reversed(above) if grid.judged else above, key=grid.n_names, default=None)
    if header is None and heading is not None and grid.may_be_sample(heading):
        raise InputError(_doubt(rows[heading]))
    if heading is None and start < len(rows):
        if header or (header is None and (grid.is_numbered(start) or grid.is_own_labels(start))):
            heading, start = start, start + 1
        else:
            start = grid.first_of_blank_samples(start)
    elif heading is not None:
        start = next((i for i in range(heading + 1, start) if grid.is_sparse_sample(i)), start)
    if header is False and heading is not None and not is_comment(rows[heading][1]):
        start = heading
    return heading, start


def is_comment(cells: Sequence[str]) -> bool:
    first = cells[0].lstrip()
    return first.startswith(("# ", "##")) or first == "#"


def _doubt(row: Row) -> str:
    return (
        f"line {row[0]} ({listing(row[1], 4)}) could be the header or the first sample. Say which, "
        f"with {remedy('header', True)} or {remedy('header', False)}."
    )


def _filled(cells: Sequence[str]) -> int:
    return next((i + 1 for i in reversed(range(len(cells))) if cells[i].strip()), 0)


class _Grid:
    def __init__(self, rows: Sequence[Row], width: int, missing: frozenset[Value]) -> None:
        self.rows, self.width = rows, width
        known = {text: value_of(text) for _, cells in rows for text in set(cells[:_JUDGED_COLUMNS])}
        known = {text: None if value in missing else value for text, value in known.items()}
        self.values = [[known[text] for text in cells[:_JUDGED_COLUMNS]] for _, cells in rows]
        self.full = [i for i, (_, cells) in enumerate(rows) if len(cells) == width]
        self.rows_with = Counter(value for i in self.full for value in set(self.values[i]))
        parts = (_parts(self.values[i]) for i in self.full)
        self.rows_with_part = Counter(part for found in parts for part in found)
        lower = [self.values[i] for i in self.full[min(len(self.full) // 2, 20) :]]
        columns = list(zip(*lower, strict=True))
        self.judged = [j for j, column in enumerate(columns) if self._mostly_data(column)]
        self.sparse = 3 * sum(row.count(None) for row in lower) > sum(map(len, lower))
        ids = [_form(row[0]) for row in lower if 0 not in self.judged and isinstance(row[0], str)]
        usual = Counter(form for form in ids if "0" in form)
        self.id_forms = {form for form, times in usual.items() if times > max(2, len(lower) / 2)}

    def is_data(self, i: int) -> bool:
        cells = self.rows[i][1]
        if is_comment(cells):
            return False
        present = [value for value in self._judged_values(i) if value is not None]
        n_data = sum(map(self._is_datum, present))
        if len(cells) != self.width:  # A damaged sample is refused later, not skipped as a title.
            return n_data > max(len(present) / 2, 1) and not self._is_short_numbering(i)
        first = self.values[i][0]
        has_id = isinstance(first, str) and _form(first) in self.id_forms
        # A header may be numbered as the ids are, and then its other names are too.
        return n_data >= max(len(present) / 2, 1) or (
            has_id and (len(present) < max(len(self.judged), 1) or self.width == 2)
        )

    def is_sparse_sample(self, i: int) -> bool:
        """Whether a row below the header is a sample with few entries, and not a row of units."""
        if i not in self.full or is_comment(self.rows[i][1]):
            return False
        new = [v for v in self._judged_values(i) if v is not None and not self._is_datum(v)]
        return not new or (self.sparse and None in self.values[i][1:])

    def is_own_labels(self, i: int) -> bool:
        """Whether a row names columns that hold their own name, or else nothing or a "no"."""
        row = self.values[i]
        below = [[None if denies(v) else v for v in self.values[k]] for k in self.full if k > i]
        named = [j for j, name in enumerate(row) if name is not None]
        if i not in self.full or len({row[j] for j in named}) < max(len(named), 2):
            return False
        strays = {j: sum(values[j] not in (row[j], None) for values in below) for j in named}
        own = [j for j in named if 5 * strays[j] <= sum(values[j] == row[j] for values in below)]
        return (
            all(
                isinstance(row[j], str) if j in named else j not in self.judged
                for j in range(len(row))
            )
            and any(values[j] is None for values in below for j in own)
            and not any(sense(row[j]) for j in own)
            and not any(self._is_datum(row[j]) for j in named if j not in own)
        )

    def n_names(self, i: int) -> int:
        """How many different names the row has, or 0 if it cannot be the header."""
        cells = self._uncommented(i)
        if is_comment(self.rows[i][1]) and any(":" in cell or "=" in cell for cell in cells):
            return 0
        names = [cell.strip() for cell in cells if cell.strip()]
        fits = self.width - 1 <= len(cells) and _filled(cells) <= self.width
        if is_comment(self.rows[i][1]):
            return int(len(cells) == self.width)
        return len(set(names)) + 1 if fits and 2 * len(names) > len(self.judged) else 0

    def is_numbered(self, i: int) -> bool:
        """Whether a first row of numbers is a header, such as 0, 1, 2 or the ids of neurons."""
        below = [self.values[k] for k in self.full if k > i]
        if not below or i not in self.full:
            return False
        row, columns = self.values[i], [set(c) - {None} for c in zip(*below, strict=True)]
        binary = [j for j, values in enumerate(columns) if 0 < len(values) <= 2]
        names = [row[j] for j in binary]
        codes = set().union(*(columns[j] for j in binary))
        if len(set(names)) == len(names) > 2 and len(codes) <= 2 and None not in names:
            return _counts_up(names) or 2 * len(set(names) - codes) > len(names)
        if not isinstance(row[0], float) and len(row) > 2 and _counts_up(row[1:]):
            ids = [values[0] for values in below]
            if len(ids) > 2 and _counts_up(ids):
                return True
        if len(row) > 2 and _counts_up(row[not isinstance(row[0], float) :], least=3):
            raise InputError(_doubt(self.rows[i]))
        return False

    def may_be_sample(self, i: int) -> bool:
        """Whether a row's only new word is repeated, as a rare label or a missing code would be."""
        present = [value for value in self._judged_values(i) if value is not None]
        new = [value for value in present if not self._is_datum(value)]
        in_words = any(isinstance(value, str) for value in self._judged_values(self.full[-1]))
        return len(new) > len(set(new)) == 1 and (in_words or len(new) < len(present))

    def first_of_blank_samples(self, start: int) -> int:
        """Rows of nothing but missing values, just above `start`, are samples too."""
        while start - 1 in self.full and not any(v is not None for v in self.values[start - 1]):
            start -= 1
        return start

    def names(self, i: int, start: int, filled: int) -> list[str]:
        names = [" ".join(cell.split("\n")).strip() for cell in self._uncommented(i)]
        if len(names) < min(filled, self.width):
            # R gives no heading to its row names.
            ids = [cells[0] for _, cells in self.rows[start:]]
            if len(set(ids)) < len(ids):
                raise InputError(
                    f"the header on line {self.rows[i][0]} has {len(names)} names for "
                    f"{self.width} columns. Mend it, or ignore it with "
                    f"{remedy('skip_rows', self.rows[i][0])}."
                )
            names.insert(0, "")
        return (names + [""] * self.width)[: self.width]

    def n_labels(self, start: int) -> int:
        """How many leading columns hold names or consecutive numbers."""
        body = [self.values[i] for i in self.full if i >= start]
        for j, column in enumerate(zip(*body, strict=True)):
            codes = {value for values in body for value in values[j + 1 :]}
            strange = len(codes) <= 3 and 2 * len(set(column) - codes) > len(column) > 1
            gaps = column.count(None) > (0 if self.sparse and j else len(column) / 2)
            if (gaps and (j or any(column))) or (j and set(column) <= codes):
                return j
            if j in self.judged and not (j == 0 and (strange or _counts_up(column, least=4))):
                return j
        return 0

    def _uncommented(self, i: int) -> list[str]:
        cells = self.rows[i][1]
        if not is_comment(cells):
            return cells
        first = cells[0].lstrip("# ")
        return [first, *cells[1:]] if first or len(cells) == self.width else cells[1:]

    def _is_short_numbering(self, i: int) -> bool:
        return len(self.rows[i][1]) == self.width - 1 and _counts_up(self.values[i], least=3)

    def _judged_values(self, i: int) -> list[Value]:
        return [self.values[i][j] for j in self.judged if j < len(self.values[i])]

    def _is_datum(self, value: Value) -> bool:
        if not isinstance(value, str) or self.rows_with[value] > 1:
            return True
        if any(word in self.rows_with for word in opposites(value)):
            return True
        return all(self.rows_with_part[part] > 2 for part in _parts([value]) or [""])

    def _mostly_data(self, column: Sequence[Value]) -> bool:
        present = [value for value in column if value is not None]
        return 2 * sum(map(self._is_datum, present)) > len(present)


def _parts(values: Sequence[Value]) -> set[str]:
    """The words, with those of a list of choices apart."""
    words = (value for value in set(values) if isinstance(value, str))
    return {part.strip() for word in words for part in _SEPARATOR.split(word)} - {""}


def _form(word: str) -> str:
    return re.sub(r"\d+", "0", word)


def _counts_up(values: Sequence[Value], least: int = 2) -> bool:
    numbers = [value for value in values if isinstance(value, float)]
    steps = {second - first for first, second in pairwise(numbers)}
    return len(numbers) == len(values) >= least and steps == {1}
