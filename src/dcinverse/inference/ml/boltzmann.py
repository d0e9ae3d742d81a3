"""Boltzmann learning: Newton's method on the likelihood, with the model's moments sampled.

Every round starts new chains from random states. So each is an independent check of the step
before it, and the model is matched to the data as `sample` will draw it.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import SeedSequence

from dcinverse.base.model import Floats
from dcinverse.base.progress import progress
from dcinverse.base.simd import LANES
from dcinverse.inference.ml.events import Events
from dcinverse.inference.ml.sampled_newton import newton_step
from dcinverse.inference.ml.targets import Targets
from dcinverse.statistics.gibbs import Chains

_THIN = 4
_FIRST_LENGTH = 512
_LEAST_BURN_IN = 200
_BLOCK_VALUES = 2**22
_MOST_ROUNDS = 100
# Learning aims well inside the sampling error, so that its verdict is no lucky draw.
_AIM = 0.5


@dataclass(frozen=True, eq=False)
class Check:
    """How far new chains of a model fall from the data, in units of the data's sampling error.

    `misfit` is the root mean square over all means and correlations, and `worst` the largest.
    `noise` is the part of the misfit that the disagreement among the chains accounts for.
    """

    weights: Floats
    frequencies: Floats
    gradient: Floats
    misfit: float
    worst: float
    noise: float
    events: Events

    def within(self, errors: float) -> bool:
        # The largest of n standard normal numbers is close to √(2 log 2n).
        worst = self.worst / np.sqrt(2 * np.log(2 * len(self.weights)))
        return bool(max(self.misfit, self.noise, worst) < errors)


def learn(targets: Targets, starts: Sequence[Floats], effort: float) -> tuple[Check, int]:
    """The closest model found from the best of `starts`, and the number of rounds taken."""
    seeds, length = SeedSequence(0), _FIRST_LENGTH
    draws = (_draw(targets, weights, length, seeds) for weights in starts)
    now = min(draws, key=lambda draw: draw.misfit)
    best, reach, runaways = now, 1.0, np.empty((0, len(now.weights)))
    rounds, allowance = 0, effort * _allowance(targets)
    with progress("Boltzmann learning", total=np.log(max(best.misfit / _AIM, 2))) as advance:
        while not best.within(_AIM) and length <= allowance and rounds < _MOST_ROUNDS * effort:
            step = reach * newton_step(targets, now.frequencies, now.gradient, now.events, runaways)
            trial = _draw(targets, now.weights + step, length, seeds)
            rounds, allowance = rounds + 1, allowance - length
            slope_before, slope_after = now.gradient @ step, trial.gradient @ step
            if slope_after > -2 * slope_before:
                # The step opened states that the chains had not seen, such as all neurons firing.
                runaways = np.vstack([runaways[-2:], trial.frequencies - now.frequencies])
                reach /= 2
                continue
            if slope_after > 0.1 * slope_before and reach > 0.25:
                # A damped step that leaves no slope was following noise.
                length *= 2
            now, reach, runaways = trial, min(1, 2 * reach), 0.6 * runaways
            if now.misfit < best.misfit or now.within(_AIM):
                advance(np.log(best.misfit / now.misfit))
                best = now
    return best, rounds


def _allowance(targets: Targets) -> float:
    """Samples for each chain over all rounds: ample for the data, but at most minutes of work."""
    ample = max(1000 * targets.n_samples, 4e6)
    return min(ample, 1e12 / max(targets.n_spins, 100) ** 2) / LANES


def _draw(targets: Targets, weights: Floats, length: int, seeds: SeedSequence) -> Check:
    """Run new chains for `length` samples each, and keep an evenly spaced few of those."""
    n = targets.n_spins
    chains = Chains.independent(targets.model(weights), seeds.spawn(1)[0])
    chains.advance(max(_LEAST_BURN_IN, length * _THIN // 10))
    stride = -(-LANES * length // _rows_to_keep(targets))
    block = max(1, _BLOCK_VALUES // (LANES * n))
    by_chain, kept = np.zeros((LANES, len(weights))), []
    for start in range(0, length, block):
        spins = chains.draw(min(block, length - start), _THIN)
        by_chain += np.array([Events(chain, targets).mean() for chain in spins]) * spins.shape[1]
        kept.append(spins[:, -start % stride :: stride].copy().reshape(-1, n))
    return _check(targets, weights, by_chain / length, Events(np.concatenate(kept), targets))


def _rows_to_keep(targets: Targets) -> int:
    """For the Fisher matrix: ten for each parameter, more if rows are cheap, fewer if dear."""
    pairs_in_a_row = targets.frequencies.sum()
    wanted = max(10 * len(targets.frequencies), 1e7 / pairs_in_a_row)
    return int(min(wanted, 1e8 / pairs_in_a_row, 5e7 / targets.n_spins))


def _check(targets: Targets, weights: Floats, by_chain: Floats, events: Events) -> Check:
    frequencies = by_chain.mean(axis=0)
    gradient = frequencies - targets.frequencies + targets.penalty * weights
    at_least_once = np.maximum(targets.frequencies, 1 / max(targets.n_samples, 2))
    variances = at_least_once * (1 - at_least_once) / targets.n_samples
    squares = gradient**2 / variances
    noise = np.mean(by_chain.var(axis=0, ddof=1) / variances) / len(by_chain)
    misfit, worst, noise = np.sqrt([squares.mean(), squares.max(), noise]).tolist()
    return Check(weights, frequencies, gradient, misfit, worst, noise, events)
