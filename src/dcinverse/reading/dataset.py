"""What the reader hands on."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from dcinverse.base.errors import InputError
from dcinverse.base.model import Floats, Integers, Moments, Samples, Spins
from dcinverse.reading.record import HEADINGS, plain_rows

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

    @property
    def spins(self) -> Spins:
        """A row for each sample: -1, +1, and 0 for a missing value."""
        if not isinstance(self.data, Samples):
            raise InputError("these are moments, and have no samples. They are in .data.")
        return self.data.spins

    @property
    def table(self) -> "pd.DataFrame":
        """What each column was taken for, what became +1 and how often, and how much is missing."""
        import pandas as pd

        rows = plain_rows(self.record or {"columns": []})
        return pd.DataFrame(rows, columns=list(HEADINGS)).astype({"missing": "Int64"})

    def __repr__(self) -> str:
        lines = [self.summary, *(f"  warning: {warning}" for warning in self.warnings)]
        return "\n".join([*lines, "  see: .table, .names, .spins"])
