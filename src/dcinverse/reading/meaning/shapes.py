"""Tables whose rows are not samples: unfold those that can be, and refuse the others."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import permutations

import numpy as np

from dcinverse.base.errors import InputError
from dcinverse.reading.headings import (
    is_label_heading,
    is_occasion_heading,
    is_owner_heading,
    is_value_heading,
    is_variable_heading,
    plain_heading,
)
from dcinverse.reading.meaning.long_tables import is_maf, mutations, widened
from dcinverse.reading.meaning.spikes import binned, spike_columns
from dcinverse.reading.options import ReadOptions, remedy
from dcinverse.reading.sense import sense
from dcinverse.reading.table import Column, Table

_INSIST = f"If each row really is a sample, give {remedy('as_is', True)}."
_CORNER = 500
_WIDEST_LONG_TABLE = 30
_ENDS = [["source", "target"], ["from", "to"], ["node1", "node2"], ["node 1", "node 2"]]


def unfolded(table: Table, options: ReadOptions, numbered: bool) -> Table:
    """The table with a row for each sample."""
    if options.bin is not None:
        return binned(table, options, numbered)
    if options.long:
        return widened(table, options, numbered)
    if options.as_is or table.columns[0].listed:
        return table
    if is_maf(table):
        return mutations(table, options, numbered)
    _refuse_square(table)
    if len(table.columns) <= _WIDEST_LONG_TABLE and not (options.columns or options.counts):
        _refuse_edges(table)
        _refuse_spikes(table)
        _refuse_long(table)
    return table


def _refuse_square(table: Table) -> None:
    n = table.n_rows
    if not 3 <= n <= len(table.columns) <= n + 3:
        return
    # Row names, remarks and margins are no part of the matrix.
    columns = [c for c in table.columns if c.mostly_numbers or _is_cells(c)]
    labels = [column for column in table.columns[:2] if column.n_distinct == n]
    labels = [c for c in table.columns if c.words and c.n_distinct == n] or labels
    names = table.row_names
    if labels and len(table.columns) > n:
        worded = labels[0].as_texts()
        names = [(worded.texts or ())[k] for k in worded.cells]
    places = {_key(column.heading): column for column in columns if column.heading}
    same_names = len(set(map(_key, names)) & places.keys()) == n
    columns = [places[_key(name)] for name in names] if same_names else columns[-n:]
    if len(columns) < n:
        return
    corner = np.array([column.numbers()[:_CORNER] for column in columns[:_CORNER]])
    apart = ~np.eye(len(corner), dtype=bool)
    both = apart & ~np.isnan(corner) & ~np.isnan(corner.T)
    values, diagonal = corner[apart & ~np.isnan(corner)], corner.diagonal()
    # The chance that two values agree, were they samples.
    chance = ((np.unique(values, return_counts=True)[1] / max(values.size, 1)) ** 2).sum()
    mirrored = np.allclose(corner[both], corner.T[both]) and chance ** (both.sum() / 2) < 1e-4
    loopless = values.size and not diagonal.any() and (values == 0).mean() ** len(corner) < 1e-5
    halves = [np.nan_to_num(half) for half in (np.tril(corner, -1), np.triu(corner, 1))]
    fewer, more = sorted(map(np.count_nonzero, halves))
    triangular = not fewer and more > 14
    if not (same_names or mirrored or loopless or triangular):
        return
    if (
        (values % 1).any()
        and np.abs(values).max() <= 1
        and ((diagonal == 1) | np.isnan(diagonal)).all()
    ):
        raise InputError(
            f"these are the correlations of {n:,} variables, not samples. Correlations alone do "
            "not settle a model: give the samples, or else a row of the variables' means and then "
            f"their covariance, with the number of samples, as in {remedy('n_samples', 1000)}."
        )
    if (values % 1).any():
        raise InputError(
            f"this {n:,} × {n:,} table looks like a covariance or a weighted network, not samples. "
            f"A covariance needs a row of means above it, and {remedy('n_samples', 1000)} or the "
            f"like. {_INSIST}"
        )
    raise InputError(
        f"this {n:,} × {n:,} table looks like a network (an adjacency matrix), not samples. "
        f"dcinverse infers a network from observations of its nodes, one in each row. {_INSIST}"
    )


def _is_cells(column: Column) -> bool:
    """Whether a named column is empty, or holds words such as TRUE and FALSE."""
    return bool(column.heading) and all(map(sense, column.tally))


def _key(name: str) -> str:
    """R puts an X before a column's name that is a number, and points for spaces."""
    return plain_heading(name).removeprefix("x")


def _refuse_edges(table: Table) -> None:
    ends = table.columns[:2]
    if [plain_heading(c.heading) for c in ends] in _ENDS and all(c.n_distinct > 2 for c in ends):
        raise InputError(f"this looks like a network (a list of edges), not samples. {_INSIST}")


def _refuse_spikes(table: Table) -> None:
    found = spike_columns(table)
    if not found or sum(column.n_distinct == 2 for column in table.columns) > 1:
        return
    times, units = found
    fractional = (times.numbers() % 1).any()
    named = is_variable_heading(units.heading) and len(table.columns) <= 4
    numbered = units.n_distinct > 2 and all(re.search(r"\d", word) for word in units.words)
    if (fractional and (named or numbered)) or (named and len(table.columns) == 2):
        raise InputError(
            f"these look like spike times ({times.name}) of {units.n_distinct:,} units "
            f"({units.name}). Give the width of a time bin in seconds, as in "
            f"{remedy('bin', 0.02)}. {_INSIST}"
        )


def _refuse_long(table: Table) -> None:
    columns = [column for column in table.columns if column.n_distinct > 1]
    codings = Counter(frozenset(column.tally) for column in columns if column.n_distinct == 2)
    if table.n_rows < 6 or max(codings.values(), default=0) > 4:
        return
    keys = [c for c in columns if c.n_present == table.n_rows and c.n_distinct < 0.9 * table.n_rows]
    pairs = sorted(
        (pair for pair in permutations(keys, 2) if pair[0].n_distinct > 2),
        key=lambda pair: (-_named(*pair), -pair[0].n_distinct),
    )
    for sample, variable in pairs:
        if (values := _values_if_long(sample, variable, columns, table.n_rows)) is None:
            continue
        names = [column.name for column in (sample, variable, *values[:1])]
        raise InputError(
            f"this looks like a long table, with a row for each {names[0]} and {names[1]}. Name "
            "the columns of the sample, the variable and any value, as in "
            f"{remedy('long', ','.join(names))}. {_INSIST}"
        )


def _named(sample: Column, variable: Column) -> int:
    owner = is_owner_heading(sample.heading) or is_label_heading(sample.heading)
    return (owner and not is_variable_heading(sample.heading)) + is_variable_heading(
        variable.heading
    )


def _values_if_long(
    sample: Column, variable: Column, columns: Sequence[Column], n_rows: int
) -> list[Column] | None:
    """The columns that may hold the values, best first, if these two are a long table's keys."""
    density = n_rows / (sample.n_distinct * variable.n_distinct)
    named = is_variable_heading(variable.heading)
    worded = bool(variable.words) and not is_occasion_heading(variable.heading)
    if variable.n_distinct == 2 and not named:
        return None
    if density > (4 if named else 1.05) or not (
        density > 0.5 or named or (worded and sample.words)
    ):
        return None
    first, second = _codes(sample), _codes(variable)
    # Repeated waves of the same items are still a long table.
    if _n_pairs(first, second) < 0.95 * n_rows and _named(sample, variable) < 2:
        return None
    free = [
        column
        for column in columns
        if column not in (sample, variable)
        and _n_pairs(first, cells := _codes(column)) > first.max() + 1
        and _n_pairs(second, cells) > second.max() + 1
    ]
    n_binary = sum(column.n_distinct == 2 for column in free)
    most = 1 + (_named(sample, variable) == 2 and any(is_value_heading(c.heading) for c in free))
    if len(free) > 1 and not ((named or worded) and len(free) <= 4 and n_binary <= most):
        return None
    # Unless headings say so, a few columns that describe the samples are the variables themselves.
    if not (named or worded or free) or (not named and len(columns) - len(free) > 6):
        return None
    return sorted(
        free, key=lambda c: (c.n_distinct > 2, not is_value_heading(c.heading), c.n_distinct)
    )


def _codes(column: Column) -> np.ndarray:
    return np.unique(column.cells, return_inverse=True)[1]


def _n_pairs(first: np.ndarray, second: np.ndarray) -> int:
    return len(np.unique(first * (second.max() + 1) + second))
