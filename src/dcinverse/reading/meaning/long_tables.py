"""Tables with a row for each sample and variable: item responses, roll calls, mutations."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dcinverse.base.errors import InputError
from dcinverse.base.model import Integers
from dcinverse.base.text import counted
from dcinverse.reading.formats.items import least_count, table_of_presences
from dcinverse.reading.formats.orientation import check_width
from dcinverse.reading.headings import MAF_HEADINGS, plain_heading
from dcinverse.reading.meaning.design import column_words
from dcinverse.reading.meaning.exports import with_known_labels
from dcinverse.reading.meaning.keys import Keys, in_order_of_appearance, keys_of, sorted_keys
from dcinverse.reading.meaning.selection import find_columns
from dcinverse.reading.options import PER_ROW, ReadOptions, remedy, split_words
from dcinverse.reading.table import Column, Table, check_size

# The classes of a MAF that leave the protein as it was.
_SILENT = {"silent", "intron", "igr", "rna", "lincrna", "targeted_region"}
_SILENT |= {f"{end}'{part}" for end in "35" for part in ("utr", "flank")}


def long_columns(table: Table, options: ReadOptions, numbered: bool) -> list[list[Column]]:
    """The columns of each part of the option: one, or several that are joined by +."""
    names = [column.name for column in table.columns]
    parts = []
    for word in split_words(options.long, names):
        try:
            found = find_columns([word] if word in names else word.split("+"), names, numbered)
        except InputError as error:
            raise InputError(f"long: {error}") from None
        parts.append([table.columns[j] for j in found])
    used = [column for part in parts for column in part]
    if (
        len(parts) not in (2, 3)
        or len(set(used)) < len(used)
        or len(parts[-1]) > 1 < len(parts) - 1
    ):
        raise InputError(
            "long names different columns for the sample, the variable and, if there is one, the "
            f"value, as in {remedy('long', 'id,item,answer')}."
        )
    return parts


def widened(table: Table, options: ReadOptions, numbered: bool) -> Table:
    parts = long_columns(table, options, numbered)
    samples = _joint_keys(parts[0], table, "its sample")
    if len(parts) == 2:
        # A row that names no variable still shows that its sample exists.
        named = np.flatnonzero(np.all([c.signs({None: 1}) == 0 for c in parts[1]], axis=0))
        wide = _presences(table, samples, parts[1], named, options)
        wide = replace(wide, warnings=wide.warnings + _value_overlooked(table, parts, wide))
    else:
        wide = _values(table, samples, parts[1], with_known_labels(parts[2][0], options), options)
    return _finished(wide, table, samples, parts, options, numbered)


def is_maf(table: Table) -> bool:
    return set(MAF_HEADINGS) <= {plain_heading(column.heading) for column in table.columns}


def mutations(table: Table, options: ReadOptions, numbered: bool) -> Table:
    """Which genes have a mutation that changes the protein, in each tumour of a MAF."""
    columns = {plain_heading(column.heading): column for column in table.columns}
    sample, gene = (columns[heading] for heading in MAF_HEADINGS)
    samples = keys_of(sample, table, "its sample")
    counts = gene.signs({None: 1, "unknown": 1}) == 0
    notes = []
    if (kind := columns.get("variant classification")) and (
        silent := kind.signs(dict.fromkeys(_SILENT, 1)) > 0
    ).any():
        counts &= ~silent
        notes.append(f"left out {counted(int(silent.sum()), 'silent or non-coding mutation')}")
    wide = _presences(table, samples, [gene], np.flatnonzero(counts), options, choose_least=True)
    unseen = (
        "A MAF lists mutations, so samples that have none cannot be seen and are not counted. If "
        "there are many, genes will seem more exclusive than they are."
    )
    wide = replace(wide, notes=(*wide.notes, *notes), warnings=(*wide.warnings, unseen))
    return _finished(wide, table, samples, [[sample], [gene]], options, numbered)


def _joint_keys(columns: Sequence[Column], table: Table, purpose: str, fold: bool = False) -> Keys:
    codes, names = keys_of(columns[0], table, purpose, fold)
    for column in columns[1:]:
        more, words = keys_of(column, table, purpose, fold)
        used, codes = np.unique(codes * len(words) + more, return_inverse=True)
        names = [f"{names[k // len(words)]} {words[k % len(words)]}" for k in used.tolist()]
    return in_order_of_appearance(codes, names)


def _variables(columns: Sequence[Column], table: Table) -> Keys:
    keys = _joint_keys(columns, table, "its variable", fold=True)
    by_order = len(columns) == 1 and (columns[0].levels or not columns[0].words)
    return sorted_keys(keys, columns[0]) if by_order else keys


def _presences(
    table: Table,
    samples: Keys,
    variable: Sequence[Column],
    rows: Integers,
    options: ReadOptions,
    choose_least: bool = False,
) -> Table:
    if not len(rows):
        raise InputError(f"no row names anything that counts in column {variable[0].name}.")
    items, names = _variables([replace(c, cells=c.cells[rows]) for c in variable], table)
    pairs = np.unique(samples[0][rows] * len(names) + items)
    holders, items = np.divmod(pairs, len(names))
    warnings: tuple[str, ...] = ()
    least = least_count(np.bincount(items), len(samples[1]), options) if choose_least else None
    if least:
        options = replace(options, min_count=least)
    if least and least > 1:
        warnings = (
            f"Most of the {len(names):,} genes are mutated once, so only those in at least {least} "
            f"samples were kept. Set another number, as in {remedy('min_count', least + 2)}.",
        )
    wide = table_of_presences(holders, items, len(samples[1]), names, options)
    return replace(wide, warnings=warnings)


def _values(
    table: Table, samples: Keys, variable: Sequence[Column], value: Column, options: ReadOptions
) -> Table:
    codes, names = _variables(variable, table)
    shape = (len(names), len(samples[1]))
    check_width(shape[0], options)
    check_size(shape[0] * shape[1])
    if value.texts is None and value.n_distinct > 250:
        cells, texts, grid = (
            value.cells,
            None,
            np.full(shape, np.nan, np.result_type(value.cells, "f4")),
        )
    else:
        worded = value.as_texts()
        texts = (*(worded.texts or ()), "")
        cells, grid = worded.cells, np.full(shape, len(texts) - 1, np.min_scalar_type(len(texts)))
    grid[codes, samples[0]] = cells
    if (
        row := _first_difference(replace(value, cells=cells, texts=texts), grid[codes, samples[0]])
    ) is not None:
        raise InputError(
            f"sample {samples[1][samples[0][row]]} has different values for {names[codes[row]]}, "
            f"one of them at {table.place(value, row)}. If another column tells them apart, join "
            f"it on with +, as in {remedy('long', 'id+wave,item,answer')}."
        )
    columns = [
        replace(value, number=j + 1, heading=name, cells=grid[j], texts=texts)
        for j, name in enumerate(names)
    ]
    n_absent = grid.size - len(np.unique(codes * shape[1] + samples[0]))
    return Table(columns, notes=(f"{counted(n_absent, 'pair')} with no row",) * bool(n_absent))


def _first_difference(column: Column, other: np.ndarray) -> int | None:
    """The first row in which other cells of the same column have another value."""
    if column.texts is None:
        differs = (column.cells != other) & ~(np.isnan(column.cells) & np.isnan(other))
    else:
        places = {value: place for place, value in enumerate(column.values)}
        same = np.array([places[value] for value in column.values])
        differs = same[column.cells] != same[other]
    return int(differs.argmax()) if differs.any() else None


def _value_overlooked(table: Table, parts: list[list[Column]], wide: Table) -> tuple[str, ...]:
    """Where most pairs have a row, a row hardly means "present"."""
    others = [c for c in table.columns if c.n_distinct > 1 and not any(c in part for part in parts)]
    if not others or table.n_rows < 0.6 * wide.n_rows * len(wide.columns):
        return ()
    words = ["+".join(column.name for column in part) for part in (*parts, others[-1:])]
    return (
        "Each row was taken to mean that its variable is present, and most pairs have a row. If a "
        f"column holds the values, name it too, as in {remedy('long', ','.join(words))}.",
    )


def _finished(
    wide: Table,
    table: Table,
    samples: Keys,
    parts: list[list[Column]],
    options: ReadOptions,
    numbered: bool,
) -> Table:
    """Adds the columns that options name, which must describe whole samples, and the account."""
    names = [column.name for column in table.columns]
    words = (column_words(getattr(options, o), wide.n_rows) for o in (*PER_ROW, "counts"))
    wanted = [word for group in words for word in split_words(group or (), names)]
    variables = {column.name for column in wide.columns}
    first = np.unique(samples[0], return_index=True)[1]
    columns, carried = list(wide.columns), []
    for j in find_columns([word for word in wanted if word not in variables], names, False):
        column = table.columns[j]
        if (row := _first_difference(column, column.cells[first][samples[0]])) is not None:
            raise InputError(
                f"{table.place(column, row)} differs from the other rows of sample "
                f"{samples[1][samples[0][row]]}, so the column does not describe whole samples."
            )
        columns.append(replace(column, number=len(columns) + 1, cells=column.cells[first]))
        carried.append(column)
    roles = {
        c: role
        for part, role in zip(parts, ("samples", "variables", "values"), strict=False)
        for c in part
    }
    return replace(
        wide,
        columns=columns,
        row_names=samples[1],
        notes=(f"a long table of {counted(table.n_rows, 'row')}", *wide.notes, *table.notes),
        warnings=(*table.warnings, *wide.warnings),
        consumed={c.name: roles.get(c, "") for c in table.columns if c not in carried},
    )
