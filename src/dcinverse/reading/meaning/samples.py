"""From a table to samples of ±1 spins, with an account of what was done."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from dcinverse.base.errors import InputError, listing
from dcinverse.base.model import Samples, Spins
from dcinverse.base.text import counted, shortened
from dcinverse.reading.dataset import Dataset
from dcinverse.reading.headings import is_count_heading, is_label_heading
from dcinverse.reading.meaning.choices import separators_in, with_choices
from dcinverse.reading.meaning.codes import Code, spellings_in
from dcinverse.reading.meaning.coding import Coding, code
from dcinverse.reading.meaning.counts import row_weights
from dcinverse.reading.meaning.design import design_of, sources_of
from dcinverse.reading.meaning.empty_rows import with_empty_rows
from dcinverse.reading.meaning.exports import bookkeeping
from dcinverse.reading.meaning.labels import with_value_labels
from dcinverse.reading.meaning.levels import code_levels
from dcinverse.reading.meaning.roles import evident_counts, orientation_doubt, repeating_ids
from dcinverse.reading.meaning.selection import find_columns, given_names, selected_columns
from dcinverse.reading.meaning.spins import coded_spins, plain_spins, tallies
from dcinverse.reading.options import ReadOptions, remedy
from dcinverse.reading.record import levels_in
from dcinverse.reading.table import Column, Table


def samples_of(table: Table, options: ReadOptions, weights: Any, numbered: bool) -> Dataset:
    """The dataset's summary lacks its opening words, and its record the source's options."""
    names, renaming = given_names(options), {}
    if len(names) == len(table.columns):
        renaming = {c.name: name for c, name in zip(table.columns, names, strict=True)}
        renamed = [replace(c, heading=name) for c, name in zip(table.columns, names, strict=True)]
        table, names = replace(table, columns=renamed), []
    sources = sources_of(table, options, numbered)
    if options.counts is not None:
        sources["counts"] = [_counts_column(table, options.counts, numbered)]
    taken = {column.number for group in sources.values() for column in group}
    columns = _prepared(table, taken, options)
    kept = [c for c in selected_columns(columns, options, numbered) if c.number not in taken]
    columns = [column for column in columns if column.number not in taken]
    aside = dict.fromkeys(set(columns) - set(kept), "not chosen" if options.columns else "as asked")
    if not options.columns:
        aside = bookkeeping(columns) | aside
        if "counts" not in sources and (counts := evident_counts(kept)):
            sources["counts"] = [replace(counts, missing=frozenset())]
            columns.remove(counts)
        kept = [column for column in columns if column not in aside]
    spins, coding = _coded(kept, table, options)
    aside |= coding.aside
    notes, warnings = [*coding.notes, *table.notes], [*table.warnings, *coding.warnings]
    others = [*aside, *(c for group in sources.values() for c in group if c.number)]
    spins = with_empty_rows(spins, table, coding.codes, others, options, notes, warnings)
    (counts,) = sources.get("counts", [None])
    samples = Samples(spins, row_weights(weights, counts, table, len(spins), options))
    if counts:
        notes.append(f"{counted(table.n_rows, 'row')} counted by column {counts.name}")
    design = design_of(sources, table, len(spins), options)
    entries = _variables(samples, coding.codes, names)
    if options.min_count:
        samples = _without_rare(samples, entries, options.min_count, notes)
    if shown := [c for c in columns if aside.get(c, "not chosen") != "not chosen"]:
        reasons = (
            f"{shortened(c.heading, 20) or f'column {c.number}'} ({aside[c]})" for c in shown
        )
        notes.append(f"set aside {listing(reasons)}")
    if "cluster" not in sources:
        warnings += repeating_ids(column for column in columns if column in aside)
    warnings += orientation_doubt(table, coding.aside, options) + design.warnings
    final = tuple(entry["name"] for entry in entries if entry["role"] == "variable")
    entries += [_entry(column, "set aside", why) for column, why in aside.items()]
    for option, group in sources.items():
        levels = design.levels if option == "covariates" else {}
        entries += [
            _entry(c, option, "") | ({"levels": levels[c.name]} if levels else {}) for c in group
        ]
    record = _record(entries, table) | ({"renamed": renaming} if renaming else {})
    summary, fields = "; ".join([*notes, *design.notes]), design.fields
    if options.has_levels:
        record["scale"] = options.scale
        fields = {**fields, "scale": options.scale, "levels": levels_in(record)}
    return Dataset(
        samples, final, summary, tuple(warnings), record, ordered=table.ordered, **fields
    )


def _counts_column(table: Table, word: str, numbered: bool) -> Column:
    found = find_columns([word], [column.name for column in table.columns], numbered)
    if len(found) > 1:
        raise InputError(f"counts must be one column, but {word!r} is {len(found)}.")
    return table.columns[found[0]]


def _prepared(table: Table, taken: set[int], options: ReadOptions) -> list[Column]:
    """With missing codes marked, labels in the place of numbers, and choices apart."""
    columns = [column.without(options.missing_values) for column in table.columns]
    if table.matrix is not None:
        return columns
    if options.scale == "categorical":
        return [c.as_labels() if c.labels and c.number not in taken else c for c in columns]
    if options.scale == "ordinal":
        return with_value_labels(columns, options)
    columns = with_value_labels(columns, options)
    return with_choices(columns, separators_in([c for c in columns if c.number not in taken]))


def _coded(columns: Sequence[Column], table: Table, options: ReadOptions) -> tuple[Spins, Coding]:
    if options.levels and not options.has_levels:
        raise InputError(f"levels puts ratings in order, so give {remedy('scale', 'ordinal')} too.")
    if options.has_levels:
        coding = code_levels(columns, table, options)
        return coded_spins(list(coding.codes), list(coding.codes.values())), coding
    named = any(
        is_label_heading(c.heading) or is_count_heading(c.heading) for c in columns if c.heading
    )
    asked = options.missing or options.positive or options.threshold is not None
    if not (named or asked) and (plain := plain_spins(table, columns)):
        spins, rule = plain
        words = ("true", "false") if columns[0].cells.dtype == bool else (1, f"{rule.minus[0]:g}")
        note = "{} became +1 and {} became -1".format(*words)
        return spins, Coding(dict.fromkeys(columns, rule), notes=[note])
    coding = code(columns, table, options)
    return coded_spins(list(coding.codes), list(coding.codes.values())), coding


def _entry(column: Column, role: str, why: str) -> dict[str, Any]:
    entry = {"name": column.name, "role": role, "why": why, "heading": column.heading}
    return entry | {"number": column.number}


def _variables(
    samples: Samples, codes: dict[Column, Code], names: Sequence[str]
) -> list[dict[str, Any]]:
    if names and len(names) != len(codes):
        raise InputError(
            f"names has {counted(len(names), 'name')} ({listing(names, 3)}), but there are "
            f"{counted(len(codes), 'variable')}."
        )
    spellings, entries = spellings_in(codes), []
    signs = np.sign(samples.spins) if any(rule.levels for rule in codes.values()) else samples.spins
    ups, downs = (counts.tolist() for counts in tallies(signs, samples.weights))
    total = samples.n_samples
    for j, (column, rule) in enumerate(codes.items()):
        entry = _entry(column, "variable", "") | rule.as_json(spellings)
        if names:
            entry["name"] = names[j]
        elif not column.heading and rule.why.startswith("its own label") and column.words:
            entry["name"] = column.spelling(column.words[0])
        if column.listed:
            entry["origin"] = list(column.origin or ())
        seen = ups[j] + downs[j]
        entry |= {} if rule.levels else {"share": ups[j] / seen if seen else None}
        entries.append(entry | {"missing": round(total - seen)})
    return entries


def _without_rare(
    samples: Samples, entries: list[dict[str, Any]], least: int, notes: list[str]
) -> Samples:
    common = np.minimum(*tallies(samples.spins, samples.weights)) >= least - 1e-9
    if not common.any():
        raise InputError(f"no variable takes each of its values {least} times; lower min_count.")
    why = f"a value seen fewer than {least} times"
    if rare := [entry for entry, keep in zip(entries, common, strict=True) if not keep]:
        notes.append(f"set aside {listing(entry['name'] for entry in rare)} ({why})")
    for entry in rare:
        entry |= {"role": "set aside", "why": why}
    return Samples(samples.spins.compress(common, axis=1), samples.weights)


def _record(entries: Sequence[dict[str, Any]], table: Table) -> dict[str, Any]:
    """The columns are in the source's order, and `variables` has their places in the fit's."""
    consumed = [
        {"name": name, "role": role or "set aside", "why": "" if role else "not needed"}
        for name, role in table.consumed.items()
    ]
    order = sorted(range(len(entries)), key=lambda k: entries[k]["number"])
    places = len(consumed) + np.argsort(order)
    return {
        "width": len(table.columns),
        "columns": consumed + [entries[k] for k in order],
        "variables": [int(places[k]) for k, e in enumerate(entries) if e["role"] == "variable"],
    }
