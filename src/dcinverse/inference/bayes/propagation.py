"""Expectation propagation between the spins' conditional likelihoods and the learnt priors.

Each spin has a Gaussian belief about its own row of parameters: the expansion of its likelihood,
times one Gaussian site for each parameter. A site stands for all else that is known of it, which
is its prior and, for a coupling, the likelihood at its other end.
"""

from dataclasses import dataclass, replace

import numpy as np

from dcinverse.inference.bayes.beliefs import Beliefs, symmetric
from dcinverse.inference.bayes.expansion import Expansion, Likelihoods
from dcinverse.inference.bayes.prior import COUPLING_RANGE, FIELD_RANGE, Evidence, Prior
from dcinverse.model import Floats, Moments, Samples, Spins
from dcinverse.progress import progress
from dcinverse.statistics.empirical import with_pseudocount

# The two ends of a pair see nearly the same evidence about it, so each counts for half.
_SHARE = 0.5
# How far from its point an expansion is believed.
_REACH = 1.0
_RIDGE = 10.0
_MOST_ROUNDS = 40
_SWEEPS = 3
_EM_STEPS = 15
# After this many rounds the updates grow ever shorter, which settles edges that flicker.
_PATIENT_ROUNDS = 8
# In standard errors, as a root mean square over the parameters.
_TOLERANCE = 0.01
# Enough to outweigh rounding, where two spins are copies of each other.
_JITTER = 1e-6


@dataclass(frozen=True, eq=False)
class Gaussians:
    """For each parameter, exp(−precision δ²/2 + slope δ) at a distance δ from the present point."""

    precision: Floats
    slope: Floats


@dataclass(frozen=True, eq=False)
class Solution:
    beliefs: Beliefs
    rounds: int
    converged: bool


def propagate(samples: Samples, moments: Moments) -> Solution:
    """Posteriors of the couplings and fields of two or more spins."""
    signs = np.where(moments.magnetizations > 0, -1, 1).astype(np.int8)
    likelihoods = Likelihoods(replace(samples, spins=samples.spins * signs))
    point = np.diag(np.arctanh(signs * with_pseudocount(moments).magnetizations))
    priors = Prior(samples.n_samples, COUPLING_RANGE), Prior(samples.n_samples, FIELD_RANGE)
    ridge = np.where(np.eye(len(point)), 1.0, _RIDGE)
    sites = Gaussians(ridge, -ridge * point)

    with progress("Fitting") as advance:
        for _ in range(_MOST_ROUNDS):
            expansion = likelihoods.expand(point)
            point, sites = _move(likelihoods, expansion, _Rows(expansion), sites)
            if np.abs(point - expansion.point).max() < _REACH / 4:
                break
        for rounds in range(1, _MOST_ROUNDS + 1):
            expansion = likelihoods.expand(point)
            rows, pace = _Rows(expansion), 0.5 * min(1, _PATIENT_ROUNDS / rounds) ** 2
            for _ in range(_SWEEPS):
                messages = rows.messages(sites)
                beliefs = _combine(expansion, messages, *priors)
                sites = _matched(point, messages, sites, beliefs, pace)
            point, sites = _move(likelihoods, expansion, rows, sites)
            errors = symmetric(beliefs.couplings.error, beliefs.fields.error)
            change = np.sqrt(np.mean(((point - expansion.point) / errors) ** 2))
            advance(1)
            if change < _TOLERANCE:
                break
    return Solution(_unflipped(beliefs, point, signs), rounds, bool(change < _TOLERANCE))


class _Rows:
    """The expansion with its evidence on couplings halved, and that on each spin's mean whole."""

    def __init__(self, expansion: Expansion) -> None:
        self._spins = spins = np.arange(len(expansion.point))
        own = expansion.curvatures[spins, spins]
        means = (1 - _SHARE) * own / (own.diagonal()[:, None] + 1e-9)
        self._slopes = _SHARE * expansion.slopes + means * expansion.slopes.diagonal()[:, None]
        self._precisions = _SHARE * expansion.curvatures
        self._precisions += own[:, :, None] * means[:, None, :]
        self._diagonals = self._precisions[:, spins, spins] * (1 + _JITTER)

    def step(self, sites: Gaussians) -> Floats:
        slopes = self._slopes + sites.slope
        return np.linalg.solve(self._with(sites), slopes[:, :, None])[:, :, 0]

    def messages(self, sites: Gaussians) -> Gaussians:
        """What a spin's belief says of each parameter, less that parameter's own site."""
        covariances = np.linalg.inv(self._with(sites))
        step = (covariances @ (self._slopes + sites.slope)[:, :, None])[:, :, 0]
        precision = np.maximum(1 / covariances[:, self._spins, self._spins] - sites.precision, 1e-6)
        return Gaussians(precision, step * (precision + sites.precision) - sites.slope)

    def _with(self, sites: Gaussians) -> Floats:
        self._precisions[:, self._spins, self._spins] = self._diagonals + sites.precision
        return self._precisions


def _move(
    likelihoods: Likelihoods, expansion: Expansion, rows: _Rows, sites: Gaussians
) -> tuple[Floats, Gaussians]:
    """A Newton step for every spin, and the same sites as seen from the new point."""
    step = rows.step(sites)
    step /= np.maximum(1, np.abs(step).max(axis=1, keepdims=True) / _REACH)
    step = likelihoods.trusted(expansion, step)
    return expansion.point + step, Gaussians(sites.precision, sites.slope - sites.precision * step)


def _combine(expansion: Expansion, messages: Gaussians, couplings: Prior, fields: Prior) -> Beliefs:
    point, precision, slope = expansion.point, messages.precision, messages.slope
    i, j = np.triu_indices(len(point), 1)

    def both_ends(matrix: Floats) -> Floats:
        return matrix[i, j] + matrix[j, i]

    curvature = both_ends(precision)
    middle = both_ends(precision * point) / curvature
    skew = both_ends(precision * expansion.skews) / curvature
    on_couplings = Evidence(middle, both_ends(slope), curvature, skew)
    on_fields = Evidence(*(part.diagonal() for part in (point, slope, precision, expansion.skews)))
    return Beliefs(couplings.learn(on_couplings, _EM_STEPS), fields.learn(on_fields, _EM_STEPS))


def _matched(
    point: Floats, messages: Gaussians, sites: Gaussians, beliefs: Beliefs, pace: float
) -> Gaussians:
    """Sites that take each parameter's mean and variance part of the way to its posterior's."""
    mean = symmetric(beliefs.couplings.mean, beliefs.fields.mean) - point
    variance = symmetric(beliefs.couplings.variance, beliefs.fields.variance)
    # A posterior of two peaks can be wider than its likelihood, but a site must add precision.
    own = np.eye(len(point), dtype=bool)
    data = np.where(own, messages.precision, messages.precision + messages.precision.T)
    precision = np.clip(1 / variance, 1.1 * data + np.where(own, 0.1, 2.0), 1e4 * (data + 2))

    former_variance = 1 / (messages.precision + sites.precision)
    former_mean = (messages.slope + sites.slope) * former_variance
    precision = 1 / (pace / precision + (1 - pace) * former_variance)
    mean = pace * mean.clip(-_REACH, _REACH) + (1 - pace) * former_mean
    return Gaussians(precision - messages.precision, mean * precision - messages.slope)


def _unflipped(beliefs: Beliefs, point: Floats, signs: Spins) -> Beliefs:
    """The beliefs about the spins as they were given, with the settled point as their means."""
    i, j = np.triu_indices(len(point), 1)
    couplings = signs[i] * signs[j] * (point[i, j] + point[j, i]) / 2
    return Beliefs(
        replace(beliefs.couplings, mean=couplings),
        replace(beliefs.fields, mean=signs * point.diagonal()),
    )
