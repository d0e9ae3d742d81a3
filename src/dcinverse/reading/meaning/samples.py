"""From a table to samples of ±1 spins, with an account of what was done."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dcinverse.base.errors import InputError, listing
from dcinverse.base.model import Floats, Samples, Spins
from dcinverse.base.text import counted
from dcinverse.reading.dataset import Dataset
from dcinverse.reading.headings import is_count_heading, is_label_heading
from dcinverse.reading.meaning.coding import Coding, code
from dcinverse.reading.meaning.design import design_of, sources_of
from dcinverse.reading.meaning.roles import (
    describes_rows,
    evident_counts,
    repeating_ids,
    weights_in,
)
from dcinverse.reading.meaning.selection import find_columns, given_names, selected
from dcinverse.reading.options import ReadOptions, remedy
from dcinverse.reading.table import Column, Table

_BLOCK_VALUES = 2**17


def samples_of(table: Table, options: ReadOptions, weights: Any, numbered: bool) -> Dataset:
    """The dataset's summary lacks its opening words, which name the source."""
    names = given_names(options)
    columns = _prepared(table, names, options)
    kept = [columns[j] for j in selected([c.name for c in columns], options, numbered)]
    sources = sources_of(
        replace(table, columns=[replace(c, missing=frozenset()) for c in columns]),
        options,
        numbered,
    )
    design = design_of(sources, table, table.n_rows)
    taken = {column.number for group in sources.values() for column in group}
    columns, kept = ([c for c in group if c.number not in taken] for group in (columns, kept))
    dropped = set() if options.columns else set(columns) - set(kept)
    counts = _counts_column(_prepared(table, names, options), kept, options, numbered)
    kept = [column for column in kept if not counts or column.number != counts.number]
    if plain := _plain_spins(table, kept, options):
        spins, coding = plain[0], Coding(notes=[plain[1]])
    else:
        coding = _coded(kept, table, options)
        kept, spins = list(coding.spins), _side_by_side(list(coding.spins.values()))
    row_weights = _weights(weights, weights_in(counts, table, options) if counts else None, table)
    samples = Samples(spins, _scaled(row_weights, options))
    notes, final = [*coding.notes, *table.notes], _final_names(kept, names, len(table.columns))
    notes += design.notes
    if counts:
        notes.append(f"{counted(table.n_rows, 'row')} counted by column {counts.name}")
    if options.min_count:
        samples, final = _without_rare(samples, final, options.min_count, notes)
    if aside := coding.aside | dict.fromkeys(dropped, "as asked"):
        ordered = sorted(aside, key=lambda column: column.number)
        reasons = (f"{c.heading or f'column {c.number}'} ({aside[c]})" for c in ordered)
        notes.append(f"set aside {listing(reasons)}")
    fitted = set(kept)
    repeats = [] if "cluster" in sources else repeating_ids(c for c in columns if c not in fitted)
    warnings = (*table.warnings, *coding.warnings, *repeats)
    return Dataset(samples, final, "; ".join(notes), warnings, **design.fields)


def _prepared(table: Table, names: Sequence[str], options: ReadOptions) -> list[Column]:
    columns = list(table.columns)
    if len(names) == len(columns):
        columns = [replace(c, heading=name) for c, name in zip(columns, names, strict=True)]
    if codes := options.missing_values:
        columns = [replace(column, missing=codes) for column in columns]
    return columns


def _counts_column(
    columns: Sequence[Column], kept: Sequence[Column], options: ReadOptions, numbered: bool
) -> Column | None:
    if options.counts is None:
        return None if options.columns else evident_counts(kept)
    found = find_columns([options.counts], [column.name for column in columns], numbered)
    if len(found) > 1:
        raise InputError(f"counts must be one column, but {options.counts!r} is {len(found)}.")
    # A code for missing values, such as 0 or 9, is a count like any other.
    return replace(columns[found[0]], missing=frozenset())


def _coded(columns: Sequence[Column], table: Table, options: ReadOptions) -> Coding:
    """The coding of the columns that are neither empty nor ids or labels."""
    filled = [column for column in columns if column.n_present]
    reasons = {c: None if options.columns else describes_rows(c, filled, options) for c in filled}
    coding = code([column for column in filled if not reasons[column]], table, options)
    coding.aside |= {column: reason for column, reason in reasons.items() if reason}
    if empty := [c for c in columns if not c.n_present and _is_real(c, table, filled)]:
        coding.aside |= dict.fromkeys(empty, "empty")
        names = listing(column.name for column in empty)
        coding.warnings.append(f"Columns with no values were left out: {names}.")
    return coding


def _is_real(empty: Column, table: Table, variables: Sequence[Column]) -> bool:
    """Whether an empty column is a lost variable, and not a margin or a trailing delimiter."""
    numbers = [column.number for column in variables]
    return bool(empty.heading) or table.lines is None or min(numbers) < empty.number < max(numbers)


def _plain_spins(
    table: Table, columns: Sequence[Column], options: ReadOptions
) -> tuple[Spins, str] | None:
    """The short way, for an array that holds only 0 and 1, or only -1 and 1."""
    if table.matrix is None or options.missing or options.positive or options.threshold is not None:
        return None
    if not columns or any(
        is_label_heading(c.heading) or is_count_heading(c.heading) for c in columns if c.heading
    ):
        return None
    indices = [column.number - 1 for column in columns]
    chosen: Any = slice(None) if indices == list(range(table.matrix.shape[1])) else indices
    spins = np.empty((table.n_rows, len(columns)), np.int8)
    low = None
    for rows in _blocks(spins):
        block = table.matrix[rows, chosen]
        up = block == 1
        if n_down := up.size - np.count_nonzero(up):
            low = float(block.min()) if low is None else low
            if low not in (0, -1) or np.count_nonzero(block == int(low)) != n_down:
                return None
        np.subtract(up, ~up, out=spins[rows], dtype=np.int8)
    words = ("true", "false") if table.matrix.dtype == bool else ("1", f"{low or 0:g}")
    return spins, "{} became +1 and {} became -1".format(*words)


def _side_by_side(columns: Sequence[Spins]) -> Spins:
    spins = np.empty((len(columns[0]), len(columns)), np.int8)
    for rows in _blocks(spins, least=2048):
        spins[rows] = np.array([column[rows] for column in columns]).T
    return spins


def _blocks(matrix: NDArray[Any], least: int = 1) -> list[slice]:
    step = max(_BLOCK_VALUES // matrix.shape[1], least)
    return [slice(start, start + step) for start in range(0, len(matrix), step)]


def _weights(given: Any, counts: Floats | None, table: Table) -> Floats | None:
    if given is None:
        return counts
    try:
        weights = np.array(given, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(
            f"weights must be numbers. To name a column, give it as in {remedy('counts', 'n')}."
        ) from None
    if weights.shape != (table.n_rows,):
        raise InputError(
            f"weights must have a number for each of {table.n_rows:,} rows, not the shape "
            f"{weights.shape}."
        )
    if (bad := ~(np.isfinite(weights) & (weights >= 0))).any():
        index = int(bad.argmax())
        raise InputError(f"weights must be finite and not negative; [{index}] is {weights[index]}.")
    return weights if counts is None else weights * counts


def _scaled(weights: Floats | None, options: ReadOptions) -> Floats | None:
    if options.n_samples is not None and (weights is None or np.isinf(options.n_samples)):
        raise InputError(
            "n_samples is for moments, or, if finite, for rows with counts or weights."
        )
    if weights is None:
        return None
    if not (total := weights.sum()):
        raise InputError("every row has a count or weight of zero.")
    if options.n_samples is not None:
        return weights * (options.n_samples / total)
    if total < 1.5 and len(weights) > 1:
        raise InputError(
            f"a weight is a number of samples, and these add up to {total:.3g}. Say how many "
            f"samples they stand for, as in {remedy('n_samples', len(weights))}."
        )
    return weights


def _final_names(columns: Sequence[Column], names: Sequence[str], width: int) -> tuple[str, ...]:
    if len(names) == len(columns) != width:
        return tuple(names)
    if names and len(names) != width:
        raise InputError(
            f"names has {counted(len(names), 'name')} ({listing(names, 3)}), but there are "
            f"{counted(len(columns), 'variable')}."
        )
    return tuple(column.name for column in columns)


def _without_rare(
    samples: Samples, names: Sequence[str], least: int, notes: list[str]
) -> tuple[Samples, tuple[str, ...]]:
    weights = np.ones(len(samples.spins)) if samples.weights is None else samples.weights
    ups, downs = (
        sum(weights[rows] @ (samples.spins[rows] == sign) for rows in _blocks(samples.spins))
        for sign in (1, -1)
    )
    common = np.minimum(ups, downs) >= least
    if not common.any():
        raise InputError(f"no variable takes each of its values {least} times; lower min_count.")
    if rare := [name for name, keep in zip(names, common, strict=True) if not keep]:
        notes.append(f"set aside {listing(rare)} (a value seen fewer than {least} times)")
    kept = tuple(name for name, keep in zip(names, common, strict=True) if keep)
    return Samples(samples.spins.compress(common, axis=1), samples.weights), kept
