"""How many rows can be dropped before the order of the centralities changes (Epskamp, 2018)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from dcinverse.analysis.centrality import centrality
from dcinverse.base.errors import NoPhysicalSolution
from dcinverse.base.model import Floats, Integers
from dcinverse.base.progress import progress
from dcinverse.base.threads import parallel_map

DROPPED = np.linspace(0.05, 0.75, 10)
LEAST_CORRELATION = 0.7
_MOST_FAILING = 0.05
_FIRST_REFITS, _REFITS_AT_ONCE = 5, 10


@dataclass(frozen=True, eq=False)
class CaseDropping:
    """For each measure, `dropped` shares × refits: the correlations with the full fit's values.

    Only the shares that decide a coefficient get all the refits; the rest are NaN. A refit that
    fails, or whose values are all alike, counts as a correlation of 0.
    """

    dropped: Floats
    correlations: dict[str, Floats]

    @property
    def coefficients(self) -> dict[str, float]:
        """The largest share up to which over 95% of the refits correlate above 0.7."""
        shares = np.r_[0, self.dropped]
        return {name: float(shares[_holding(table)]) for name, table in self.correlations.items()}


def case_dropping(
    couplings: Floats,
    communities: Integers,
    refit_without: Callable[[float, Generator], Floats],
    refits: int,
    seed: int,
) -> CaseDropping:
    """`refit_without` gives the couplings after a random share of the rows has been dropped.

    Dropping fewer rows does no more harm. So after a few refits at every share, the rest go to the
    largest that has not failed yet, until one holds with all of them.
    """
    whole = centrality(couplings, communities)
    tables = np.full((len(whole), len(DROPPED), refits), np.nan)
    places = list(np.ndindex(len(DROPPED), min(refits, _FIRST_REFITS)))
    with progress("Dropping cases", len(places) + 2 * refits) as advance:

        def correlate(place: tuple[int, ...]) -> list[float]:
            random = np.random.default_rng([seed, *place])
            try:
                part = centrality(refit_without(float(DROPPED[place[0]]), random), communities)
            except NoPhysicalSolution:
                return [0.0] * len(whole)
            finally:
                advance(1)
            return [_correlation(part[name].values, whole[name].values) for name in whole]

        while places:
            tables[:, *np.transpose(places)] = np.transpose(parallel_map(correlate, places))
            places = [
                (level, int(refit))
                for level in sorted({_holding(table) - 1 for table in tables} - {-1})
                for refit in np.flatnonzero(np.isnan(tables[0, level]))[:_REFITS_AT_ONCE]
            ]
    return CaseDropping(DROPPED.copy(), dict(zip(whole, tables, strict=True)))


def _holding(table: Floats) -> int:
    """How many shares come before the first that has failed."""
    failed = (table <= LEAST_CORRELATION).mean(axis=1) >= _MOST_FAILING
    return int(np.argmax(np.r_[failed, True]))


def _correlation(first: Floats, second: Floats) -> float:
    return float(np.corrcoef(first, second)[0, 1]) if np.ptp(first) and np.ptp(second) else 0.0
