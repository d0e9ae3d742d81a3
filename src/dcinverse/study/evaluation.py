"""How far an estimate is from the truth, and averages of that over instances."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from dcinverse.base.model import Booleans, Floats

METRICS = ("delta_j", "delta_h", "auc")


def relative_error(estimate: Floats, truth: Floats) -> float:
    """Δ_J or Δ_h: the L2 error over the L2 norm of the truth; NaN if that is zero."""
    norm = math.sqrt(truth @ truth)
    return float(np.linalg.norm(estimate - truth)) / norm if norm else math.nan


def auc(scores: Floats, is_edge: Booleans) -> float:
    """The chance that an edge outscores a non-edge, a tie counting half; NaN without both."""
    edges, others = scores[is_edge], np.sort(scores[~is_edge])
    if not edges.size or not others.size:
        return math.nan
    beaten = others.searchsorted(edges, "left") + others.searchsorted(edges, "right")
    return float(beaten.mean() / (2 * others.size))


@dataclass
class RunningMean:
    """A mean and its standard error in constant memory, by Welford's update. NaN is skipped."""

    count: int = 0
    mean: float = math.nan
    _squares: float = 0.0

    def add(self, value: float) -> None:
        if math.isnan(value):
            return
        self.count += 1
        before = value if self.count == 1 else self.mean
        self.mean = before + (value - before) / self.count
        self._squares += (value - before) * (value - self.mean)

    @property
    def standard_error(self) -> float:
        if self.count < 2:
            return math.nan
        return math.sqrt(self._squares / (self.count - 1) / self.count)


class Point(NamedTuple):
    """A place on a curve. `samples` is 0 for exact statistics."""

    experiment: str
    method: str
    beta: float
    samples: int


@dataclass
class Tally:
    """The instances at one point; means are over those with a physical solution."""

    instances: int = 0
    physical: int = 0
    mixed: int = 0
    metrics: dict[str, RunningMean] = field(
        default_factory=lambda: {name: RunningMean() for name in METRICS}
    )

    @property
    def shown(self) -> bool:
        """The paper shows a method only where more than half of its solutions are physical."""
        return 2 * self.physical > self.instances


Summary = Mapping[Point, Tally]


def summarise(tables: Iterable[Mapping[str, Any]]) -> Summary:
    """Average tables of metrics, given as columns, without keeping their rows."""
    summary: dict[Point, Tally] = defaultdict(Tally)
    for table in tables:
        names = [*Point._fields, "physical", "mixed", *METRICS]
        for row in zip(*(table[name].tolist() for name in names), strict=True):
            tally = summary[Point(*row[:4])]
            tally.instances += 1
            tally.physical += row[4]
            tally.mixed += row[5]
            for name, value in zip(METRICS, row[6:], strict=True):
                tally.metrics[name].add(value)
    return dict(sorted(summary.items()))
