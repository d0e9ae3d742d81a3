"""What the data say of each number on its own, and what that gives under a normal prior."""

from dataclasses import dataclass

import numpy as np

from dcinverse.base.model import Floats, Integers

_NEWTON_STEPS = 2
# In standard errors. It is too small to matter, and large enough to divide by.
_LEAST_SKEW = {np.float32: 1e-3, np.float64: 1e-9}
_LARGEST_EXPONENT = 30
# One over the smallest standard error that float32 resolves well.
_SHARPEST_IN_FLOAT32 = 1000


@dataclass(frozen=True, eq=False)
class Evidence:
    """The log-likelihood of each number, by its slope and curvature at `point`.

    At a distance δ the curvature is exp(`skew` × δ) times as large. That is exact for a rare
    event, whose evidence a parabola would overstate.
    """

    point: Floats
    slope: Floats
    curvature: Floats
    skew: Floats

    @classmethod
    def normal(cls, values: Floats, variances: Floats) -> "Evidence":
        return cls(values, np.zeros_like(values), 1 / variances, np.zeros_like(values))

    def __getitem__(self, part: slice | Integers) -> "Evidence":
        return Evidence(self.point[part], self.slope[part], self.curvature[part], self.skew[part])

    def flipped(self, signs: Floats) -> "Evidence":
        return Evidence(self.point * signs, self.slope * signs, self.curvature, self.skew * signs)

    def weakened(self, factors: Floats | float) -> "Evidence":
        return Evidence(self.point, self.slope / factors, self.curvature / factors, self.skew)


def under_components(
    evidence: Evidence, centres: Floats, spreads: Floats
) -> tuple[Floats, Floats, Floats]:
    """Laplace's mean, variance and relative marginal likelihood, as components × numbers.

    Lengths are in each number's standard errors, and means are counted from its point. That keeps
    them within the precision of float32, whose exponentials are several times quicker.
    """
    root = np.sqrt(evidence.curvature)
    slope, skew = evidence.slope / root, evidence.skew / root
    # A likelihood is bounded, which limits how fast it can flatten on its way up.
    skew = skew / np.maximum(1, -skew * slope)
    dtype = np.float32 if root.max(initial=0) < _SHARPEST_IN_FLOAT32 else np.float64
    skew = np.copysign(np.maximum(np.abs(skew), _LEAST_SKEW[dtype]), skew)
    point, slope, skew, root = np.array([evidence.point * root, slope, skew, root], dtype)
    centre = centres[:, None].astype(dtype) * root - point
    prior = (spreads[:, None].astype(dtype) * root) ** 2

    # The peak is `shift` from the component's centre, and lies between those of its two factors.
    shift = (slope - centre) * (prior / (1 + prior))
    farthest = np.maximum(0, np.log1p(np.maximum(slope * skew, 0)) - skew * centre)
    shift = np.minimum(shift * skew, farthest) / skew
    for _ in range(_NEWTON_STEPS):
        growth = np.exp(np.minimum(skew * (centre + shift), _LARGEST_EXPONENT))
        shift += ((slope - (growth - 1) / skew) * prior - shift) / (growth * prior + 1)
    peak = centre + shift
    exponent = np.minimum(skew * peak, _LARGEST_EXPONENT)
    growth = np.exp(exponent)
    series = peak * peak * (0.5 + exponent * (1 / 6 + exponent / 24))
    bend = np.where(np.abs(exponent) < 0.1, series, (growth - 1 - exponent) / skew**2)
    narrowing = growth * prior + 1
    logs = slope * peak - bend - shift * shift / (2 * prior) - np.log(narrowing) / 2
    logs -= logs.max(axis=0)
    return peak, prior / narrowing, np.exp(np.maximum(logs, -50))
