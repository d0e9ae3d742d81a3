"""Remove the states that trap a model's chains, though the data never visit them.

The pseudo-likelihood sees only states next to the data. Far from them a model may have a deep
"ghost", such as all neurons firing, which a very small change of the couplings takes away.
"""

import numpy as np

from dcinverse.base.model import Floats, Ising, Moments, Samples
from dcinverse.inference.bayes.metric import Metric, gradient_of
from dcinverse.statistics.gibbs import Chains
from dcinverse.statistics.resampling import row_weights

# A state is far if no more than this many samples, and this share of them, are farther from the
# mean. A phase with so few has no weight that could be measured.
_FEW_SAMPLES, _SMALL_SHARE = 30, 0.06
# A chain is trapped if it stays far for this many sweeps.
_SWEEPS, _DRAWS = 20, 4
# The share of each chain's spins that start at their rarer value. `sample` starts at a half.
_CROWDING = np.r_[np.full(12, 0.5), 0.6, 0.7, 0.85, 1]
# The first push moves a ghost's local fields by this much, and later ones by more.
_PUSH, _GROWTH, _MOST_GROWTH = 0.03, 1.12, 7
# The more ghosts were found, the likelier are rare ones, so the more trials must come out clean.
_FEWEST_TRIALS, _MOST_TRIALS, _PUSHES_PER_TRIAL = 2, 12, 10
_MOST_PUSHES = 400
_MOST_DISTANCES = 200_000


class Ghosts:
    def __init__(self, model: Ising, samples: Samples, moments: Moments, metric: Metric) -> None:
        self._metric, self._means = metric, moments.magnetizations
        self._data = moments.covariance - np.diag(moments.covariance.diagonal())
        self._chains, self._random = Chains.independent(model, 0), np.random.default_rng(0)
        self.pushes = 0
        step = -(-len(samples.spins) // _MOST_DISTANCES)
        share = min(_FEW_SAMPLES / samples.n_samples, _SMALL_SHARE)
        self._far = np.quantile(
            self._distances(samples.spins[::step]),
            1 - share,
            weights=row_weights(samples)[::step],
            method="inverted_cdf",
        )

    @property
    def exhausted(self) -> bool:
        return self.pushes >= _MOST_PUSHES

    def are_far(self, states: np.ndarray) -> np.ndarray:
        return self._distances(states) > self._far + 1e-3

    def removed(self, model: Ising) -> Ising:
        """The model without them, or as near as it came."""
        chains, earlier, clean = self._chains, self.pushes, 0
        trapped = np.zeros(len(_CROWDING), bool)
        chains.use(model)
        while clean < self._trials() and not self.exhausted:
            rare = self._random.random(chains.states.shape) < _CROWDING[:, None]
            fresh = np.where(rare == (self._means > 0), -1, 1)
            chains.states = np.where(trapped[:, None], chains.states, fresh).astype(np.int8)
            chains.advance(_SWEEPS)
            states = chains.draw(_DRAWS, 2)
            trapped = np.asarray(self.are_far(states).all(axis=1))
            clean = 0 if trapped.any() else clean + 1
            if trapped.any():
                size = _PUSH * min(_GROWTH ** (self.pushes - earlier), _MOST_GROWTH)
                model = self._pushed(
                    model, states[trapped].reshape(-1, model.n_spins) - self._means, size
                )
                chains.use(model)
        return model

    def escaped(self, model: Ising, pool: Samples) -> Ising:
        """The same for the phase that holds this pool of samples, however near the data it is."""
        shift = pool.spins.mean(axis=0) - self._means
        direction = shift / (1 + 1e-3 - self._means**2)
        chains = self._chains
        chains.states = self._random.choice(pool.spins, len(_CROWDING))
        while not self.exhausted:
            chains.use(model)
            chains.advance(_SWEEPS)
            centred = chains.draw(_DRAWS, 2) - self._means
            trapped = (centred @ direction > shift @ direction / 2).all(axis=1)
            if not trapped.any():
                break
            model = self._pushed(model, np.vstack(centred[trapped]), _PUSH)
        return model

    def _trials(self) -> int:
        return min(_FEWEST_TRIALS + self.pushes // _PUSHES_PER_TRIAL, _MOST_TRIALS)

    def _pushed(self, model: Ising, centred: Floats, size: float) -> Ising:
        self.pushes += 1
        ghosts = gradient_of(np.full(len(centred), 1 / len(centred)), centred.astype(np.float32))
        change = self._metric.change(self._data - ghosts)
        local = centred @ change + (1 - centred) * change.diagonal()
        change *= size * np.abs(centred).sum() / (abs(np.vdot(local, centred)) + 1e-30)
        return self._metric.changed(model, change)

    def _distances(self, states: np.ndarray) -> Floats:
        """Σ (s − m)², less a constant."""
        return -2 * np.einsum("...i,i->...", states, self._means)
