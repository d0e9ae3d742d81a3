"""What is known of each row besides its answers: cluster, group, weight and covariates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from dcinverse.base.errors import InputError, listing
from dcinverse.base.model import Floats
from dcinverse.base.text import counted
from dcinverse.reading.dataset import Covariates, Groups
from dcinverse.reading.formats.arrays import column_of
from dcinverse.reading.meaning.keys import keys_of, sorted_keys
from dcinverse.reading.meaning.missing_codes import suspect_codes
from dcinverse.reading.meaning.selection import find_columns
from dcinverse.reading.options import PER_ROW, ReadOptions
from dcinverse.reading.sense import by_sense
from dcinverse.reading.table import Column, Table
from dcinverse.reading.values import value_of

# The columns of each option that was given. One that was given as values has the number 0.
Sources = dict[str, list[Column]]

_MOST_LEVELS = 100


@dataclass
class Design:
    """`fields` are those of `Dataset`. `levels` has each covariate's, or None for a number."""

    fields: dict[str, Any] = field(default_factory=dict)
    levels: dict[str, list[str] | None] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def column_words(given: Any, n_rows: int) -> list[str] | None:
    """The columns that an option names, or None if it holds the values themselves."""
    if isinstance(given, str):
        return [given]
    if isinstance(given, tuple) and len(given) < min(n_rows, _MOST_LEVELS):
        return list(map(str, given)) if all(isinstance(w, str | int) for w in given) else None
    return None


def sources_of(table: Table, options: ReadOptions, numbered: bool) -> Sources:
    sources: Sources = {}
    for option in PER_ROW:
        if (given := getattr(options, option)) is None:
            continue
        if (words := column_words(given, table.n_rows)) is None:
            sources[option] = _given_columns(given, option)
        else:
            try:
                found = find_columns(words, [column.name for column in table.columns], numbered)
            except InputError as error:
                raise InputError(f"{option}: {error}") from None
            sources[option] = [table.columns[j] for j in found]
        if option != "covariates" and len(sources[option]) != 1:
            raise InputError(f"{option} must be one column, not {len(sources[option])}.")
    return sources


def design_of(sources: Sources, table: Table, n_rows: int, options: ReadOptions) -> Design:
    for option, columns in sources.items():
        if wrong := next((len(c.cells) for c in columns if len(c.cells) != n_rows), None):
            raise InputError(
                f"{option} has {counted(wrong, 'value')}, and the data {counted(n_rows, 'row')}."
            )
    design = Design()
    for column in sources.get("cluster", []):
        codes, labels = keys_of(column, table, "cluster")
        _require_variety(column, "cluster")
        design.fields |= {"clusters": codes, "cluster_labels": tuple(labels)}
        design.notes.append(f"{counted(len(labels), 'cluster')} by {column.name}")
    for column in sources.get("group", []):
        codes, labels = sorted_keys(keys_of(column, table, "group", fold_case=True), column)
        _require_variety(column, "group")
        design.fields["groups"] = Groups(tuple(labels), codes)
        design.notes.append(f"groups {listing(labels)} by {column.name}")
    for column in sources.get("sampling_weights", []):
        design.fields["sampling_weights"] = _sampling_weights(column, table)
        design.notes.append(f"rows weighted by {column.name}")
    if columns := [_without_codes(c, options) for c in sources.get("covariates", [])]:
        for column in columns:
            _require_variety(column, "a covariate")
            if column.name in design.levels:
                raise InputError(f"two covariates are called {column.name}. Rename one.")
            design.levels[column.name] = _levels(column, table)
            if design.levels[column.name] is None and not options.as_is:
                design.warnings += [
                    _code_warning(column, code) for code in suspect_codes(column)[:1]
                ]
        design.fields["covariates"] = _covariates(columns, design.levels, table)
        _require_independence(design.fields["covariates"])
        design.notes.append(f"covariates {listing(design.levels)}")
    return design


def design_like(
    sources: Sources, levels: Mapping[str, list[str] | None], table: Table, options: ReadOptions
) -> dict[str, Any]:
    """The fields of `Dataset` for new rows, which need not vary, by the `levels` of the old."""
    fields: dict[str, Any] = {}
    for column in sources["cluster"]:
        codes, labels = keys_of(column, table, "cluster")
        fields |= {"clusters": codes, "cluster_labels": tuple(labels)}
    for column in sources["sampling_weights"]:
        fields["sampling_weights"] = _sampling_weights(column, table)
    if columns := [_without_codes(column, options) for column in sources["covariates"]]:
        fields["covariates"] = _covariates(columns, levels, table)
    return fields


def _without_codes(column: Column, options: ReadOptions) -> Column:
    """A code for the answers, such as 0 or 9, may be an ordinary value of a covariate."""
    codes = options.missing_values
    suspects = suspect_codes(column) if codes else []
    return column.without(
        frozenset(c for c in codes if c in suspects or not isinstance(c, float) or c < -1)
    )


def _code_warning(column: Column, code: float) -> str:
    return (
        f"Covariate {column.name} holds {code:g}, which looks like a code for a missing value but "
        "was taken as a number. If it is one, fill it in or remove those rows."
    )


def _sampling_weights(column: Column, table: Table) -> Floats:
    weights = column.numbers()
    if (bad := ~(np.isfinite(weights) & (weights >= 0))).any():
        place = table.place(column, int(bad.argmax()))
        raise InputError(f"{place} must be a sampling weight, a number of at least 0.")
    if not weights.any():
        raise InputError(f"every sampling weight in {column.name} is zero.")
    return weights


def _covariates(
    columns: Sequence[Column], levels: Mapping[str, list[str] | None], table: Table
) -> Covariates:
    names, values = [], []
    for column, (name, known) in zip(columns, levels.items(), strict=True):
        if known is None:
            numbers = column.numbers()
            if (bad := ~np.isfinite(numbers)).any():
                raise InputError(
                    f"{table.place(column, int(bad.argmax()))} holds no number, and every row "
                    "needs one for a covariate. Fill it in, or remove the row."
                )
            names.append(name)
            values.append(numbers)
            continue
        codes, found = sorted_keys(keys_of(column, table, "a covariate", fold_case=True), column)
        places = {level.casefold(): k for k, level in enumerate(known)}
        if unknown := [level for level in found if level.casefold() not in places]:
            raise InputError(f"covariate {name} holds {listing(unknown)}, unlike the fitted data.")
        recoded = [known.index(v) if v in known else places[v.casefold()] for v in found]
        names += [f"{name}={level}" for level in known[1:]]
        values += [np.array(recoded)[codes] == k for k in range(1, len(known))]
    return Covariates(tuple(names), np.array(values, np.float64).T.copy())


def _given_columns(given: Any, option: str) -> list[Column]:
    if hasattr(given, "columns") or isinstance(given, Mapping):
        names = getattr(given, "column_names", getattr(given, "columns", given))
        return [column_of(0, str(name), given[name]) for name in names]
    name = getattr(given, "name", None) or option.removesuffix("s").replace("_", " ")
    try:
        shape = np.shape(given)
    except ValueError:
        shape = ()
    if len(shape) not in (1, 2) or not all(shape):
        raise InputError(f"{option} must name a column, or have a value for each row.")
    if len(shape) == 1:
        return [column_of(0, str(name), given)]
    return [column_of(0, f"{name} {k}", v) for k, v in enumerate(np.asanyarray(given).T, 1)]


def _levels(column: Column, table: Table) -> list[str] | None:
    """Words, factors and numbers that all have labels are categories."""
    labelled = column.tally.keys() <= column.labels.keys()
    if column.mostly_numbers and not (column.levels or labelled):
        return None
    if column.n_distinct > min(_MOST_LEVELS, column.n_present / 2):
        raise InputError(
            f"covariate {column.name} has {column.n_distinct:,} different labels, too many to give "
            "each an effect. Merge some, or give numbers."
        )
    keys = keys_of(column, table, "a covariate", fold_case=True)
    if not column.levels:  # So that the effect is that of "yes", whatever its code.
        words = {value_of(column.labels.get(value, "")) or value: value for value in column.tally}
        if len(words) == 2 and (pair := by_sense(words)):
            column = replace(column, levels=(words[pair[0]], words[pair[1]]))
    return sorted_keys(keys, column)[1]


def _require_variety(column: Column, role: str) -> None:
    if column.n_distinct < 2:
        raise InputError(f"{column.name} is the same in every row, so it cannot serve as {role}.")


def _require_independence(covariates: Covariates) -> None:
    centred = covariates.values - covariates.values.mean(axis=0)
    lengths = np.abs(np.diag(np.linalg.qr(centred / np.linalg.norm(centred, axis=0), "r")))
    if (idle := np.flatnonzero(lengths < 1e-6)).size:
        raise InputError(
            f"covariate {covariates.names[idle[0]]} follows from "
            f"{listing(covariates.names[: idle[0]])}, so its own effect cannot be told. Leave one "
            "of them out."
        )
