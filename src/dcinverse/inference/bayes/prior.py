"""A prior that is learnt from the numbers it is applied to: a mixture of fixed normal components.

A spike at zero describes a sparse graph, centred components of many widths a dense or heavy-tailed
one, and pairs of bumps at ±μ one whose edges are of a like size. Only the weights are learnt. The
mixture is even, so that no answer depends on which value of a variable is called +1.
"""

from dataclasses import dataclass

import numpy as np

from dcinverse.base.model import Floats

# The widest components: a coupling of 2 multiplies the odds by 3,000.
COUPLING_RANGE, FIELD_RANGE = 2.0, 4.0

_SPIKE_WIDTH = 1e-10
_WIDTH_RATIO = 2.0
_BUMP_RATIO = 1.25
_RELATIVE_BUMP_WIDTH = 0.12
_SMALLEST_BUMP = 0.02
# The centred components share this many imaginary numbers, which steadies a prior of few real ones.
_PSEUDOCOUNT = 1.0
_NEWTON_STEPS = 2
# Weights are learnt from this many numbers at most, and the rest are taken in blocks of this size.
_BLOCK = 2**15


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

    def __getitem__(self, part: slice) -> "Evidence":
        return Evidence(self.point[part], self.slope[part], self.curvature[part], self.skew[part])


@dataclass(frozen=True, eq=False)
class Posterior:
    """Each number's `mean`, `variance` and probability of being `nonzero`, under the learnt prior.

    `error` is the root-mean-square error of that mean under a vague prior instead. Unlike the
    variance, it allows for a weak coupling that was shrunk to nothing.
    """

    mean: Floats
    variance: Floats
    nonzero: Floats
    error: Floats


class Prior:
    """Components from a size that the noise of `n_samples` samples would hide, up to `widest`."""

    def __init__(self, n_samples: float, widest: float) -> None:
        finest = 0.7 / np.sqrt(n_samples)
        widths = _ladder(widest, finest, _WIDTH_RATIO)
        bumps = _ladder(widest, max(finest, _SMALLEST_BUMP), _BUMP_RATIO)
        centres = np.concatenate([np.zeros(1 + len(widths)), bumps, -bumps])
        spreads = np.concatenate([[_SPIKE_WIDTH], widths, np.tile(_RELATIVE_BUMP_WIDTH * bumps, 2)])
        self._centres, self._variances = centres[:, None], spreads[:, None] ** 2
        self._bumps = slice(1 + len(widths), None)

        modesty = 1 / (1 + centres**2 + spreads**2)
        centred = modesty * (centres == 0)
        self._pseudocounts = _PSEUDOCOUNT * centred / centred.sum()
        # No weight may reach zero, from where it could not return.
        self._pseudocounts[self._bumps] = 1e-4
        start = np.where(centres == 0, modesty, modesty * len(widths) / (6 * len(bumps)))
        start[0] = start.sum()
        self._weights = start / start.sum()

    def learn(self, evidence: Evidence, steps: int = 200) -> Posterior:
        """Improve the weights by `steps` of expectation-maximisation, and apply them."""
        count = len(evidence.point)
        means, variances, likelihoods = self._components(evidence[:: -(-count // _BLOCK)])
        for _ in range(steps):
            counts = self._weights * (likelihoods @ (1 / (self._weights @ likelihoods)))
            both_signs = counts[self._bumps].reshape(2, -1)
            both_signs[:] = both_signs.mean(axis=0)
            counts += self._pseudocounts
            self._weights = counts / counts.sum()
        if count <= _BLOCK:
            return Posterior(*self._mixed(means, variances, likelihoods))
        blocks = (evidence[start : start + _BLOCK] for start in range(0, count, _BLOCK))
        return Posterior(*np.hstack([self._mixed(*self._components(block)) for block in blocks]))

    def _mixed(self, means: Floats, variances: Floats, likelihoods: Floats) -> Floats:
        shares = self._weights[:, None] * likelihoods
        shares /= shares.sum(axis=0)
        mean = np.einsum("kp,kp->p", shares, means)
        squares = variances + (means - mean) ** 2
        variance = np.einsum("kp,kp->p", shares, squares)
        # Component 0 is the spike, and component 1 the widest.
        error = np.sqrt(np.maximum(squares[1], variance))
        return np.array([mean, variance, 1 - shares[0], error])

    def _components(self, evidence: Evidence) -> tuple[Floats, Floats, Floats]:
        """Laplace's mean, variance and relative marginal likelihood, as components × numbers."""
        curvature, precisions = evidence.curvature, 1 / self._variances
        # A likelihood is bounded, which limits how fast it can flatten on its way up.
        skew = evidence.skew / np.maximum(1, -evidence.skew * evidence.slope / curvature)
        skew = np.copysign(np.maximum(np.abs(skew), 1e-6), skew)
        # From here distances are times the skew. A peak lies between those of its two factors.
        centre, pull = skew * (self._centres - evidence.point), skew * evidence.slope
        peak = (pull + precisions * centre) / (curvature + precisions)
        peak = np.minimum(peak, np.maximum(centre, np.log1p(np.maximum(pull / curvature, 0))))
        for _ in range(_NEWTON_STEPS):
            growth = curvature * np.expm1(peak)
            total = curvature + growth + precisions
            peak += (pull - growth - precisions * (peak - centre)) / total
        growth = curvature * np.expm1(peak)
        total = curvature + growth + precisions
        heights = (pull + curvature) * peak - growth - precisions / 2 * (peak - centre) ** 2
        logs = heights / skew**2 - np.log(total * self._variances) / 2
        likelihoods = np.exp(np.maximum(logs - logs.max(axis=0), -200))
        return evidence.point + peak / skew, 1 / total, likelihoods


def _ladder(high: float, low: float, ratio: float) -> Floats:
    return high / ratio ** np.arange(max(1, np.ceil(np.log(high / low) / np.log(ratio)) + 1))
