"""`dcinverse.read`: the reading of some data, without a fit."""

from dataclasses import fields
from typing import Any

from dcinverse.base.errors import InputError, caution, suggestion
from dcinverse.reading import reader
from dcinverse.reading.dataset import Dataset
from dcinverse.reading.options import ReadOptions


def read(data: Any, *, weights: Any = None, **options: Any) -> Dataset:
    """Read `data` as `fit` would, with the same reading options.

    In the result, `table` says what each column was taken for, and `spins` holds the coded rows:
    -1, +1, and 0 for a missing value. `fit` takes the result in place of the data.
    """
    known = [option.name for option in fields(ReadOptions)]
    if unknown := next((name for name in options if name not in known), None):
        raise InputError(f"there is no reading option {unknown!r}. {suggestion(unknown, known)}")
    dataset = reader.read(data, ReadOptions(**options), weights)
    for warning in dataset.warnings:
        caution(warning)
    return dataset
