"""Columns whose values name something: a sample, a variable, a cluster or a category."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from dcinverse.base.errors import InputError
from dcinverse.base.model import Integers
from dcinverse.reading.table import LARGEST_EXACT, Column, Table
from dcinverse.reading.values import in_one_spelling, value_of

# A code for each row, and the name of each code.
Keys = tuple[Integers, list[str]]

_WHOLE = re.compile(r"(-?\d+)\.0+")


def keys_of(column: Column, table: Table, purpose: str, fold_case: bool = False) -> Keys:
    """Codes in order of appearance. Unlike answers, the ids 07 and 7, or a1 and A1, differ."""
    if column.n_present < len(column.cells):
        row = int(column.signs({None: 1}).argmax())
        raise InputError(
            f"{table.place(column, row)} has no value, and every row needs one for {purpose}."
        )
    if column.cells.dtype.kind == "f" and float(np.abs(column.cells).max()) >= LARGEST_EXACT:
        raise InputError(
            f"the numbers in column {column.name} are too long to be told apart, as is needed for "
            f"{purpose}. Put a letter in front of each."
        )
    worded = column.as_texts()
    texts = map(str.strip, worded.texts or ())
    cells, names = worded.cells, [m[1] if (m := _WHOLE.fullmatch(t)) else t for t in texts]
    if fold_case:
        times: Counter[str] = Counter()
        for name, number in zip(names, np.bincount(cells).tolist(), strict=False):
            times[name] += number
        usual = in_one_spelling(times)
        names = [usual.get(name, name) for name in names]
    places = {name: place for place, name in enumerate(names)}
    return in_order_of_appearance(np.array([places[name] for name in names])[cells], names)


def in_order_of_appearance(cells: Integers, names: Sequence[str]) -> Keys:
    used, first, codes = np.unique(cells, return_index=True, return_inverse=True)
    return reordered((codes, [names[code] for code in used]), np.argsort(first).tolist())


def sorted_keys(keys: Keys, column: Column) -> Keys:
    """In the order that the file declares, or else by size or the alphabet; under their labels."""
    declared = {level: place for place, level in enumerate(column.levels)}
    values = [value_of(name) for name in keys[1]]
    ranks = [(declared.get(v, len(declared)), isinstance(v, str), v) for v in values]
    names = [column.labels.get(v, name) for v, name in zip(values, keys[1], strict=True)]
    names = names if len(set(names)) == len(names) else keys[1]
    return reordered((keys[0], names), sorted(range(len(names)), key=ranks.__getitem__))


def reordered(keys: Keys, order: Sequence[int]) -> Keys:
    return np.argsort(order)[keys[0]], [keys[1][code] for code in order]
