"""Adjust a pseudo-likelihood's model, as little as will do, until its samples resemble the data.

A model can predict each spin well from the rest and still get the collective modes wrong, as they
amplify any flaw. For the same reason they are cheap to mend. Each round removes ghosts, samples the
model, and takes a cautious Newton step on the true likelihood.
"""

from dataclasses import dataclass

import numpy as np

from dcinverse.base.limits import MAX_LISTED_SPINS
from dcinverse.base.model import Floats, Ising, Moments, Samples
from dcinverse.base.progress import progress
from dcinverse.base.threads import parallel_map
from dcinverse.inference.bayes.metric import Metric, energies, gradient_of, product
from dcinverse.inference.bayes.terms import Terms
from dcinverse.inference.pl.conditionals import Patterns, as_parameters
from dcinverse.statistics.empirical import empirical_moments, sampling_gaps
from dcinverse.statistics.exact import exact_moments

# Gaps are of the means and of the covariances, in sampling errors. A model is left alone within the
# first pair of bounds, and is otherwise brought within the second, by steps that aim at the third.
_TOLERATED, _GOAL, _AIM = np.array([1.7, 1.8]), np.array([1.3, 1.3]), 0.8
# A model that has had deep ghosts pays dearly for the last of the way, so it stops sooner.
_GOAL_WITH_GHOSTS, _AIM_WITH_GHOSTS = np.array([1.5, 1.7]), 1.1
# If the goal is out of reach, a model is adopted only if it is at least this near.
_WORTHWHILE = 2.5
# The share of the data's pseudo-likelihood that may be given up, beyond which the search ends.
_DEAREST = 0.1
_MOST_ROUNDS, _PATIENCE = 14, 4
_FEW_PUSHES = 5
# In a step, the posterior counts this many times as much as the likelihood: on couplings, on
# fields, and on fields that move alone.
_CAUTION, _CAUTION_ON_FIELDS, _CAUTION_ALONE = 30.0, 3.0, 0.3
# The curvature in a Newton step comes from draws that hold at most this many values.
_SOLVER_STEPS, _MOST_VALUES = 10, 2_500_000
# A spin that the pool never shows active would otherwise get a field without bound.
_LONGEST_SHIFT = 0.3
# Means that are this many times as far off as before have fallen into another phase.
_SETBACK = 1.5
# The most that a step may change the model: as a Kullback-Leibler divergence, and as the standard
# deviation of the change in the log-weights of the data's rows.
_LONGEST_STEP, _WIDEST_SPREAD = 0.5, 2.5
_FEWEST_DRAWS, _MOST_DRAWS, _DRAWS_PER_SAMPLE = 4000, 96_000, 4
# Chains read about this many couplings in a round, within bounds on the sweeps between two draws.
_WORK, _LEAST_THIN, _MOST_THIN = 2.5e9, 3, 30
_BURN_IN = 60
_ROWS_FOR_COST = 5000


@dataclass(frozen=True, eq=False)
class Calibration:
    """`gaps` are those of this `model`'s samples; it is `adjusted` unless it is the one given.

    `cost` is the share of the data's log-pseudo-likelihood that the adjustment gave up.
    """

    model: Ising
    gaps: tuple[float, float]
    adjusted: bool
    cost: float = 0.0

    @property
    def matches(self) -> bool:
        return max(self.gaps) <= _WORTHWHILE


def calibrate(model: Ising, samples: Samples, moments: Moments, terms: list[Terms]) -> Calibration:
    """`terms` are those of the fit to these `samples`, whose `moments` these are."""
    if model.n_spins <= MAX_LISTED_SPINS:
        # This spares a small model that is right the wait for the sampler's compiler.
        gaps = sampling_gaps(moments, exact_moments(model))
        if (gaps <= _TOLERATED).all():
            return Calibration(model, gaps, adjusted=False)
    with progress("Matching the model's samples to the data"):
        return _Search(model, samples, moments, terms).run()


class _Search:
    def __init__(
        self, model: Ising, samples: Samples, moments: Moments, terms: list[Terms]
    ) -> None:
        from dcinverse.inference.bayes.ghosts import Ghosts
        from dcinverse.statistics.gibbs import Chains

        self._given, self._moments, self._n_samples = model, moments, samples.n_samples
        self._metric = Metric(terms, moments.magnetizations)
        self._ghosts = Ghosts(model, samples, moments, self._metric)
        self._random = np.random.default_rng(0)
        some = samples.take(
            np.arange(0, len(samples.spins), -(-len(samples.spins) // _ROWS_FOR_COST))
        )
        self._patterns, self._starts = (
            Patterns.of(some),
            some.spins[~self._ghosts.are_far(some.spins)],
        )
        self._chains = [Chains.independent(model, seed) for seed in (1, 2)]
        self._fresh = True

    def run(self) -> Calibration:
        model, idle = self._given, 0
        least_loss = self._loss(model)
        given = best = Calibration(model, (np.inf, np.inf), adjusted=False)
        for _ in range(_MOST_ROUNDS):
            model = self._ghosts.removed(model)
            untouched = model is self._given
            cost = 0.0 if untouched else self._loss(model) / least_loss - 1
            if self._ghosts.exhausted or not cost < _DEAREST:
                break
            pool = self._draw(model, quick=untouched)
            drawn = empirical_moments(pool)
            found = Calibration(model, sampling_gaps(self._moments, drawn), not untouched, cost)
            haunted = self._ghosts.pushes > _FEW_PUSHES
            goal, aim = (_GOAL_WITH_GHOSTS, _AIM_WITH_GHOSTS) if haunted else (_GOAL, _AIM)
            if (found.gaps <= (_TOLERATED if untouched else goal)).all():
                return found
            given = found if untouched else given
            best, idle = (found, 0) if max(found.gaps) < max(best.gaps) else (best, idle + 1)
            if idle == _PATIENCE:
                break
            if found.gaps[0] > _SETBACK * max(best.gaps):
                model, self._fresh = self._ghosts.escaped(model, pool), True
            else:
                step = self._step(pool, drawn, 1 - aim / max(found.gaps), found.gaps[1] <= goal[1])
                model = self._metric.changed(model, step)
        return best if best.matches else given

    def _draw(self, model: Ising, *, quick: bool) -> Samples:
        """From chains that go on from round to round. Any that are far start again at a sample."""
        size = np.clip(_DRAWS_PER_SAMPLE * self._n_samples, _FEWEST_DRAWS, _MOST_DRAWS)
        lanes = len(self._chains[0].states)
        length = int(size) // (lanes * len(self._chains))
        thin = _WORK / (model.n_spins**2 * size / lanes)
        thin = int(np.clip(thin, _LEAST_THIN, 2 * _LEAST_THIN if quick else _MOST_THIN))
        for chains in self._chains:
            restart = self._ghosts.are_far(chains.states) | self._fresh
            rows = self._random.choice(self._starts, lanes)
            chains.states = np.where(restart[:, None], rows, chains.states)
        self._fresh = False

        def run(number: int) -> np.ndarray:
            chains = self._chains[number]
            chains.use(model)
            chains.advance(_BURN_IN)
            return chains.draw(length, thin).reshape(-1, model.n_spins)

        return Samples(np.vstack(parallel_map(run, range(len(self._chains)))))

    def _step(self, pool: Samples, drawn: Moments, share: float, pairs_match: bool) -> Floats:
        """At most this `share` of the way."""
        centred = np.subtract(pool.spins, self._moments.magnetizations, dtype=np.float32)
        shortfall = self._moments.magnetizations - drawn.magnetizations
        gradient = self._moments.covariance - drawn.covariance - np.outer(shortfall, shortfall)
        np.fill_diagonal(gradient, shortfall)
        # Once the pairs match, moving the couplings only fits noise and brings ghosts back.
        if pairs_match:
            stiffness = np.diag(_CAUTION_ALONE * self._metric.field_precisions / self._n_samples)
            change = np.diag(np.linalg.solve(drawn.covariance + stiffness, shortfall))
        else:
            every = -(-centred.size // _MOST_VALUES)
            change = self._newton_step(gradient, centred[::every])
        np.fill_diagonal(change, change.diagonal().clip(-_LONGEST_SHIFT, _LONGEST_SHIFT))
        gains = energies(change, centred).astype(np.float64)
        gains -= gains.mean()
        longest = min(share, np.sqrt(2 * _LONGEST_STEP / (gains.var() + 1e-30)))
        # The pool cannot tell what a step does to the states that it lacks and the data have.
        among_data = energies(change, np.subtract(self._starts, self._metric.means, dtype="f4"))
        longest = min(longest, _WIDEST_SPREAD / (among_data.std() + 1e-30))
        lengths = longest / 1.2 ** np.arange(20)
        # The likelihood along the step, from the same samples reweighted.
        growth = [np.log(np.exp(np.minimum(length * gains, 50)).mean()) for length in lengths]
        return change * lengths[np.argmax(lengths * product(gradient, change) - growth)]

    def _newton_step(self, gradient: Floats, centred: Floats) -> Floats:
        """Conjugate gradients, in which `force` is the posterior's precision times `direction`."""
        step, direction, force = np.zeros((3, *gradient.shape))
        residual, former = gradient, np.inf
        for _ in range(_SOLVER_STEPS):
            guess = self._metric.change(residual, _CAUTION / _CAUTION_ON_FIELDS)
            size = product(residual, guess) + 1e-100
            direction, force = guess + size / former * direction, residual + size / former * force
            gains = energies(direction, centred)
            response = gradient_of((gains - gains.mean()) / len(gains), centred)
            response += _CAUTION / self._n_samples * force
            length = size / (product(direction, response) + 1e-100)
            step += length * direction
            residual, former = residual - length * response, size
        return step

    def _loss(self, model: Ising) -> float:
        return float(self._patterns.losses(as_parameters(model), np.arange(model.n_spins)).sum())
