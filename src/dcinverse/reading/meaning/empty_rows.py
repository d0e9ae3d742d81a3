"""Rows with nothing in them. Where empty means "no" they are samples, and often the commonest."""

from collections.abc import Mapping, Sequence

import numpy as np

from dcinverse.base.errors import InputError
from dcinverse.base.model import Integers, Spins
from dcinverse.base.text import counted
from dcinverse.reading.meaning.codes import Code
from dcinverse.reading.options import ReadOptions, remedy
from dcinverse.reading.table import ABSENT, Column, Table

_FEW = 2
_IMPROBABLE = 1e-6


def with_empty_rows(
    spins: Spins,
    table: Table,
    codes: Mapping[Column, Code],
    others: Sequence[Column],
    options: ReadOptions,
    notes: list[str],
    warnings: list[str],
) -> Spins:
    """`others` are the columns that are not variables. Beside ids, an empty row is no sample."""
    if table.lines is None or not table.blank_lines or options.empty_rows is False:
        return spins
    places = np.searchsorted(table.lines, table.blank_lines)
    means_no = all(code.blank_is_minus or column.listed for column, code in codes.items())
    has_ids = any(c.n_present == table.n_rows and c.n_distinct > 1 and not c.listed for c in others)
    if options.empty_rows and not means_no:
        raise InputError("empty_rows is for ticks and lists, in which an empty cell means absent.")
    if not (
        options.empty_rows or (means_no and not has_ids and _are_samples(table, places, warnings))
    ):
        return spins
    notes.append(f"{counted(len(places), 'empty row')} kept, with nothing present")
    nothing = np.array([1 if ABSENT in code.plus else -1 for code in codes.values()], np.int8)
    return np.insert(spins, places, nothing, axis=0)


def _are_samples(table: Table, places: Integers, warnings: list[str]) -> bool:
    runs = np.bincount(places, minlength=table.n_rows + 1)
    between, last = runs[1:-1], int(runs[-1])
    choice = (
        f"If each is a sample in which nothing is present, give {remedy('empty_rows', True)}; "
        f"if not, give {remedy('empty_rows', False)}."
    )
    if len(between) > 10 and between.all():
        if (between == 1).all():
            warnings.append(f"Every other line is empty, and those were skipped. {choice}")
            return False
        raise InputError(f"an empty line follows every other, as in double spacing. {choice}")
    if table.columns[0].listed and not between.any() and len(places) <= _FEW and table.n_rows > 10:
        warnings.append(
            f"{counted(len(places), 'empty row')} around the data went unused. {choice}"
        )
        return False
    share = (len(places) - last + 1) / (len(places) - last + table.n_rows + 2)
    if last > _FEW and share**last < _IMPROBABLE:
        raise InputError(
            f"the last {last:,} rows, from line {table.blank_lines[-last]}, are empty, and may be "
            f"mere padding. If they are, and other empty rows are samples, remove them. {choice}"
        )
    if last:
        warnings.append(
            f"The data end with {counted(last, 'empty row')}. Like the other empty rows, they "
            f"count as samples with nothing present: remove any that are not. To skip all empty "
            f"rows, give {remedy('empty_rows', False)}."
        )
    return True
