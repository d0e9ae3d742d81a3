"""Read whatever a user has."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields, replace
from functools import partial
from typing import Any

import numpy as np

from dcinverse.base.errors import DcinverseError, InputError
from dcinverse.base.model import Moments, Samples
from dcinverse.base.text import counted
from dcinverse.reading.dataset import Dataset
from dcinverse.reading.formats.arrays import table_of_columns, table_of_object
from dcinverse.reading.formats.moments import check_correlations, moments_among, moments_in
from dcinverse.reading.formats.recordings import read_sorter_folder, sorter_folder
from dcinverse.reading.formats.registry import LAYOUT_OPTIONS, detected_format, find_format
from dcinverse.reading.formats.sources import is_file, name_of, opened
from dcinverse.reading.meaning.counts import given_weights
from dcinverse.reading.meaning.samples import samples_of
from dcinverse.reading.meaning.selection import given_names, selected
from dcinverse.reading.meaning.shapes import unfolded
from dcinverse.reading.options import PER_ROW, ReadOptions
from dcinverse.reading.table import Table

_FOR_CODING = ("missing", "threshold", "positive", "levels", "min_count")
_FOR_SAMPLES = (*_FOR_CODING, "counts", "long", "bin", *PER_ROW)
_NO_LAYOUT: dict[str, Any] = {
    **dict.fromkeys((*LAYOUT_OPTIONS, "format", "encoding")),
    "transpose": False,
}
# The options that other rows of the same kind need too.
_RECORDED = (*_NO_LAYOUT, "missing", "long", "bin", "empty_rows", "n_samples")


def read(source: Any, options: ReadOptions | None = None, weights: Any = None) -> Dataset:
    """Read a path, "-" for standard input, a stream, an array, a data frame, or moments.

    `weights` has a number for each row. Missing values come back as spins of 0.
    """
    options = options or ReadOptions()
    if isinstance(source, Dataset):
        _refuse(options, [option.name for option in fields(options)], "data that are already read")
        if weights is not None:
            raise InputError("weights do not apply to data that are already read.")
        return source
    if isinstance(source, Samples):
        source, weights = source.spins, source.weights if weights is None else weights
    _check_alignment(source, options)
    with naming_errors(source):
        found, kind = decoded(source, options)
        return _interpret(found, kind, options, weights, name_of(source) if kind else None)


@contextmanager
def naming_errors(source: Any) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if not is_file(source):
            raise
        raise InputError(f"{name_of(source)}: {error}") from None


def decoded(
    source: Any, options: ReadOptions, meant_for: str | None = None
) -> tuple[Table | Dataset, str]:
    """What the source holds, and the format that its content shows: "" for data in memory.

    Options on the layout are ignored if they were `meant_for` another format.
    """

    def suited(kind: str) -> ReadOptions:
        return options if meant_for in (None, kind) else replace(options, **_NO_LAYOUT)

    if not is_file(source):
        return _from_memory(source, suited("")), ""
    if options.format is None and (folder := sorter_folder(source)):
        _refuse(suited("kilosort"), LAYOUT_OPTIONS, "sorted spikes")
        with _blaming_damage("the folder of a spike sorter"):
            return read_sorter_folder(folder, options), "kilosort"
    with opened(source) as file:
        kind = detected_format(file, name_of(source), options.format is not None)
        options = suited(kind)
        chosen = find_format(options.format or kind)
        _refuse(options, [o for o in LAYOUT_OPTIONS if o not in chosen.options], chosen.description)
        with _blaming_damage(chosen.description):
            file.seek(0)
            return chosen.read(file, options), kind


@contextmanager
def _blaming_damage(description: str) -> Iterator[None]:
    try:
        yield
    except (DcinverseError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # Each library fails in its own way, and Rust's by a panic.
        raise InputError(
            f"it cannot be read as {description}, and may be truncated or damaged "
            f"({type(error).__name__}: {error})."
        ) from error


def _check_alignment(source: Any, options: ReadOptions) -> None:
    """Values are matched to rows by position, where a user of pandas may expect the index."""
    for name in PER_ROW if hasattr(source, "iloc") else ():
        given = getattr(options, name)
        differs = hasattr(given, "iloc") and not given.index.equals(source.index)
        if differs and set(given.index) == set(source.index):
            raise InputError(
                f"the index of {name} is that of the data in another order. Put it in theirs, as "
                "with .loc[data.index]."
            )


def _from_memory(data: Any, options: ReadOptions) -> Table | Dataset:
    _refuse(options, ["format", "variable", "delimiter", "skip_rows", "header"], "data in memory")
    if isinstance(data, Moments):
        check_correlations(data.covariance)
        if options.n_samples is not None:
            size = None if math.isinf(options.n_samples) else options.n_samples
            data = Moments(data.magnetizations, data.covariance, size)
        return Dataset(data, (), "of ±1 spins")
    if isinstance(data, Mapping) and not hasattr(data, "tocsr"):  # SciPy's dok is a dict.
        entries = {name: partial(data.__getitem__, name) for name in data}
        return moments_among(entries, options) or table_of_columns(dict(data), options)
    return table_of_object(data, options)


def _interpret(
    found: Table | Dataset, kind: str, options: ReadOptions, weights: Any, file_name: str | None
) -> Dataset:
    origin, numbered = (f" from {file_name}", True) if file_name else ("", False)
    if isinstance(found, Dataset) and found.alphabet:
        dataset = _chosen_sites(found, options, weights)
        size = f"{counted(len(dataset.spins), 'sequence')} of {counted(len(dataset.names), 'site')}"
        return replace(dataset, summary=f"Read {size}{origin}: {dataset.summary}.")
    said_rows = options.threshold is not None or options.long or options.bin or options.has_levels
    if isinstance(found, Table) and not said_rows:
        found = moments_in(found, options) or found
    if isinstance(found, Table):
        table = unfolded(found, options, numbered)
        dataset = samples_of(table, options, weights, numbered and table is found)
        given = ((name, getattr(options, name)) for name in _RECORDED)
        used = {n: list(v) if isinstance(v, tuple) else v for n, v in given if v not in (None, ())}
        if kind == "text" and not options.format:  # A few rows could look like the other.
            used["format"] = "items" if found.columns[0].listed else "text"
        record = {"format": kind, "options": used, **(dataset.record or {})}
        size = f"{counted(dataset.data.n_samples or 0, 'sample')} of"
        account = f"{size} {counted(len(dataset.names), 'variable')}{origin}: {dataset.summary}"
        return replace(dataset, summary=f"Read {account}.", record=record)
    if weights is not None:
        raise InputError("weights do not apply to moments.")
    dataset = _chosen_moments(found, options, numbered)
    n_samples = dataset.data.n_samples
    source = "exact" if n_samples is None else f"from {counted(n_samples, 'sample')}"
    account = f"{counted(len(dataset.names), 'variable')}{origin}: {source}, {dataset.summary}"
    return replace(dataset, summary=f"Read the moments of {account}.")


def _chosen_sites(dataset: Dataset, options: ReadOptions, weights: Any) -> Dataset:
    """They keep the numbers, and the order, that they have in the alignment."""
    _refuse(options, (*_FOR_SAMPLES, "names", "transpose", "n_samples"), "an alignment")
    if options.scale not in (None, "categorical"):
        raise InputError(f"the letters of an alignment are categorical, not {options.scale}.")
    kept, codes = sorted(selected(dataset.names, options, numbered=True)), dataset.spins
    return replace(
        dataset,
        data=Samples(codes.take(kept, axis=1), given_weights(weights, len(codes))),
        names=tuple(dataset.names[site] for site in kept),
        levels=(tuple(dataset.alphabet or ""),) * len(kept),
    )


def _chosen_moments(dataset: Dataset, options: ReadOptions, numbered: bool) -> Dataset:
    _refuse(options, (*_FOR_SAMPLES, *["scale"] * options.has_levels), "moments")
    moments = dataset.data
    assert isinstance(moments, Moments)
    names = given_names(options) or list(dataset.names) or [""] * moments.n_spins
    if len(names) != moments.n_spins:
        raise InputError(f"there are {len(names):,} names for {moments.n_spins:,} variables.")
    names = [name or f"s{index + 1}" for index, name in enumerate(names)]
    if options.columns or options.drop:
        kept = selected(names, options, numbered)
        covariance = moments.covariance[np.ix_(kept, kept)]
        moments = Moments(moments.magnetizations[kept], covariance, moments.n_samples)
        names = [names[index] for index in kept]
    return replace(dataset, data=moments, names=tuple(names))


def _refuse(options: ReadOptions, names: Any, what: str) -> None:
    """An option that would be ignored is more likely a misunderstanding than harmless."""
    for option in fields(options):
        value = getattr(options, option.name)
        unset = value is None or value is False or (isinstance(value, tuple) and not value)
        if option.name in names and not unset:
            raise InputError(f"the option {option.name} does not apply to {what}.")
