"""Cells that list several choices, such as `Sleep;Low mood`, as a variable for each choice."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from dcinverse.reading.headings import is_label_heading, is_remark_heading
from dcinverse.reading.meaning.presence import blank_share, holds_alterations
from dcinverse.reading.sense import is_non_answer
from dcinverse.reading.table import ABSENT, PRESENT, Column, check_size
from dcinverse.reading.values import SEPARATORS, folded, value_of

_MOST_CHOICES = 300
_CELLS_JUDGED = 2000
_NONE = re.compile(r"(none|nothing|neither)( of .*)?")


def separators_in(columns: Sequence[Column]) -> dict[Column, str]:
    """The columns that list choices, and what separates the choices in each."""
    found = {c: mark for c in columns if len(c.words) > 1 and (mark := _separator(c))}
    choices = {c: {p for word in c.words[:50] for p in _parts(word, found[c])} for c in found}
    times = Counter(choice for parts in choices.values() for choice in parts)
    # The same few words in many, mostly empty columns are kinds of entry, as in an oncoprint.
    return {
        column: mark
        for column, mark in found.items()
        if blank_share(column) < 0.5 or max(map(times.__getitem__, choices[column])) < 3
    }


def with_choices(columns: Sequence[Column], separators: Mapping[Column, str]) -> list[Column]:
    """A choice is named after its question too, where it would not be clear alone."""
    split = {column: _choices(column, mark) for column, mark in separators.items()}
    times = Counter(choice for choices in split.values() for choice in choices)
    times.update(folded(column.name) for column in columns)
    result = []
    for column in columns:
        if column not in split:
            result.append(column)
        for key, (choice, cells) in split.get(column, {}).items():
            clear = times[key] == 1 and isinstance(value_of(choice), str)
            name = choice if clear else f"{column.name}: {choice}"
            origin = (column.name, separators[column], choice)
            texts = (ABSENT, PRESENT, "NA")
            result.append(Column(column.number, name, cells, texts, listed=True, origin=origin))
    return result


def _choices(column: Column, separator: str) -> dict[str, tuple[str, np.ndarray]]:
    """For each choice, in order of appearance: its spelling, and the cells of its variable."""
    texts = column.as_texts()
    missing = texts.signs({None: 1}).astype(bool) & ~texts.blanks(not texts.has_blank_text)
    holders: dict[str, tuple[str, list[int]]] = {}
    accompanied = set()
    for code, (text, value) in enumerate(zip(texts.texts or (), texts.values, strict=True)):
        for part in (parts := _parts(text, separator) if value is not None else []):
            holders.setdefault(folded(part), (part, []))[1].append(code)
            accompanied |= {folded(part)} if parts[1:] else set()
    # "None of these" follows from the other choices, and "prefer not to say" hides them.
    for key in holders.keys() - accompanied:
        if is_non_answer(key):
            missing |= np.isin(texts.cells, holders.pop(key)[1])
        elif _NONE.fullmatch(key):
            del holders[key]
    check_size(len(holders) * len(column.cells))
    return {
        key: (choice, np.where(missing, 2, np.isin(texts.cells, codes)).astype(np.uint8))
        for key, (choice, codes) in holders.items()
    }


def _separator(column: Column) -> str | None:
    """One that cuts the cells into lists of several lengths, whose parts recur in other lists."""
    if is_label_heading(column.heading) or is_remark_heading(column.heading):
        return None
    pairs = zip(column.texts or (), column.values[:_CELLS_JUDGED], strict=False)
    cells = {text.casefold().strip() for text, value in pairs if value is not None}
    for separator in SEPARATORS:
        if not any(separator in cell for cell in cells):
            continue
        lists = {tuple(_parts(cell, separator)) for cell in cells}
        times = Counter(part for parts in lists for part in parts)
        recurring = [number for number in times.values() if number > 1]
        if (
            len(set(map(len, lists))) > 1
            and all(len(set(parts)) == len(parts) for parts in lists)
            and 1 < len(recurring) <= _MOST_CHOICES
            and sum(recurring) >= 0.7 * times.total()
            and not holds_alterations(column)
        ):
            return separator
    return None


def _parts(text: str, separator: str) -> list[str]:
    """A list that Python or JSON wrote, as ['a', 'b'], is one too."""
    parts = text.split(separator)
    if text.startswith("[") and text.endswith("]") and text.count("[") == 1:
        parts = [part.strip(" '\"") for part in text[1:-1].split(separator)]
    return [" ".join(part.split()) for part in parts if part.strip()]
