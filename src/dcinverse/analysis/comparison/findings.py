"""All that a comparison of groups found."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from dcinverse.analysis.comparison.any_difference import AnyDifference, any_difference
from dcinverse.analysis.comparison.differences import (
    Contrasts,
    edge_contrasts,
    edge_signs,
    strength_contrasts,
)
from dcinverse.analysis.comparison.networks import network_of
from dcinverse.analysis.comparison.rows import GroupedRows
from dcinverse.base.conventions import ZERO_ONE, Convention, convention_on
from dcinverse.base.model import Booleans, Floats
from dcinverse.base.threads import parallel_map

# With less overlap the score tests have little to go on, and each group's own network says more.
_LEAST_OVERLAP = 0.4


@dataclass(frozen=True, eq=False)
class Tests:
    """Of `any` difference, of the `edges` i < j, and of strength: `overall` and of `variables`.

    `couplings` are groups × pairs. Only the `clear` pairs count towards strength.
    """

    any: AnyDifference
    edges: Contrasts
    overall: Contrasts
    variables: Contrasts
    couplings: Floats
    clear: Booleans

    @property
    def overlapping(self) -> bool:
        return self.any.overlap >= _LEAST_OVERLAP

    @property
    def p_value(self) -> float:
        if self.overlapping:
            return _least_of([self.any.largest, self.any.spread, self.any.scale])
        # The least q-value is Simes' p-value for all the edges together.
        return _least_of([self.edges.q_values.min(), self.strength_p_value])

    @property
    def strength_p_value(self) -> float:
        return _least_of(self.overall.p_values.ravel().tolist())


@dataclass(frozen=True, eq=False, repr=False)
class Findings:
    """The tests, with the variables' `names`, and the `groups` with their numbers of rows."""

    names: tuple[str, ...]
    groups: tuple[str, ...]
    sizes: tuple[int, ...]
    fdr: float
    summary: str
    warnings: tuple[str, ...]
    source: str | None
    tests: Tests
    scale: str = "binary"

    def convention(self, for_binary: Convention = ZERO_ONE) -> Convention:
        return convention_on(self.scale, for_binary)

    @property
    def p_value(self) -> float:
        """For any difference between the groups' couplings. Their fields may differ freely."""
        return self.tests.p_value

    @property
    def strength_p_value(self) -> float:
        """For a difference in overall strength between any two of the groups."""
        return self.tests.strength_p_value

    @property
    def group_pairs(self) -> list[tuple[str, str]]:
        return list(combinations(self.groups, 2))


def run_tests(
    alike: GroupedRows, apart: GroupedRows, inflations: Sequence[Floats | None], seed: int
) -> Tests:
    """The same rows, with missing values filled in as if the couplings were `alike`, and not."""
    networks = parallel_map(lambda g: network_of(apart, g, inflations[g]), range(len(inflations)))
    edges = edge_contrasts(networks, apart.unit_counts())
    signs = edge_signs(networks, edges)
    strengths = strength_contrasts(networks, signs, edges.freedom, apart.spins.shape[1])
    couplings = np.array([network.couplings for network in networks])
    return Tests(
        any_difference(alike, seed), edges, *strengths, couplings, np.abs(signs).sum(axis=0) > 0
    )


def _least_of(p_values: Sequence[float]) -> float:
    """Šidák's correction of the smallest."""
    least = min(p_values)
    return float(-np.expm1(len(p_values) * np.log1p(-least))) if least < 1 else 1.0
