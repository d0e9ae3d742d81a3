import pytest
from tallies import tally

from dcinverse.study.claims import CLAIMS
from dcinverse.study.evaluation import Point


def verdict(opening, experiment, errors, samples=0):
    """`errors` gives each method's tallies at β = 1, 2, …"""
    (claim,) = [claim for claim in CLAIMS if claim.statement.startswith(opening)]
    summary = {
        Point(experiment, method, float(beta), samples): point
        for method, points in errors.items()
        for beta, point in enumerate(points, start=1)
    }
    return claim.verdict(list(claim.checks(summary)))


@pytest.mark.parametrize(
    ("wins", "expected"),
    [(4, "holds"), (3, "mostly holds"), (1, "holds in part"), (0, "does not hold")],
)
def test_the_verdict_follows_the_numbers(wins, expected):
    errors = {"sm": [tally(0.1)] * wins + [tally(0.3)] * (4 - wins), "mf": [tally(0.2)] * 4}
    assert verdict("SM is always better", "fig2a", errors) == expected


def test_a_claim_without_its_methods_is_not_tested():
    assert verdict("SM is always better", "fig2a", {"sm": [tally(0.1)]}) == "not tested"


def test_a_method_that_is_mostly_unphysical_cannot_win():
    errors = {"pl": [tally(0.2)], "dc": [tally(0.3)], "sp": [tally(0.1, physical=5)]}
    assert verdict("PL is best", "fig3a", errors, 100_000) == "holds"
    errors["sp"] = [tally(0.1, physical=6)]
    assert verdict("PL is best", "fig3a", errors, 100_000) == "does not hold"


def test_losing_a_solution_is_judged_by_the_count():
    lost, kept = [tally(1, physical=0)], [tally(1)]
    assert verdict("TAP and SP lose", "fig2d", {"tap": lost, "sp": lost}) == "holds"
    assert verdict("TAP and SP lose", "fig2d", {"tap": kept, "sp": lost}) == "does not hold"
