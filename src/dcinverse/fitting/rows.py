"""Rows to put to a fitted model, coded as its own data were."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from dcinverse.base.errors import InputError, caution, listing
from dcinverse.base.model import Effects, Floats, Samples
from dcinverse.fitting.training import Training
from dcinverse.reading.codebook import read_like
from dcinverse.reading.dataset import Dataset
from dcinverse.reading.options import ReadOptions
from dcinverse.reading.reader import read

_FEWEST_COMPLETE_ROWS = 10


@dataclass(frozen=True, eq=False)
class Rows:
    """`shifts` are what each row's covariates add to the fields; `index` is a DataFrame's own."""

    samples: Samples
    shifts: Floats | None
    index: Any
    sampling_weights: Floats | None

    def complete(self) -> Samples:
        """Those with no missing value, weighted as a survey asks."""
        whole, weights = self.samples.spins.all(axis=1), self.samples.weights
        counts = np.ones(len(self.samples.spins)) if weights is None else weights
        if counts[whole].sum() < _FEWEST_COMPLETE_ROWS:
            raise InputError(
                f"this needs {_FEWEST_COMPLETE_ROWS} rows or more with no value missing."
            )
        if self.sampling_weights is not None:
            counts = counts * self.sampling_weights / self.sampling_weights.mean()
        return Samples(self.samples.spins[whole], counts[whole])


def rows_for(
    data: Any,
    names: Sequence[str],
    reading: Mapping[str, Any] | None,
    effects: Effects | None,
    training: Training | None,
) -> Rows:
    if data is None:
        if training is None or not isinstance(training.dataset.data, Samples):
            raise InputError("a fit that was loaded, or made from moments, has no rows. Give data.")
        dataset = training.dataset
    else:
        dataset = _read(_as_table(data, len(names)), names, reading)
    assert isinstance(dataset.data, Samples)
    shifts = None
    if effects is not None and dataset.covariates is not None:
        shifts = effects.shifts(dataset.covariates.values)
    elif effects is not None:
        _warn(
            f"These rows lack the covariates, {listing(effects.names)}, which stand at their means."
        )
    is_frame = hasattr(data, "iloc") and data.ndim == 2 and len(data) == len(dataset.data.spins)
    return Rows(dataset.data, shifts, data.index if is_frame else None, dataset.sampling_weights)


def _as_table(data: Any, n_spins: int) -> Any:
    """One row may come as a Series, as a dict of values, or as a flat list."""
    if hasattr(data, "to_frame") and np.ndim(data) == 1:
        return data.to_frame().T.infer_objects()
    if isinstance(data, Mapping) and all(np.ndim(value) == 0 for value in data.values()):
        return {name: [value] for name, value in data.items()}
    flat = isinstance(data, list | tuple | np.ndarray) and n_spins > 1 and len(data) == n_spins
    return [list(data)] if flat and all(np.ndim(value) == 0 for value in data) else data


def _read(data: Any, names: Sequence[str], reading: Mapping[str, Any] | None) -> Dataset:
    if reading is None:
        # With no record of a coding, as for moments, only 0/1 and ±1 have a plain meaning.
        import pandas as pd

        plain = pd.DataFrame([[0] * len(names), [1] * len(names)], columns=list(names))
        reading = read(plain, ReadOptions(transpose=False, as_is=True)).record
        assert reading is not None
    dataset = read_like(data, reading, partial=True)
    assert isinstance(dataset.data, Samples)
    if (empty := np.flatnonzero(~dataset.data.spins.any(axis=0))).size and len(dataset.spins) > 20:
        _warn(f"These rows have no value of {listing(names[spin] for spin in empty.tolist())}.")
    for warning in dataset.warnings:
        _warn(warning)
    return dataset


def _warn(message: str) -> None:
    caution(message)
