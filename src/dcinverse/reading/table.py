"""What every format is read into: columns of numbers or of text, not yet interpreted."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dcinverse.base.errors import InputError
from dcinverse.base.limits import MAX_DATA_VALUES
from dcinverse.base.model import Booleans, Floats, Integers, Spins
from dcinverse.base.text import counted
from dcinverse.reading.values import Value, text_of, value_of

ABSENT, PRESENT = "absent", "present"
LARGEST_EXACT = 2**53

_MOST_TALLIED = 100
_THOUSANDS = re.compile(r"[1-9]\d{0,2}([,'\s]\d{3})+")
_THOUSANDS_OR_POINTS = re.compile(r"[1-9]\d{0,2}([.,'\s]\d{3})+")
_MILLIONS = re.compile(r"[1-9]\d{0,2}(\.\d{3}){2,}")


@dataclass(frozen=True, eq=False)
class Column:
    """The `number`th column of its source, counting from 1. `heading` may be empty.

    `cells` are numbers, with NaN for a missing one, or else indices into `texts`.
    `labels` are the names that the file gives to values, and `levels` the order that it gives them.
    That order is `arbitrary` if it only follows codes, where 1 is as often "yes" as 2 is.
    A `listed` column was made from lists, and holds `ABSENT` or `PRESENT`. If the lists were the
    cells of another column, `origin` has that column's name, the separator and the choice.
    """

    number: int
    heading: str
    cells: NDArray[Any]
    texts: tuple[str, ...] | None = None
    missing: frozenset[Value] = frozenset()
    labels: Mapping[Value, str] = field(default_factory=dict)
    levels: tuple[Value, ...] = ()
    listed: bool = False
    origin: tuple[str, str, str] | None = None
    arbitrary: bool = False

    @property
    def name(self) -> str:
        return self.heading or f"s{self.number}"

    @property
    def tally(self) -> dict[Value, int]:
        """How often each value occurs, commonest first, for at most a hundred of them."""
        return self._census[0]

    @property
    def n_distinct(self) -> int:
        return self._census[1]

    @property
    def n_present(self) -> int:
        return self._census[2]

    @property
    def mostly_numbers(self) -> bool:
        in_words = sum(times for value, times in self.tally.items() if isinstance(value, str))
        return 2 * max(in_words, len(self.words)) < self.n_present

    @cached_property
    def words(self) -> list[str]:
        """The values that are not numbers."""
        return list(dict.fromkeys(value for value in self.values if isinstance(value, str)))

    def numbers(self) -> Floats:
        """The cells, with NaN for those that are missing or are words."""
        if self.texts is not None:
            return np.array([v if isinstance(v, float) else np.nan for v in self.values])[
                self.cells
            ]
        numbers = self.cells.astype(np.float64)
        for code in self.missing:
            if isinstance(code, float):
                numbers[numbers == code] = np.nan
        return numbers

    def signs(self, rule: Mapping[Value, int]) -> Spins:
        """The cells as `rule` maps them, and 0 where it says nothing. Its key None is "missing"."""
        if self.texts is not None:
            return np.array([rule.get(value, 0) for value in self.values], np.int8)[self.cells]
        cells = np.ascontiguousarray(self.cells)
        signs = np.zeros(len(cells), np.int8)
        for value, sign in rule.items():
            if not isinstance(value, str):
                hits = np.isnan(self.numbers()) if value is None else cells == np.float64(value)
                signs += hits * np.int8(sign)
        return signs

    @property
    def has_blank_text(self) -> bool:
        return any(not text.strip() for text in self.texts or ())

    def blanks(self, na_is_blank: bool) -> Booleans:
        """Which cells are empty. One with a code that was declared missing never is."""
        if self.texts is None:
            return np.isnan(self.cells)
        empty = [not t.strip() or (na_is_blank and value_of(t) is None) for t in self.texts]
        return np.array(empty)[self.cells]

    def without(self, codes: frozenset[Value]) -> "Column":
        """With these values missing too, and those that have one of them as their label."""
        if not codes:
            return self
        labelled = {value for value, label in self.labels.items() if value_of(label) in codes}
        return replace(self, missing=self.missing | codes | labelled)

    def as_texts(self) -> "Column":
        if self.texts is not None:
            return self
        levels, cells = np.unique(self.cells, return_inverse=True)
        texts = tuple(text_of(v) if isinstance(v, float) else str(v) for v in levels.tolist())
        return replace(self, cells=cells.astype(np.min_scalar_type(len(texts))), texts=texts)

    def as_labels(self) -> "Column":
        """With each value's label in its place."""
        column = self.as_texts()
        pairs = zip(column.texts or (), column.values, strict=True)
        texts = tuple("NA" if v is None and t else self.labels.get(v, t) for t, v in pairs)
        codes = sorted(self.labels, key=lambda value: (isinstance(value, str), value))
        levels = tuple(dict.fromkeys(value_of(self.labels[code]) for code in codes))
        return replace(column, texts=texts, labels={}, levels=levels, arbitrary=True)

    def first_row(self, value: Value) -> int:
        return int(self.signs({value: 1}).argmax())

    def spelling(self, value: Value) -> str:
        """A value as the source writes it."""
        if isinstance(value, str) and self.texts and value in self.values:
            return self.texts[self.values.index(value)].strip()
        return "true" if self.cells.dtype == bool and value else text_of(value)

    @cached_property
    def values(self) -> list[Value]:
        """That of each text."""
        values = map(value_of, _without_thousands_marks(self.texts or ()))
        return [None if value in self.missing else value for value in values]

    def _levels(self) -> tuple[Floats, Integers]:
        if self.cells.dtype == np.int8 and not self.missing:
            counts = np.roll(np.bincount(self.cells.view(np.uint8), minlength=256), 128)
            return np.flatnonzero(counts) - 128.0, counts[counts > 0]
        numbers = self.numbers()
        return np.unique(numbers[~np.isnan(numbers)], return_counts=True)

    @cached_property
    def _census(self) -> tuple[dict[Value, int], int, int]:
        if self.texts is None:
            levels, counts = self._levels()
            top = np.argsort(-counts, kind="stable")[:_MOST_TALLIED]
            commonest = dict(zip(levels[top].tolist(), counts[top].tolist(), strict=True))
            return commonest, len(levels), int(counts.sum())
        tally: Counter[Value] = Counter()
        for value, times in zip(self.values, np.bincount(self.cells).tolist(), strict=False):
            if value is not None and times:
                tally[value] += times
        return dict(tally.most_common(_MOST_TALLIED)), len(tally), tally.total()


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of equal length, with samples in rows.

    `matrix` is the array of which the columns are views, if there is one, and `lines` the line of
    the file that each row came from. `notes` are phrases for the account of the reading.
    `blank_lines` are those that were left out because they held nothing. If the table was unfolded
    from another, `consumed` says what each column of that one gave, if anything.
    """

    columns: Sequence[Column]
    matrix: NDArray[Any] | None = None
    lines: Integers | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    blank_lines: Sequence[int] = ()
    row_names: Sequence[str] = ()
    consumed: Mapping[str, str] = field(default_factory=dict)
    ordered: bool = False

    @property
    def n_rows(self) -> int:
        return len(self.columns[0].cells)

    def place(self, column: Column, row: int) -> str:
        lines = self.lines if column.number else None
        sample = self.row_names[row] if row < len(self.row_names) else row + 1
        where = f"sample {sample}" if lines is None else f"line {lines[row]}"
        return f"{where}, column {column.name}"


def check_size(n_values: int) -> None:
    if n_values > MAX_DATA_VALUES:
        raise InputError(
            f"there are at least {counted(n_values, 'value')}, past the limit of "
            f"{MAX_DATA_VALUES:,}. Give fewer samples or variables, or their means and covariance."
        )


def _without_thousands_marks(texts: Sequence[str]) -> Sequence[str]:
    """Among whole numbers 1,234 is one too; among decimals it is left to be read as a decimal."""
    # A point is taken for a mark only where some number has two of them.
    marks = _THOUSANDS_OR_POINTS if any(map(_MILLIONS.fullmatch, texts)) else _THOUSANDS
    grouped = {text for text in texts if marks.fullmatch(text.strip())}
    if not grouped:
        return texts
    others = [text.strip() for text in texts if text not in grouped and value_of(text) is not None]
    if not (others and all(map(str.isdigit, others))):
        return texts
    return [re.sub(r"\D", "", text) if text in grouped else text for text in texts]
