"""All that is drawn or written about a fit, as plain values."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from dcinverse.analysis.centrality import Measure, centrality
from dcinverse.analysis.communities import Communities, find_communities
from dcinverse.analysis.family import Family
from dcinverse.base.categorical import Model
from dcinverse.base.conventions import Convention, convention_on
from dcinverse.base.model import Booleans, Effects, Floats, Uncertainty

if TYPE_CHECKING:
    from dcinverse.assessment.goodness import Goodness


@dataclass(frozen=True, eq=False, kw_only=True)
class Record:
    """The values of a finished fit, from which all else follows without data. model.h5 holds one.

    `known_communities` are a user's own, or those that were found when the fit was stored.
    """

    model: Model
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
    family: Family | None = None

    def convention(self, for_binary: Convention) -> Convention:
        return convention_on(self.model.scale, for_binary)

    @property
    def signed(self) -> bool:
        """An edge between categories has a strength only."""
        return self.model.scale != "categorical"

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
        edges = self.family.network() if self.family else self.supported
        return self.known_communities or find_communities(self.couplings, edges)

    @cached_property
    def measures(self) -> dict[str, Measure]:
        """How much each variable matters, in the ±1 convention."""
        codes, shrunk = self.communities.codes, self.method == "auto"
        # Errors are correlated by way of the couplings' signs.
        n_samples = self.n_samples if self.signed else None
        found = centrality(self.couplings, codes, self.uncertainty, n_samples, shrunk=shrunk)
        found = {name: each for name, each in found.items() if self.signed or "strength" in name}
        return found | ({"predictability": self.predictability} if self.predictability else {})
