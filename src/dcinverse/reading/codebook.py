"""How the reader coded some data, kept so that other rows can be coded the same way.

Reading held-out rows afresh would not do: they have their own median, and may lack a value.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dcinverse.base.errors import InputError, listing
from dcinverse.base.model import Floats, Moments, Samples, Spins
from dcinverse.reading.formats.arrays import table_of_object
from dcinverse.reading.formats.sources import is_file
from dcinverse.reading.options import ReadOptions
from dcinverse.reading.reader import read
from dcinverse.reading.table import Column
from dcinverse.reading.values import Value, text_of

Rule = dict[Value, int]


@dataclass(frozen=True, eq=False)
class Codebook:
    """For each variable: its place among the `headings`, its rule or threshold, and its mean."""

    options: ReadOptions
    headings: list[str]
    places: list[int]
    codes: list[Rule | float]
    means: Floats

    @classmethod
    def of(cls, data: Any, options: ReadOptions) -> "Codebook":
        columns, dataset = _columns(data, options), read(data, options)
        assert isinstance(dataset.data, Samples)
        spins = dataset.data.spins
        # The variables are the columns in order, less those that were set aside.
        remaining = iter(enumerate(columns))
        places = [next(j for j, c in remaining if c.name == name) for name in dataset.names]
        codes = [_code(columns[j], spins[:, i], options.threshold) for i, j in enumerate(places)]
        # A column that was constant here borrows its other value from the rest.
        shared = {v: sign for code in codes if isinstance(code, dict) for v, sign in code.items()}
        codes = [shared | code if isinstance(code, dict) else code for code in codes]
        means = spins.sum(axis=0) / np.maximum(np.count_nonzero(spins, axis=0), 1)
        return cls(options, [column.heading for column in columns], places, codes, means)

    def encode(self, data: Any) -> Spins:
        """Spins, with 0 for a missing value."""
        columns = self._aligned(_columns(data, self.options))
        pairs = zip(self.places, self.codes, strict=True)
        return np.column_stack([_coded(columns[place], code) for place, code in pairs])

    def decode(self, spins: Spins) -> np.ndarray:
        """In the data's own two numbers, such as 0 and 1, if it had them; otherwise unchanged."""
        rule = self.codes[0]
        if not isinstance(rule, dict) or any(code != rule for code in self.codes):
            return spins
        numbers = {sign: value for value, sign in rule.items() if isinstance(value, float)}
        if not len(rule) == len(numbers) == 2:
            return spins
        values = np.where(spins > 0, numbers[1], numbers[-1])
        return values.astype(int) if all(map(float.is_integer, numbers.values())) else values

    def _aligned(self, columns: Sequence[Column]) -> Sequence[Column]:
        headings = [column.heading for column in columns]
        if any(headings) and any(self.headings) and headings != self.headings:
            if absent := [name for name in self.headings if name not in headings]:
                raise InputError(
                    f"these columns of the training data are absent: {listing(absent)}."
                )
            return [columns[headings.index(name)] for name in self.headings]
        if len(columns) != len(self.headings):
            raise InputError(
                f"there are {len(columns)} columns, but the training data had {len(self.headings)}."
            )
        return columns


def _columns(data: Any, options: ReadOptions) -> list[Column]:
    if is_file(data) or isinstance(data, Moments | dict):
        raise InputError(
            "IsingEstimator takes an array or a DataFrame with a row for each sample. "
            "For a file or moments, use dcinverse.fit."
        )
    missing = options.missing_values
    return [replace(column, missing=missing) for column in table_of_object(data, options).columns]


def _code(column: Column, spins: Spins, threshold: float | str | None) -> Rule | float:
    if threshold is None or column.words:
        rows = {value: column.signs({value: 1}) > 0 for value in [*column.tally, None]}
        return {value: int(spins[at][0]) for value, at in rows.items() if spins[at].any()}
    numbers = column.numbers()
    if isinstance(threshold, str):
        threshold = float(np.nanmedian(numbers) if threshold == "median" else np.nanmean(numbers))
    # Whatever the reader did about ties and rounding, the cut falls where its spins change.
    lowest = numbers[spins < 0].max(initial=-np.inf)
    highest = np.nextafter(numbers[spins > 0].min(initial=np.inf), -np.inf)
    return float(np.clip(threshold, lowest, highest))


def _coded(column: Column, code: Rule | float) -> Spins:
    unknown = [v for v in column.tally if v not in code] if isinstance(code, dict) else column.words
    if unknown:
        raise InputError(
            f"column {column.name} holds {listing(map(text_of, unknown))}, which the training data "
            "did not. Code both in the same way."
        )
    if isinstance(code, dict):
        return column.signs(code)
    numbers = column.numbers()
    return (numbers > code).astype(np.int8) - (numbers <= code)
