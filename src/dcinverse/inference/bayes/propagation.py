"""Expectation propagation between a likelihood and the learnt priors.

Each block of the likelihood has a Gaussian belief about its parameters: its own expansion, times
one Gaussian site for each parameter. A site stands for all else that is known of that parameter,
which is its prior and any other block that holds it.
"""

from dataclasses import dataclass, replace

import numpy as np

from dcinverse.base.model import Floats
from dcinverse.base.progress import progress
from dcinverse.inference.bayes.beliefs import Beliefs
from dcinverse.inference.bayes.expansion import Likelihood
from dcinverse.inference.bayes.prior import COUPLING_RANGE, FIELD_RANGE, Evidence, Prior

# Precisions of the Gaussian priors, about independent spins, under which the first point is found.
# About zero fields instead, rare events would be mistaken for the flips of an ordered magnet.
_RIDGE_ON_COUPLINGS, _RIDGE_ON_FIELDS = 10.0, 1.0
# A site adds at least this precision, though a posterior of two peaks may ask it to take some away.
_FLOOR_ON_COUPLINGS, _FLOOR_ON_FIELDS = 2.0, 0.1
# How far from its point an expansion is believed.
_REACH = 1.0
_MOST_HALVINGS = 20
_MOST_ROUNDS = 40
_SWEEPS = 3
_EM_STEPS = 15
# After this many rounds the updates grow ever shorter, which settles edges that flicker.
_PATIENT_ROUNDS = 8
# In standard errors, as a root mean square over the parameters.
_TOLERANCE = 0.01


@dataclass(frozen=True, eq=False)
class Solution:
    beliefs: Beliefs
    rounds: int
    converged: bool


@dataclass(frozen=True, eq=False)
class _Gaussians:
    """For each entry, exp(−precision δ²/2 + slope δ) at a distance δ from the present point."""

    precision: Floats
    slope: Floats


def propagate(likelihood: Likelihood, n_samples: float) -> Solution:
    """Posteriors of the couplings and fields of two or more spins."""
    state = _State(likelihood)
    priors = Prior(n_samples, COUPLING_RANGE), Prior(n_samples, FIELD_RANGE)
    with progress("Fitting") as advance:
        for _ in range(_MOST_ROUNDS):
            state.expand()
            if np.abs(state.move()).max() < _REACH / 4:
                break
        for rounds in range(1, _MOST_ROUNDS + 1):
            state.expand()
            for _ in range(_SWEEPS):
                beliefs = state.sweep(*priors, pace=0.5 * min(1, _PATIENT_ROUNDS / rounds) ** 2)
            errors = np.append(beliefs.couplings.error, beliefs.fields.error)
            change = np.sqrt(np.mean((state.move() / errors[likelihood.owners]) ** 2))
            advance(1)
            if change < _TOLERANCE:
                break
    return Solution(state.centred(beliefs), rounds, bool(change < _TOLERANCE))


class _State:
    """The point, the sites, and the likelihood's expansion about that point."""

    def __init__(self, likelihood: Likelihood) -> None:
        self._likelihood, self._point = likelihood, likelihood.start
        self._n_pairs = len(likelihood.signs) - int(np.sqrt(2 * len(likelihood.signs)))
        self._is_coupling = likelihood.owners < self._n_pairs
        ridge = np.where(self._is_coupling, _RIDGE_ON_COUPLINGS, _RIDGE_ON_FIELDS)
        self._sites = _Gaussians(ridge, np.zeros_like(ridge))

    def expand(self) -> None:
        self._expansion = self._likelihood.expand(self._point)
        self._slopes, self._precisions = self._likelihood.counted_once(self._expansion)
        # The excess outweighs rounding where two spins are copies of each other.
        self._diagonals = _diagonals(self._precisions) * (1 + self._likelihood.rounding)

    def sweep(self, couplings: Prior, fields: Prior, pace: float) -> Beliefs:
        """Learn from what the blocks say, and move every site by `pace` of the way."""
        messages = self._messages()
        curvature = self._summed(messages.precision)
        middle = self._summed(messages.precision * self._point) / curvature
        skew = self._summed(messages.precision * self._expansion.skews) / curvature
        evidence = Evidence(middle, self._summed(messages.slope), curvature, skew)
        beliefs = Beliefs(
            couplings.learn(evidence[: self._n_pairs], _EM_STEPS),
            fields.learn(evidence[self._n_pairs :], _EM_STEPS),
        )
        self._match(messages, beliefs, curvature[self._likelihood.owners], pace)
        return beliefs

    def move(self) -> Floats:
        """Take a Newton step in every block, and return it."""
        sites = self._sites
        step = np.linalg.solve(self._with_sites(), (self._slopes + sites.slope)[..., None])[..., 0]
        step /= np.maximum(1, np.abs(step).max(axis=1, keepdims=True) / _REACH)
        step *= self._trusted_lengths(step)[:, None]
        self._point = self._point + step
        self._sites = _Gaussians(sites.precision, sites.slope - sites.precision * step)
        return step

    def centred(self, beliefs: Beliefs) -> Beliefs:
        """The beliefs with the point as their means, which is steadier than the last sweep."""
        means = self._summed(self._point) / self._summed(np.ones_like(self._point))
        couplings, fields = np.split(means * self._likelihood.signs, [self._n_pairs])
        return Beliefs(
            replace(beliefs.couplings, mean=couplings), replace(beliefs.fields, mean=fields)
        )

    def _messages(self) -> _Gaussians:
        """What a block's belief says of each parameter, less that parameter's own site."""
        sites, covariances = self._sites, np.linalg.inv(self._with_sites())
        step = (covariances @ (self._slopes + sites.slope)[..., None])[..., 0]
        precision = np.maximum(1 / _diagonals(covariances) - sites.precision, 1e-6)
        return _Gaussians(precision, step * (precision + sites.precision) - sites.slope)

    def _match(self, messages: _Gaussians, beliefs: Beliefs, data: Floats, pace: float) -> None:
        """Take each mean and variance towards the posterior's; `data` is the blocks' precision."""
        owners, couplings, fields = self._likelihood.owners, beliefs.couplings, beliefs.fields
        mean = np.clip(
            np.append(couplings.mean, fields.mean)[owners] - self._point, -_REACH, _REACH
        )
        floor = np.where(self._is_coupling, _FLOOR_ON_COUPLINGS, _FLOOR_ON_FIELDS)
        variance = np.append(couplings.variance, fields.variance)[owners]
        variance = variance.clip(1e-4 / (data + floor), 1 / (1.1 * data + floor))

        former_variance = 1 / (messages.precision + self._sites.precision)
        former_mean = (messages.slope + self._sites.slope) * former_variance
        precision = 1 / (pace * variance + (1 - pace) * former_variance)
        mean = pace * mean + (1 - pace) * former_mean
        self._sites = _Gaussians(precision - messages.precision, mean * precision - messages.slope)

    def _trusted_lengths(self, step: Floats) -> Floats:
        """Halve each block's step until its likelihood bends about as little as was foreseen."""
        about = self._expansion
        rise = np.einsum("bp,bp->b", about.slopes, step)
        bend = np.einsum("bp,bp->b", step, (about.curvatures @ step[..., None])[..., 0]) / 2
        slack = 0.05 + self._likelihood.rounding * np.abs(about.values)
        lengths, blocks = np.ones(len(step)), np.arange(len(step))
        for _ in range(_MOST_HALVINGS):
            values = self._likelihood.values(self._point + lengths[:, None] * step, blocks)
            least = about.values + lengths * rise - 1.6 * lengths**2 * bend - slack
            blocks = blocks[~(values >= least[blocks])]
            if not blocks.size:
                break
            lengths[blocks] /= 2
        return lengths

    def _with_sites(self) -> Floats:
        _diagonals(self._precisions)[:] = self._diagonals + self._sites.precision
        return self._precisions

    def _summed(self, entries: Floats) -> Floats:
        """For each parameter, the sum over the blocks that hold it."""
        return np.bincount(self._likelihood.owners.ravel(), entries.ravel()).astype(float)


def _diagonals(matrices: Floats) -> Floats:
    """A view that can be written to."""
    return np.einsum("bii->bi", matrices)
