"""All that a comparison of groups found."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

from dcinverse.analysis.comparison.any_difference import AnyDifference, any_difference
from dcinverse.analysis.comparison.differences import Contrasts, edge_contrasts, strength_contrasts
from dcinverse.analysis.comparison.networks import network_of
from dcinverse.analysis.comparison.rows import GroupedRows
from dcinverse.base.model import Floats


@dataclass(frozen=True, eq=False)
class Tests:
    """Of `any` difference, of the `edges` i < j, and of strength: `overall` and of `variables`."""

    any: AnyDifference
    edges: Contrasts
    overall: Contrasts
    variables: Contrasts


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

    @property
    def p_value(self) -> float:
        """For any difference between the groups' couplings. Their fields may differ freely."""
        return self.tests.any.p_value

    @property
    def strength_p_value(self) -> float:
        """For a difference in overall strength between any two of the groups."""
        p_values = self.tests.overall.p_values
        return min(1.0, float(p_values.min() * p_values.size))

    @property
    def group_pairs(self) -> list[tuple[str, str]]:
        return list(combinations(self.groups, 2))


def run_tests(
    alike: GroupedRows, apart: GroupedRows, inflations: Sequence[Floats | None], seed: int
) -> Tests:
    """The same rows, with missing values filled in as if the couplings were `alike`, and not."""
    networks = [network_of(apart, group, inflation) for group, inflation in enumerate(inflations)]
    edges = edge_contrasts(networks, apart.unit_counts())
    strengths = strength_contrasts(networks, edges, apart.spins.shape[1])
    return Tests(any_difference(alike, seed), edges, *strengths)
