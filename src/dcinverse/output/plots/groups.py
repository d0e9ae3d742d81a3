"""What a picture of each group's network shows: the same edges, in the same places."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from dcinverse.base.model import Ising, Uncertainty
from dcinverse.output.plots.overview import Overview, overview_of
from dcinverse.output.record import Record

if TYPE_CHECKING:
    from dcinverse.analysis.comparison.findings import Findings


def group_overviews(found: "Findings") -> tuple[Overview, list[Overview]]:
    """One by which to place the nodes, and one for each group."""
    n, tests = len(found.names), found.tests
    squares, clear = np.zeros((len(found.groups), n, n)), np.zeros((n, n), bool)
    first, second = np.triu_indices(n, 1)
    squares[:, first, second] = squares[:, second, first] = tests.couplings
    clear[first, second] = clear[second, first] = tests.clear
    shared = overview_of(
        Record(
            model=Ising(np.abs(squares).max(axis=0), np.zeros(n)),
            names=found.names,
            method="",
            n_samples=None,
            summary="",
            options={},
            details={},
            warnings=(),
            uncertainty=Uncertainty(np.zeros((n, n)), np.zeros(n), clear, ""),
        )
    )
    shown = np.ix_(shared.spins, shared.spins)
    return shared, [replace(shared, couplings=square[shown]) for square in squares]
