"""The rows of several groups, from one table with a column of labels or from a table for each."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import Any

import numpy as np

from dcinverse.base.errors import InputError, listing
from dcinverse.base.model import Samples
from dcinverse.base.text import counted
from dcinverse.reading.codebook import read_like
from dcinverse.reading.dataset import Covariates, Dataset, Groups
from dcinverse.reading.formats.sources import is_file, name_of
from dcinverse.reading.options import ReadOptions, remedy
from dcinverse.reading.reader import read


def read_groups(data: Any, options: Mapping[str, Any]) -> Dataset:
    several = isinstance(data, list | tuple | Mapping) and all(
        is_file(table) or len(getattr(table, "shape", ())) == 2 or _is_nested(table)
        for table in (data.values() if isinstance(data, Mapping) else data)
    )
    if several and options.get("group") is not None:
        raise InputError("give either one table and its group column, or a table for each group.")
    if several:
        return _read_tables(data, options)
    dataset = _with_rows(read(data, ReadOptions(**options))) if _has_groups(data, options) else None
    if dataset is None or dataset.groups is None:
        raise InputError(
            f"there is only one group. Name the column of the groups, as in "
            f"{remedy('group', 'sex')}, or give a table for each group."
        )
    return dataset


def _has_groups(data: Any, options: Mapping[str, Any]) -> bool:
    return options.get("group") is not None or isinstance(data, Dataset)


def _is_nested(table: Any) -> bool:
    return isinstance(table, list | tuple) and bool(table) and np.ndim(table[0]) == 1


def _with_rows(dataset: Dataset) -> Dataset:
    if not isinstance(dataset.data, Samples):
        raise InputError("groups are compared by their rows, and these are only moments.")
    return dataset


def _read_tables(data: Any, options: Mapping[str, Any]) -> Dataset:
    """The first table sets the coding, so that a value means the same in all."""
    labels, tables = _labels(data), list(data.values() if isinstance(data, Mapping) else data)
    if len(tables) < 2:
        raise InputError(f"a comparison needs two groups or more, not {len(tables)}.")
    ids = options.get("cluster")
    by_value = ids is not None and not isinstance(ids, str)
    reading = ReadOptions(**{**options, "cluster": None} if by_value else options)
    parts: list[Dataset] = []
    for label, table in zip(labels, tables, strict=True):
        try:
            record = parts[0].record if parts else None
            parts.append(read_like(table, record) if record else _with_rows(read(table, reading)))
            for role in ("clusters", "sampling_weights", "covariates"):
                if getattr(parts[-1], role) is None and getattr(parts[0], role) is not None:
                    raise InputError(f"its {role} must be in columns, named as in the first table.")
        except InputError as error:
            raise (error if is_file(table) else InputError(f"group {label}: {error}")) from None
    samples = [part.data for part in parts if isinstance(part.data, Samples)]
    sizes, first = [len(one.spins) for one in samples], parts[0]
    counts = [np.ones(len(one.spins)) if one.weights is None else one.weights for one in samples]
    joined: dict[str, Any] = {}
    if first.clusters is not None:
        ids = [np.array(part.cluster_labels)[part.clusters] for part in parts]
    if ids is not None:
        joined["clusters"] = np.unique(_ids_of_rows(ids, sizes), return_inverse=True)[1]
    if first.sampling_weights is not None:
        joined["sampling_weights"] = np.hstack([np.asarray(p.sampling_weights) for p in parts])
    if first.covariates is not None:
        values = np.vstack([part.covariates.values for part in parts if part.covariates])
        joined["covariates"] = Covariates(first.covariates.names, values)
    others = listing(
        f"{counted(n, 'row')} of {g}" for n, g in zip(sizes[1:], labels[1:], strict=True)
    )
    return replace(
        first,
        data=Samples(np.vstack([one.spins for one in samples]), np.hstack(counts)),
        summary=f"{first.summary} The same coding was used for {others}.",
        warnings=tuple(dict.fromkeys(warning for part in parts for warning in part.warnings)),
        groups=Groups(tuple(labels), np.repeat(np.arange(len(sizes)), sizes)),
        **joined,
    )


def _labels(data: Any) -> list[str]:
    """The keys, or the files' names, or numbers from 1."""
    if isinstance(data, Mapping):
        choices = [[str(key) for key in data]]
    else:
        files = [name_of(table) for table in data if is_file(table)]
        choices = [[PurePath(name).stem for name in files], files, [*map(str, data[: len(files)])]]
    distinct = (labels for labels in choices if len(set(labels)) == len(data))
    return next(distinct, [str(number + 1) for number in range(len(data))])


def _ids_of_rows(ids: Any, sizes: Sequence[int]) -> np.ndarray:
    """From an array for each table, from one for all rows, or from one that the tables share."""
    import pandas as pd

    apart = isinstance(ids, list | tuple) and all(np.ndim(part) == 1 for part in ids)
    given = [np.asarray(part, object).ravel() for part in (ids if apart else [ids])]
    lengths = [len(part) for part in given]
    if lengths * len(sizes) == list(sizes):
        given *= len(sizes)
    elif lengths not in (list(sizes), [sum(sizes)]):
        raise InputError(
            f"cluster has {listing(lengths)} values, and the tables {listing(sizes)} rows."
        )
    codes = pd.factorize(np.hstack(given))[0]
    if (codes < 0).any():
        raise InputError("cluster has a missing value. Give every row its cluster.")
    return codes
