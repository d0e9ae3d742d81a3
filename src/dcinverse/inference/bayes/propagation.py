"""Expectation propagation between the terms of a likelihood and the learnt priors."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from dcinverse.base.model import Floats, Moments
from dcinverse.base.progress import progress
from dcinverse.base.threads import parallel_map
from dcinverse.inference.bayes.beliefs import Beliefs
from dcinverse.inference.bayes.evidence import Evidence
from dcinverse.inference.bayes.expansion import Likelihood
from dcinverse.inference.bayes.hints import likeness
from dcinverse.inference.bayes.prior import COUPLING_RANGE, FIELD_RANGE, Posterior, Prior
from dcinverse.inference.bayes.terms import REACH, Terms

# Precisions of the Gaussian priors, about independent spins, under which the first point is found.
# About zero fields instead, rare events would be mistaken for the flips of an ordered magnet.
_RIDGE_ON_COUPLINGS, _RIDGE_ON_FIELDS = 10.0, 1.0
# Among many spins the ridge grows, so that it lets a local field vary by no more than this.
_LARGEST_LOCAL_VARIANCE = 5.0
# A site adds at least this precision, though a posterior of two peaks may ask it to take some away.
_FLOOR_ON_COUPLINGS, _FLOOR_ON_FIELDS = 2.0, 0.1
# The prior of an effect, per standard deviation of its covariate, is normal and not learnt.
_EFFECT_VARIANCE = 1.0
_MOST_ROUNDS, _USUAL_ROUNDS = 40, 16
_RENEWING_ROUNDS = (1, 2, 3, 4, 6, 8, 11, 15, 20)
_EM_STEPS = 15
# After this many rounds the updates grow ever shorter, which settles edges that flicker.
_PATIENT_ROUNDS = 8
# The last step, as a share of the posterior's own spread.
_TOLERANCE = 0.02


@dataclass(frozen=True, eq=False)
class Solution:
    beliefs: Beliefs
    rounds: int
    converged: bool
    terms: list[Terms]


def propagate(likelihood: Likelihood, moments: Moments, n_samples: float) -> Solution:
    """Posteriors of the parameters of one or more spins, whose data have these `moments`."""
    with progress("Fitting", _USUAL_ROUNDS) as advance:
        state = _State(likelihood, moments, n_samples)
        for rounds in range(_MOST_ROUNDS):
            longest, _ = state.move(renew=likelihood.is_cheap or rounds % 2 == 0)
            advance(0.5)
            if longest < REACH / 4:
                break
        likelihood.settle(state.point)
        # The more pairs there are, the more a sweep costs beside a pass over the data.
        sweeps = 3 if likelihood.n_pairs < 2**12 else 2 if likelihood.n_pairs < 2**15 else 1
        for rounds in range(1, _MOST_ROUNDS + 1):
            if likelihood.is_cheap or rounds in _RENEWING_ROUNDS:
                parallel_map(Terms.expand, state.terms)
            for _ in range(sweeps):
                beliefs = state.sweep(pace=0.5 * min(1, _PATIENT_ROUNDS / rounds) ** 2)
            change = np.sqrt(state.move(renew=False)[1] / state.freedom)
            advance(_USUAL_ROUNDS / (_USUAL_ROUNDS + rounds))
            if settled := bool(change < _TOLERANCE and rounds * sweeps > _PATIENT_ROUNDS):
                break
    return Solution(state.centred(beliefs), rounds, settled, state.terms)


class _State:
    """The point, the priors, and the beliefs of the terms. Vectors are by parameter."""

    def __init__(self, likelihood: Likelihood, moments: Moments, n_samples: float) -> None:
        self._owners = likelihood.owners.ravel()
        n_pairs, n_learnt = likelihood.n_pairs, likelihood.n_pairs + likelihood.n_fields
        self._pairs, self._fields = slice(n_pairs), slice(n_pairs, n_learnt)
        self._effects = slice(n_learnt, None)
        self.point = likelihood.start.copy()
        self._holders = np.bincount(self._owners).astype(np.int8)

        variances = np.maximum(moments.covariance.diagonal(), 1 / n_samples)
        hints = likeness(moments) if likelihood.n_fields > 2 else None
        noisier = 1 / min(1, float(np.quantile(variances, 0.75)))
        self._coupling_prior = Prior(n_samples, COUPLING_RANGE, hints, noisier)
        self._field_prior = Prior(n_samples, FIELD_RANGE)
        ridge = max(_RIDGE_ON_COUPLINGS, variances.sum() / _LARGEST_LOCAL_VARIANCE)
        ridges = self._by_kind(ridge, _RIDGE_ON_FIELDS)
        self._floors = self._by_kind(_FLOOR_ON_COUPLINGS, _FLOOR_ON_FIELDS)
        self.terms = parallel_map(
            lambda block: Terms(likelihood, block, self.point, ridges), likelihood.blocks
        )

    def sweep(self, pace: float) -> Beliefs:
        """Learn from what the terms say, and move every site by `pace` of the way."""
        evidence = self._evidence()
        couplings = self._coupling_prior.learn(evidence[self._pairs], _EM_STEPS)
        fields = self._field_prior.learn(evidence[self._fields], _EM_STEPS)
        effects = _under_normal_prior(evidence[self._effects])
        means = np.concatenate([couplings.mean, fields.mean, effects.mean])
        variances = np.concatenate([couplings.variance, fields.variance, effects.variance])
        data = evidence.curvature
        variances = variances.clip(1e-4 / (data + self._floors), 1 / (1.1 * data + self._floors))
        parallel_map(lambda terms: terms.match(means, variances, data, pace), self.terms)
        # How many of the entries the data are left to decide.
        self.freedom = float((variances * data) @ self._holders) + len(fields.mean)
        return Beliefs(couplings, fields, self._coupling_prior, evidence[self._pairs], effects)

    def move(self, *, renew: bool) -> tuple[float, float]:
        """As `Terms.move`, for all of them."""
        if renew:
            parallel_map(Terms.expand, self.terms)
        longest, squares = zip(*parallel_map(Terms.move, self.terms), strict=True)
        return max(longest), sum(squares)

    def centred(self, beliefs: Beliefs) -> Beliefs:
        """The beliefs with the point as their means, which is steadier than the last sweep."""
        means = self._summed(lambda terms: terms.point) / self._holders
        # What a term loses when a coupling is averaged with its other end, its own parameters gain.
        for terms in self.terms:
            terms.expansion.make_up_for(terms.point - means[terms.owners], terms.owners, means)
        assert beliefs.effects is not None
        return replace(
            beliefs,
            couplings=replace(beliefs.couplings, mean=means[self._pairs]),
            fields=replace(beliefs.fields, mean=means[self._fields]),
            effects=replace(beliefs.effects, mean=means[self._effects]),
        )

    def _evidence(self) -> Evidence:
        parallel_map(Terms.listen, self.terms)
        curvature, slope, middle, skew = parallel_map(
            self._summed,
            [
                lambda terms: terms.messages.precision,
                lambda terms: terms.messages.slope,
                lambda terms: terms.messages.precision * terms.point.astype(np.float64),
                lambda terms: terms.messages.precision * terms.expansion.skews,
            ],
        )
        return Evidence(middle / curvature, slope, curvature, skew / curvature)

    def _summed(self, entries: Callable[[Terms], Floats]) -> Floats:
        """For each parameter, the sum over the terms that hold it."""
        values = np.concatenate([entries(terms).ravel() for terms in self.terms], dtype=np.float64)
        return np.bincount(self._owners, values).astype(np.float64, copy=False)

    def _by_kind(self, for_couplings: float, for_others: float) -> Floats:
        values = np.full(len(self._holders), for_others, np.float32)
        values[self._pairs] = for_couplings
        return values


def _under_normal_prior(evidence: Evidence) -> Posterior:
    variance = 1 / (evidence.curvature + 1 / _EFFECT_VARIANCE)
    mean = (evidence.point * evidence.curvature + evidence.slope) * variance
    return Posterior(mean, variance, np.sqrt(variance))
