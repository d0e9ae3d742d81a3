"""How many rows can be dropped before the order of the centralities changes (Epskamp, 2018)."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from dcinverse.analysis.centrality import centrality
from dcinverse.base.errors import NoPhysicalSolution
from dcinverse.base.model import Floats, Integers
from dcinverse.base.progress import progress

DROPPED = np.linspace(0.05, 0.75, 10)
LEAST_CORRELATION = 0.7
_LEAST_SHARE = 0.95


@dataclass(frozen=True, eq=False)
class CaseDropping:
    """For each measure, `dropped` shares × refits: the correlations with the full fit's values.

    A refit that fails, or whose values are all alike, counts as a correlation of 0.
    """

    dropped: Floats
    correlations: dict[str, Floats]

    @property
    def coefficients(self) -> dict[str, float]:
        """The largest share up to which over 95% of the refits correlate above 0.7."""
        found = {}
        for name, correlations in self.correlations.items():
            holds = (correlations > LEAST_CORRELATION).mean(axis=1) > _LEAST_SHARE
            found[name] = float(self.dropped[np.logical_and.accumulate(holds)].max(initial=0))
        return found


def case_dropping(
    couplings: Floats,
    communities: Integers,
    refit_without: Callable[[float, Generator], Floats],
    refits: int,
    seed: int,
) -> CaseDropping:
    """`refit_without` gives the couplings after a random share of the rows has been dropped."""
    whole = {name: found.values for name, found in centrality(couplings, communities).items()}
    correlations: dict[str, Floats] = {name: np.zeros((len(DROPPED), refits)) for name in whole}
    with progress("Dropping cases", len(DROPPED) * refits) as advance:
        for level, refit in np.ndindex(len(DROPPED), refits):
            with suppress(NoPhysicalSolution):
                random = np.random.default_rng([seed, level, refit])
                part = refit_without(float(DROPPED[level]), random)
                for name, found in centrality(part, communities).items():
                    values = found.values
                    if np.ptp(values) > 0 and np.ptp(whole[name]) > 0:
                        correlations[name][level, refit] = np.corrcoef(values, whole[name])[0, 1]
            advance(1)
    return CaseDropping(DROPPED.copy(), correlations)
