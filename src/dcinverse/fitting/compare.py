"""From a user's data to a comparison of groups: read, screen, fill in, test."""

import os
from dataclasses import fields, replace
from typing import Any

import numpy as np

from dcinverse.analysis.comparison.findings import run_tests
from dcinverse.analysis.comparison.rows import GroupedRows
from dcinverse.base.blas import blas_threads_for
from dcinverse.base.categorical import Categories
from dcinverse.base.errors import (
    InputError,
    caution,
    listing,
    positive_number,
    suggestion,
    whole_number,
)
from dcinverse.base.model import Booleans, Floats, Samples, Spins
from dcinverse.base.text import counted
from dcinverse.base.threads import computation
from dcinverse.fitting.comparison import Comparison
from dcinverse.fitting.groups import read_groups
from dcinverse.fitting.missing import complete
from dcinverse.fitting.screening import looks_ordered, unique_names
from dcinverse.inference.potts.filling import filled_in
from dcinverse.reading.dataset import Dataset
from dcinverse.reading.options import ReadOptions, remedy

MAX_GROUPS = 12
MAX_COMPARED_SPINS = 200
# Rows × variables³, and rows × groups: at either, a comparison takes some minutes and a few GB.
_MOST_WORK, _MOST_RESIDUALS = 2e11, 1e6
_FEWEST_UNITS = 10
_ROWS_FOR_A_VARIABLE = 3


@computation("Comparing")
def compare(
    data: Any,
    group: Any = None,
    *,
    fdr: float = 0.05,
    seed: int = 0,
    ordered: bool | None = None,
    threads: int | None = None,
    **options: Any,
) -> Comparison:
    """Test whether groups differ in their couplings. Their fields and their sizes may differ.

    `data` is a table or a file whose column `group` labels the rows, or a list or a dict with one
    for each group. `fdr` is the share of false ones to allow among the differences reported.
    Other `options` go to the reader. Among them, `cluster` ties together the rows of one person or
    site, within a group or across groups, and `covariates` may shift the fields.
    """
    fdr, seed = positive_number(fdr, "fdr", below=1), whole_number(seed, "seed", 0)
    known = [option.name for option in fields(ReadOptions)]
    for name in options.keys() - known:
        raise InputError(f"compare has no option {name!r}. {suggestion(name, known)}")
    if not isinstance(ordered, bool | np.bool_ | None):
        raise InputError(f"ordered must be True or False, not {ordered!r}.")
    dataset = read_groups(data, {**options, "group": group})
    assert dataset.groups is not None
    if dataset.scale == "categorical":
        raise InputError("compare is for binary data and ratings, whose couplings have a sign.")
    labels, (names, notes) = dataset.groups.labels, unique_names(dataset.names)
    rows = _rows_of(dataset, dataset.ordered if ordered is None else ordered)
    rows, names, more = _screened(rows, names, labels)
    notes = [*dataset.warnings, *notes, *more]
    if ordered is None and rows.clusters is None and _as_rows(dataset).weights is None:
        parts = (Samples(rows.spins[rows.groups == code]) for code in range(len(labels)))
        notes += [caveat.text for part in parts for caveat in looks_ordered(part)][:1]
    with blas_threads_for(len(names)):
        tests = run_tests(*_completed(rows), seed)
    for note in notes:
        caution(note)
    return Comparison(
        names=names,
        groups=labels,
        sizes=tuple(np.bincount(rows.groups).tolist()),
        fdr=fdr,
        summary=dataset.summary,
        warnings=tuple(notes),
        source=os.fspath(data) if isinstance(data, str | os.PathLike) else None,
        tests=tests,
        scale=dataset.scale,
    )


def _as_rows(dataset: Dataset) -> Samples:
    assert isinstance(dataset.data, Samples)
    counts = dataset.data.weights
    return Samples(dataset.data.spins, None if counts is None or (counts == 1).all() else counts)


def _rows_of(dataset: Dataset, ordered: bool) -> GroupedRows:
    """A row for each observation that has a value and a weight."""
    assert dataset.groups is not None
    samples, weights = _as_rows(dataset), dataset.sampling_weights
    _check_size(samples.n_samples, samples.n_spins, len(dataset.groups.labels))
    counts = np.ones(len(samples.spins)) if samples.weights is None else samples.weights
    if (counts % 1).any():
        raise InputError("counts must be whole numbers here. Give others as sampling_weights.")
    counts = counts * samples.spins.any(axis=1) * (1 if weights is None else weights > 0)
    kept = np.repeat(np.arange(len(counts)), counts.astype(np.intp))
    groups, clusters = dataset.groups.codes[kept], None
    if dataset.clusters is not None:
        clusters = np.unique(dataset.clusters[kept], return_inverse=True)[1]
    elif ordered:
        # Each group's √M stretches of √M rows are taken to be independent of each other.
        clusters = np.zeros(len(kept), np.intp)
        for code in np.unique(groups):
            size = np.count_nonzero(groups == code)
            stretches = np.arange(size) * max(round(size**0.5), _FEWEST_UNITS) // size
            clusters[groups == code] = clusters.max() + 1 + stretches
    covariates = None
    if dataset.covariates is not None:
        # One that is fixed in each group adds nothing to their fields, and would hide who overlaps.
        values = dataset.covariates.values[kept]
        _, firsts, places = np.unique(groups, return_index=True, return_inverse=True)
        covariates = values[:, (values != values[firsts[places]]).any(axis=0)]
    weights = None if weights is None else weights[kept]
    return GroupedRows(
        samples.spins[kept], groups, clusters, weights, covariates, dataset.scale == "ordinal"
    )


def _check_size(n_rows: float, n_spins: int, n_groups: int) -> None:
    if n_groups > MAX_GROUPS:
        raise InputError(
            f"there are {n_groups:,} groups, past the limit of {MAX_GROUPS}. Merge some; for a "
            "number such as age, cut it into a few ranges."
        )
    if n_spins > MAX_COMPARED_SPINS:
        raise InputError(
            f"{n_spins:,} variables are past a comparison's limit of {MAX_COMPARED_SPINS}. Choose "
            f"some of them, as in {remedy('columns', '1:50')}."
        )
    if n_rows > (most := min(_MOST_WORK / n_spins**3, _MOST_RESIDUALS / n_groups)):
        raise InputError(
            f"{n_rows:,.0f} rows are past the limit of {most:,.0f} for {n_groups} groups and "
            f"{counted(n_spins, 'variable')}. Compare fewer variables, or a part of the rows."
        )


def _screened(
    rows: GroupedRows, names: tuple[str, ...], labels: tuple[str, ...]
) -> tuple[GroupedRows, tuple[str, ...], list[str]]:
    """Without the variables that cannot be compared, and with warnings."""
    notes, usable = [], _varies(rows.spins)
    for code, label in enumerate(labels):
        spins, units = rows.spins[rows.groups == code], rows.units[rows.groups == code]
        if (count := len(np.unique(units))) < _FEWEST_UNITS:
            size = counted(count, "row" if rows.clusters is None else "cluster")
            raise InputError(
                f"group {label} has only {size}, and a comparison needs {_FEWEST_UNITS} in each. "
                "Merge it with another, or leave it out."
            )
        if count < _ROWS_FOR_A_VARIABLE * len(names):
            notes.append(
                f"Group {label} is small for {len(names)} variables, so only a large difference "
                "could show, and the intervals are rough."
            )
        usable &= spins.any(axis=0)
        if (fixed := np.flatnonzero(usable & ~_varies(spins))).size:
            notes.append(
                f"Group {label} has only one value of {listing(names[spin] for spin in fixed)}, so "
                "it says nothing of those variables' couplings."
            )
    if usable.sum() < 2:
        raise InputError("a comparison needs two variables that vary, with values in every group.")
    if not usable.all():
        notes.append(
            "Variables that never vary, or have no value in some group, were left out: "
            f"{listing(names[spin] for spin in np.flatnonzero(~usable))}."
        )
    rows = replace(rows, spins=rows.spins[:, usable])
    if gaps := int(np.count_nonzero(rows.spins == 0)):
        notes.append(
            f"The data have {counted(gaps, 'missing value')}. They were filled in from the rest of "
            "their rows, and the intervals widened, which assumes that a value's absence does not "
            "depend on the value itself."
        )
    return rows, tuple(names[spin] for spin in np.flatnonzero(usable)), notes


def _varies(spins: Spins) -> Booleans:
    highest = spins.max(axis=0, where=spins != 0, initial=-1)
    return np.asarray(((spins != 0) & (spins < highest)).any(axis=0))


def _completed(rows: GroupedRows) -> tuple[GroupedRows, GroupedRows, list[Floats | None]]:
    """Filled in by one model with a field for each group, and by a model for each group."""
    inflations: list[Floats | None] = [None] * rows.n_groups
    if rows.spins.all():
        return rows, rows, inflations
    members = np.where(rows.groups[:, None] == np.arange(1, rows.n_groups), 1, -1).astype(np.int8)
    fill = _filled_ratings if rows.rated else _filled_spins
    alike = fill(np.hstack([rows.spins, (members + 3) // 2 if rows.rated else members]))
    apart = rows.spins.copy()
    for code in range(rows.n_groups):
        if not (spins := rows.spins[rows.groups == code]).all():
            apart[rows.groups == code] = fill(spins)
            seen = (spins != 0).astype(np.float64)
            paired = np.maximum(seen.T @ seen, 1) / len(seen)
            inflations[code] = 1 / paired + 1 - paired
    return replace(rows, spins=alike[:, : apart.shape[1]]), replace(rows, spins=apart), inflations


def _filled_spins(spins: Spins) -> Spins:
    return complete(Samples(spins)).samples.spins


def _filled_ratings(places: Spins) -> Spins:
    levels = tuple(tuple(map(str, range(top))) for top in places.max(axis=0))
    return filled_in(Categories(places - 1, levels, "ordinal")) + 1
