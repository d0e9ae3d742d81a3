"""What the reader hands on."""

from dataclasses import dataclass
from typing import Any

from dcinverse.base.model import Floats, Integers, Moments, Samples


@dataclass(frozen=True, eq=False)
class Groups:
    """Row `r` belongs to the group `labels[codes[r]]`."""

    labels: tuple[str, ...]
    codes: Integers


@dataclass(frozen=True, eq=False)
class Covariates:
    """A column of `values` for each name. A category has one for each level but its first."""

    names: tuple[str, ...]
    values: Floats


@dataclass(frozen=True, eq=False)
class Dataset:
    """What a reader found: the data, the variables' names, and one line on how it read them.

    `record` says, in plain JSON values, what each column was taken for and how it was coded.
    `clusters`, `sampling_weights`, `groups` and `covariates` have a value for each row of the data.
    `ordered` says that the rows are known to be in time order.
    """

    data: Samples | Moments
    names: tuple[str, ...]
    summary: str
    warnings: tuple[str, ...] = ()
    record: dict[str, Any] | None = None
    clusters: Integers | None = None
    cluster_labels: tuple[str, ...] = ()
    sampling_weights: Floats | None = None
    groups: Groups | None = None
    covariates: Covariates | None = None
    ordered: bool = False
