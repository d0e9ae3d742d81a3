"""All that is drawn or written about a fit, as plain values."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from dcinverse.base.model import Booleans, Floats, Ising, Uncertainty

if TYPE_CHECKING:
    from dcinverse.assessment.goodness import Goodness


@dataclass(frozen=True, eq=False, kw_only=True)
class Record:
    """The values of a finished fit, with nothing left to work out. model.h5 holds one."""

    model: Ising
    names: tuple[str, ...]
    method: str
    n_samples: float | None
    summary: str
    options: Mapping[str, Any]
    details: Mapping[str, Any]
    warnings: tuple[str, ...]
    source: str | None = None
    reading: Mapping[str, Any] | None = None
    uncertainty: Uncertainty | None = None
    goodness: "Goodness | None" = None

    @property
    def couplings(self) -> Floats:
        return self.model.couplings

    @property
    def fields(self) -> Floats:
        return self.model.fields

    @property
    def supported(self) -> Booleans | None:
        return None if self.uncertainty is None else self.uncertainty.supported
