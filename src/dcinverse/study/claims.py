"""The paper's claims, each turned into comparisons between the means of its experiments."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import median

from dcinverse.study.evaluation import Point, Summary, Tally

_FIGURE_1 = ("fig1a", "fig1b")
_FIGURE_2 = ("fig2a", "fig2b", "fig2c", "fig2d")
_FIGURE_3 = ("fig3a", "fig3b", "fig3c", "fig3d")
_MOMENT_METHODS = ("ip", "mf", "tap", "sp", "sm", "dc")
_ERRORS = ("delta_j", "delta_h")

Values = Mapping[str, float]


@dataclass(frozen=True)
class Check:
    """One comparison, at the `place` of the claim's first method."""

    place: Point
    metric: str
    values: Values
    mixed: bool
    passed: bool


@dataclass(frozen=True)
class Claim:
    """`test` sees the mean `metrics` of those `methods` that the paper would show at a place.

    A place counts only if `subjects` of the methods, from the first, are among them.
    """

    statement: str
    criterion: str
    experiments: Sequence[str]
    methods: Sequence[str]
    metrics: Sequence[str]
    test: Callable[[Values, str], bool]
    where: Callable[[Point], bool] = lambda place: True
    subjects: int = 2
    share_needed: float = 1

    def checks(self, summary: Summary) -> Iterator[Check]:
        for place, tally in summary.items():
            ours = place.experiment in self.experiments and place.method == self.methods[0]
            if not (ours and self.where(place)):
                continue
            for metric in self.metrics:
                found = {
                    m: _value(summary.get(place._replace(method=m)), metric) for m in self.methods
                }
                values = {method: value for method, value in found.items() if value is not None}
                if len(values) > 1 and all(m in values for m in self.methods[: self.subjects]):
                    mixed = tally.mixed == tally.instances
                    yield Check(place, metric, values, mixed, self.test(values, metric))

    def verdict(self, checks: Sequence[Check]) -> str:
        if not checks:
            return "not tested"
        share = sum(check.passed for check in checks) / len(checks)
        for least, verdict in [(1, "holds"), (0.75, "mostly holds"), (0.25, "holds in part")]:
            if share >= least * self.share_needed:
                return verdict
        return "does not hold"


def _value(tally: Tally | None, metric: str) -> float | None:
    if tally is None:
        return None
    if metric == "physical":
        return tally.physical / tally.instances
    return tally.metrics[metric].mean if tally.shown and tally.metrics[metric].count else None


def _is_best(method: str) -> Callable[[Values, str], bool]:
    """A lead of under 2% in the error, or in 1 − AUC, counts as a tie."""

    def test(values: Values, metric: str) -> bool:
        losses = {name: 1 - value if metric == "auc" else value for name, value in values.items()}
        return losses[method] <= 1.02 * min(losses.values())

    return test


def _others(values: Values, method: str) -> list[float]:
    return [value for name, value in values.items() if name != method]


def _first(method: str, among: Sequence[str]) -> list[str]:
    return [method, *(other for other in among if other != method)]


def _is_cold(place: Point) -> bool:
    return place.beta >= (0.7 if place.samples else 1)


def _poor_j_good_h(values: Values, metric: str) -> bool:
    others = _others(values, "dc")
    return values["dc"] > median(others) if metric == "delta_j" else values["dc"] < min(others)


CLAIMS = (
    Claim(
        "DC and SM give similar couplings in weak fields",
        "Their Δ_J are within 20% of each other.",
        ["fig1a"],
        ["dc", "sm"],
        ["delta_j"],
        lambda v, _: max(v.values()) <= 1.2 * min(v.values()),
    ),
    Claim(
        "DC beats SM at low temperature",
        "DC has the smaller error, at β ≥ 1 on exact statistics and β ≥ 0.7 on samples.",
        ["fig1b", *_FIGURE_2, *_FIGURE_3],
        ["dc", "sm"],
        _ERRORS,
        lambda v, _: v["dc"] < v["sm"],
        _is_cold,
    ),
    Claim(
        "The fields of EP and SM4 are poor",
        "Both have at least twice the Δ_h of the better of SM and DC.",
        _FIGURE_1,
        ["ep", "sm4", "sm", "dc"],
        ["delta_h"],
        lambda v, _: min(v["ep"], v["sm4"]) >= 2 * min(v["sm"], v["dc"]),
        subjects=4,
    ),
    Claim(
        "SM is always better than MF",
        "SM has the smaller error.",
        _FIGURE_2,
        ["sm", "mf"],
        _ERRORS,
        lambda v, _: v["sm"] < v["mf"],
    ),
    Claim(
        "TAP and SP beat MF where they have a solution",
        "Both have a smaller error than MF.",
        _FIGURE_2,
        ["tap", "sp", "mf"],
        _ERRORS,
        lambda v, _: max(v["tap"], v["sp"]) < v["mf"],
        subjects=3,
    ),
    Claim(
        "TAP and SP lose their solution in strong fields at low temperature",
        "At β ≥ 1, each is physical in at most half of the instances.",
        ["fig2a", "fig2d"],
        ["tap", "sp"],
        ["physical"],
        lambda v, _: max(v.values()) <= 0.5,
        _is_cold,
    ),
    Claim(
        "DC is comparable to SP at high temperature",
        "At β ≤ 0.3, the error of DC is at most twice that of SP.",
        _FIGURE_2,
        ["dc", "sp"],
        _ERRORS,
        lambda v, _: v["dc"] <= 2 * v["sp"],
        lambda place: place.beta <= 0.3,
    ),
    Claim(
        "On the regular ferromagnet, DC is poor on couplings and very good on fields",
        "At β ≥ 0.5, its Δ_J is above the median of the others, and its Δ_h is the smallest.",
        ["fig2c"],
        _first("dc", _MOMENT_METHODS),
        _ERRORS,
        _poor_j_good_h,
        lambda place: place.beta >= 0.5,
        subjects=1,
    ),
    Claim(
        "PL is best with many samples",
        "PL has the smallest error, to within 2%.",
        _FIGURE_3,
        ["pl", *_MOMENT_METHODS],
        _ERRORS,
        _is_best("pl"),
        subjects=1,
    ),
    Claim(
        "DC is often the best of the methods that use only moments",
        "DC has the smallest error, to within 2%. 'Often' is taken as a third of the time.",
        _FIGURE_3,
        _first("dc", _MOMENT_METHODS),
        _ERRORS,
        _is_best("dc"),
        subjects=1,
        share_needed=1 / 3,
    ),
    Claim(
        "IP is best with 100 samples at high temperature",
        "At β ≤ 0.4, IP has the best Δ_J and AUC, to within 2%.",
        ["fig4"],
        [*_MOMENT_METHODS, "pl"],
        ["delta_j", "auc"],
        _is_best("ip"),
        lambda place: place.samples == 100 and place.beta <= 0.4,
        subjects=1,
    ),
    Claim(
        "Moment methods beat PL with few samples at low temperature",
        "At β ≥ 0.7 and M ≤ 1,000, the best of them has a smaller Δ_J than PL.",
        ["fig4"],
        ["pl", *_MOMENT_METHODS],
        ["delta_j"],
        lambda v, _: min(_others(v, "pl")) < v["pl"],
        lambda place: _is_cold(place) and place.samples <= 1000,
        subjects=1,
    ),
    Claim(
        "At low temperature DC is the best moment method, whatever the number of samples",
        "At β ≥ 0.7, DC has the best Δ_J and AUC, to within 2%.",
        ["fig4"],
        _first("dc", _MOMENT_METHODS),
        ["delta_j", "auc"],
        _is_best("dc"),
        _is_cold,
        subjects=1,
    ),
)
