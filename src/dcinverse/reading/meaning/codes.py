"""How one column becomes spins."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from dcinverse.base.model import Spins
from dcinverse.reading.table import Column
from dcinverse.reading.values import Value, text_of, value_of


@dataclass(frozen=True)
class Code:
    """The values in `plus` become +1 and those in `minus` -1, unless there is a `threshold`.

    With `blank_is_minus` an empty cell is not missing, and with `any_entry` every word is +1.
    Ratings and categories have `levels` instead, each of which becomes its place, from 1.
    """

    why: str
    plus: tuple[Value, ...] = ()
    minus: tuple[Value, ...] = ()
    threshold: float | None = None
    blank_is_minus: bool = False
    any_entry: bool = False
    levels: tuple[Value, ...] = ()

    def spins(self, column: Column, na_is_blank: bool) -> Spins:
        if self.levels:
            return column.signs({value: place for place, value in enumerate(self.levels, 1)})
        if self.threshold is not None:
            # Rounded as the data were, so that a float32 0.1 is not above 0.1.
            single = column.cells.dtype == np.float32
            cut = float(np.float32(self.threshold)) if single else self.threshold
            numbers = column.numbers()
            return (numbers > cut).astype(np.int8) - (numbers <= cut)
        plus = [*column.words, *column.tally] if self.any_entry else self.plus
        spins = column.signs(dict.fromkeys(plus, 1) | dict.fromkeys(self.minus, -1))
        if self.blank_is_minus:
            spins[column.blanks(na_is_blank)] = -1
        return spins

    def unknown(self, column: Column) -> list[Value]:
        """The column's values for which there is no rule."""
        if self.threshold is not None:
            return list(column.words)
        if self.any_entry:
            return [] if column.words else [v for v in column.tally if v not in self.minus]
        return [
            value for value in column.tally if value not in self.plus + self.minus + self.levels
        ]

    def as_json(self, spellings: Mapping[Value, str]) -> dict[str, Any]:
        def plain(value: Value) -> Any:
            if value in spellings or not (isinstance(value, float) and math.isfinite(value)):
                return spellings.get(value, text_of(value))
            return int(value) if value.is_integer() else value

        if self.levels:
            return {"why": self.why, "levels": list(map(plain, self.levels))}
        minus = [*map(plain, self.minus), *[""] * self.blank_is_minus]
        entry: dict[str, Any] = {
            "why": self.why,
            "plus": list(map(plain, self.plus)),
            "minus": minus,
        }
        if self.threshold is not None:
            entry["threshold"] = self.threshold
        return entry | ({"any_entry": True} if self.any_entry else {})

    @classmethod
    def from_json(cls, entry: Mapping[str, Any]) -> "Code":
        if "levels" in entry:
            return cls(entry["why"], levels=tuple(value_of(str(v)) for v in entry["levels"]))
        plus, minus = (
            tuple(value_of(str(value)) for value in entry[side] if value != "")
            for side in ("plus", "minus")
        )
        blank, any_entry = "" in entry["minus"], entry.get("any_entry", False)
        return cls(entry["why"], plus, minus, entry.get("threshold"), blank, any_entry)


def spellings_in(columns: Iterable[Column]) -> dict[Value, str]:
    """Each word as the source first writes it."""
    spellings: dict[Value, str] = {}
    for column in columns:
        for word in column.words[:100]:
            if word not in spellings:
                spellings[word] = column.spelling(word)
    return spellings
