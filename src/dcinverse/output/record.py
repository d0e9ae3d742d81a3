"""All that is drawn or written about a fit, as plain values."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from dcinverse.analysis.centrality import Measure, centrality
from dcinverse.analysis.communities import Communities, find_communities
from dcinverse.base.model import Booleans, Effects, Floats, Ising, Uncertainty

if TYPE_CHECKING:
    from dcinverse.assessment.goodness import Goodness


@dataclass(frozen=True, eq=False, kw_only=True)
class Record:
    """The values of a finished fit, from which all else follows without data. model.h5 holds one.

    `known_communities` are a user's own, or those that were found when the fit was stored.
    """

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
    effects: Effects | None = None
    predictability: Measure | None = None
    known_communities: Communities | None = None

    @property
    def couplings(self) -> Floats:
        return self.model.couplings

    @property
    def fields(self) -> Floats:
        return self.model.fields

    @property
    def supported(self) -> Booleans | None:
        return None if self.uncertainty is None else self.uncertainty.supported

    @cached_property
    def communities(self) -> Communities:
        return self.known_communities or find_communities(self.couplings, self.supported)

    @cached_property
    def measures(self) -> dict[str, Measure]:
        """How much each variable matters, in the ±1 convention."""
        codes, shrunk = self.communities.codes, self.method == "auto"
        found = centrality(self.couplings, codes, self.uncertainty, self.n_samples, shrunk=shrunk)
        return found | ({"predictability": self.predictability} if self.predictability else {})
