"""Find the data, and the names that go with them, among the arrays of a file."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from math import prod
from typing import Any

import numpy as np

from dcinverse.base.errors import InputError
from dcinverse.base.limits import MAX_SPINS
from dcinverse.reading.dataset import Dataset
from dcinverse.reading.formats.arrays import as_text, table_of_object
from dcinverse.reading.formats.choosing import choose
from dcinverse.reading.formats.moments import moments_among
from dcinverse.reading.formats.orientation import spin_axis
from dcinverse.reading.options import ReadOptions
from dcinverse.reading.table import Table

_NAMES = re.compile(r"(?!row|sample|obs)\w*(names|labels)|columns|variables|genes")


@dataclass(frozen=True)
class Entry:
    """An array whose shape is known before it is loaded, and any names along each of its axes."""

    shape: tuple[int, ...]
    load: Callable[[], Any]
    is_table: bool = False
    axis_names: Sequence[Sequence[str]] = ()


def read_entries(
    entries: Mapping[str, Entry], options: ReadOptions, matlab: bool = False
) -> Table | Dataset:
    loaders = {name: entry.load for name, entry in entries.items()}
    if options.variable is None and (moments := moments_among(loaders, options)):
        names = next(_lists_of_names(entries, moments.data.n_spins), ())
        return replace(moments, names=tuple(names) or moments.names)
    by_size = sorted(entries, key=lambda name: -prod(entries[name].shape))
    tables = [n for n in by_size if entries[n].is_table or sum(k > 1 for k in entries[n].shape) > 1]
    shapes = {name: " × ".join(map(str, entry.shape)) for name, entry in entries.items()}
    name = choose(shapes, tables or by_size, options)
    entry, shape = entries[name], entries[name].shape
    # MATLAB's toolboxes keep variables in rows, and so many columns could not be variables.
    if matlab and options.transpose is None and len(shape) == 2 and shape[1] > MAX_SPINS:
        options = replace(options, transpose=shape[1] > 10 * shape[0])
    headings: Sequence[str] = ()
    if len(shape) > 1:
        axis = spin_axis(shape, options)
        headings = entry.axis_names[axis] if entry.axis_names else ()
        headings = headings or next(_lists_of_names(entries, shape[axis]), ())
    table = _table(entry.load(), options, headings)
    if len(entry.axis_names) == 2 and shape[0] == shape[1]:
        table = replace(table, row_names=entry.axis_names[1 - axis])
    return replace(table, notes=(f"variable {name}", *table.notes)) if name else table


def _table(data: Any, options: ReadOptions, headings: Sequence[str]) -> Table:
    if isinstance(data, Table):
        return data
    loose = isinstance(data, np.ndarray) and data.dtype == object
    if loose and any(isinstance(item, np.ndarray) for item in data.flat):
        raise InputError("the variable is a cell array. Save the data as one matrix.")
    return table_of_object(data, options, headings)


def _lists_of_names(entries: Mapping[str, Entry], n_names: int) -> Iterator[list[str]]:
    """The entries called `names` or the like that hold as many texts."""
    for name, entry in entries.items():
        if _NAMES.fullmatch(name.rpartition("/")[2].lower()) and prod(entry.shape) <= MAX_SPINS:
            try:
                items = [np.ravel(item)[0] for item in np.ravel(entry.load())]
            except (InputError, IndexError):
                continue
            if len(items) == n_names and all(isinstance(item, str | bytes) for item in items):
                yield [as_text(item).strip() for item in items]
