"""The user's names for the columns, and the user's choice among them."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TypeVar

from dcinverse.base.errors import InputError, suggestion
from dcinverse.reading.formats.decoding import Lines
from dcinverse.reading.formats.sources import opened
from dcinverse.reading.options import ReadOptions, split_words
from dcinverse.reading.table import Column

T = TypeVar("T")


def given_names(options: ReadOptions) -> list[str]:
    """The names in the option `names`, or in the file that it names."""
    if len(options.names) != 1:
        return list(options.names)
    (word,) = options.names
    if len(word) > 4000 or ("," in word and not _exists(word)):
        return split_words([word])
    if not (_exists(word) or re.search(r"/|\.(txt|csv|tsv|dat)$", word)):
        return [word]
    with opened(word) as file:
        names = [line.strip() for line in Lines(file, options.encoding) if line.strip()]
    if len(names) == 1:
        names = re.split(r"\s*[\t,;]\s*", names[0])
    return [name[1:-1] if re.fullmatch('".*"', name) else name for name in names]


def selected(names: Sequence[str], options: ReadOptions, numbered: bool) -> list[int]:
    """The indices that `columns` and `drop` leave, in the order of `columns`."""
    return _kept(range(len(names)), partial(find_columns, names=names, numbered=numbered), options)


def selected_columns(
    columns: Sequence[Column], options: ReadOptions, numbered: bool
) -> list[Column]:
    """The same for columns, where the name or number of a question stands for all its choices."""
    sources = {c.number: c.origin[0] if c.origin else c.name for c in columns}
    choices = {column.name: column for column in columns if column.origin}

    def find(words: Sequence[str]) -> list[Column]:
        found = []
        for word in split_words(words, [*choices, *sources.values()]):
            places = [] if word in choices else find_columns([word], names, numbered)
            found += [c for j in places for c in members[j + 1]] or [choices[word]]
        return list(dict.fromkeys(found))

    names = list(sources.values())
    members: dict[int, list[Column]] = {}
    for column in columns:
        members.setdefault(column.number, []).append(column)
    if not choices:
        return [columns[j] for j in selected(names, options, numbered)]
    return _kept(columns, find, options)


def _kept(
    everything: Sequence[T], find: Callable[[Sequence[str]], list[T]], options: ReadOptions
) -> list[T]:
    wanted, dropped = find(options.columns) or everything, set(find(options.drop))
    if not (kept := [item for item in wanted if item not in dropped]):
        raise InputError("the options columns and drop leave no column to fit.")
    return kept


def find_columns(words: Sequence[str], names: Sequence[str], numbered: bool) -> list[int]:
    """The indices of columns given by name, by number from 1, or as a range `first:last`.

    Numbers are allowed only if `numbered`: beside an array they would be taken to count from 0.
    """
    places: dict[str, list[int]] = {}
    for index, name in enumerate(names):
        places.setdefault(name, []).append(index)

    def find(word: str) -> list[int]:
        if word in places:
            return places[word]
        if word.isdecimal() and numbered and 1 <= int(word) <= len(names):
            return [int(word) - 1]
        if word.isdecimal():
            counting = f"numbered from 1 to {len(names)}" if numbered else "chosen by name"
            raise InputError(
                f"there is no column {word}: columns are {counting}, and are called "
                f"{names[0]} to {names[-1]}."
            )
        if ends := re.fullmatch(r"(.+):(.+)", word) or re.fullmatch(r"(\d+)-(\d+)", word):
            first, last = sorted([find(ends[1])[0], find(ends[2])[-1]])
            return list(range(first, last + 1))
        alike = [name for name in places if name.casefold() == word.casefold()]
        if len(alike) != 1:
            raise InputError(f"there is no column {word!r}. {suggestion(word, places)}")
        return places[alike[0]]

    return list(dict.fromkeys(index for word in split_words(words, places) for index in find(word)))


def _exists(word: str) -> bool:
    try:
        return Path(word).expanduser().is_file()
    except (OSError, RuntimeError):
        return False
