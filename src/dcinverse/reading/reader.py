"""Read whatever a user has."""

import math
from collections.abc import Mapping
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
from dcinverse.reading.formats.registry import LAYOUT_OPTIONS, find_format
from dcinverse.reading.formats.sources import is_file, name_of, opened
from dcinverse.reading.meaning.samples import samples_of
from dcinverse.reading.meaning.selection import given_names, selected
from dcinverse.reading.options import PER_ROW, ReadOptions
from dcinverse.reading.table import Table

_FOR_SAMPLES = ("counts", "missing", "threshold", "positive", "min_count", *PER_ROW)


def read(source: Any, options: ReadOptions | None = None, weights: Any = None) -> Dataset:
    """Read a path, "-" for standard input, a stream, an array, a data frame, or moments.

    `weights` has a number for each row. Missing values come back as spins of 0.
    """
    options = options or ReadOptions()
    if not is_file(source):
        if isinstance(source, Samples):
            source, weights = source.spins, source.weights if weights is None else weights
        return _interpret(_from_memory(source, options), options, weights, None)
    name = name_of(source)
    try:
        return _interpret(_from_file(source, name, options), options, weights, name)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _from_file(source: Any, name: str, options: ReadOptions) -> Table | Dataset:
    with opened(source) as file:
        kind = find_format(file, name, options.format)
        _refuse(options, [o for o in LAYOUT_OPTIONS if o not in kind.options], kind.description)
        try:
            file.seek(0)
            return kind.read(file, options)
        except (DcinverseError, MemoryError):
            raise
        except Exception as error:  # Each library has its own ways of failing on a damaged file.
            raise InputError(
                f"it cannot be read as {kind.description}, and may be truncated or damaged "
                f"({type(error).__name__}: {error})."
            ) from error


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
    found: Table | Dataset, options: ReadOptions, weights: Any, file_name: str | None
) -> Dataset:
    origin, numbered = (f" from {file_name}", True) if file_name else ("", False)
    if isinstance(found, Table) and options.threshold is None:
        found = moments_in(found, options) or found
    if isinstance(found, Table):
        dataset = samples_of(found, options, weights, numbered)
        size = f"{counted(dataset.data.n_samples or 0, 'sample')} of"
        account = f"{size} {counted(len(dataset.names), 'variable')}{origin}: {dataset.summary}"
        return replace(dataset, summary=f"Read {account}.")
    if weights is not None:
        raise InputError("weights do not apply to moments.")
    dataset = _chosen_moments(found, options, numbered)
    n_samples = dataset.data.n_samples
    source = "exact" if n_samples is None else f"from {counted(n_samples, 'sample')}"
    account = f"{counted(len(dataset.names), 'variable')}{origin}: {source}, {dataset.summary}"
    return replace(dataset, summary=f"Read the moments of {account}.")


def _chosen_moments(dataset: Dataset, options: ReadOptions, numbered: bool) -> Dataset:
    _refuse(options, _FOR_SAMPLES, "moments")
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
