"""What the reader hands on."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from dcinverse.base.categorical import Categories, Levels
from dcinverse.base.errors import InputError
from dcinverse.base.model import Floats, Integers, Moments, Samples, Spins
from dcinverse.reading.record import headings_of, plain_rows

if TYPE_CHECKING:
    import pandas as pd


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


@dataclass(frozen=True, eq=False, repr=False)
class Dataset:
    """What a reader found: the data, the variables' names, and one line on how it read them.

    `record` says, in plain JSON values, what each column was taken for and how it was coded.
    `clusters`, `sampling_weights`, `groups` and `covariates` have a value for each row of the data.
    `ordered` says that the rows are known to be in time order.

    On a `scale` other than binary, a sample holds the place of each value among its variable's
    `levels`, from 1. An alignment's levels are its `alphabet`.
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
    scale: str = "binary"
    levels: Levels = ()
    alphabet: str | None = None

    @property
    def spins(self) -> Spins:
        """A row for each sample: -1 and +1, or the places of `levels`; 0 is a missing value."""
        if not isinstance(self.data, Samples):
            raise InputError("these are moments, and have no samples. They are in .data.")
        return self.data.spins

    @property
    def table(self) -> "pd.DataFrame":
        """What each column was taken for, what became +1 and how often, and how much is missing."""
        import pandas as pd

        record = self.record or {"columns": []}
        frame = pd.DataFrame(plain_rows(record), columns=list(headings_of(record)))
        return frame.astype({"missing": "Int64"})

    def __repr__(self) -> str:
        lines = [self.summary, *(f"  warning: {warning}" for warning in self.warnings)]
        return "\n".join([*lines, "  see: .table, .names, .spins"])


def categories_of(dataset: Dataset, rows: Samples) -> Categories:
    """Some `rows` of a data set that is not binary."""
    return Categories(rows.spins - 1, dataset.levels, dataset.scale, rows.weights, dataset.alphabet)
