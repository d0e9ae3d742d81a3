"""Regressions by limited-memory BFGS, whose steps cost M N for a spin, and no Hessian.

Each spin has a history of its own, which corrects the guess of `scales`.
Under L1 a step keeps every sign, and moves only the couplings that are not held at zero.
"""

from collections import deque

import numpy as np

from dcinverse.base.model import Booleans, Floats, Integers
from dcinverse.base.progress import stop_if_abandoned
from dcinverse.inference.pl.conditionals import Patterns
from dcinverse.inference.pl.objective import Objective
from dcinverse.inference.pl.scales import SKETCH_SIZE, Scales

_MEMORY = 6
# The weights settle as the fit does, so the scales are renewed ever more seldom.
_RENEWALS = (3, 9, 27, 81)
_LONGEST_STEP = 1.0
# As a multiple of the tolerance. The slope alone says little about the couplings of rare spins.
_LAST_STEP = 2


class LimitedMemory:
    """What all the batches of spins share."""

    def __init__(self, patterns: Patterns, objective: Objective) -> None:
        self.patterns, self.objective = patterns, objective
        self.sketch = patterns.sketch(SKETCH_SIZE)
        self.spectrum = patterns.correlation_spectrum

    def scales(self, parameters: Floats, spins: Integers) -> Scales:
        # A rare pair that is strong enough to pass the lasso soon has that much curvature.
        added = self.objective.ridge + self.objective.lasso
        return Scales.at(parameters, spins, self.sketch, self.spectrum, added)

    def descend(
        self, spins: Integers, start: Floats, tolerance: float, most_steps: int
    ) -> tuple[Floats, Booleans, int]:
        """The parameters, which spins reached the tolerance, and the number of steps."""
        parameters, reached = start.copy(), np.zeros(len(spins), bool)
        batch, live = _Batch(self, spins, start.copy()), np.arange(len(spins))
        short = max(_LAST_STEP * tolerance, 500 * float(np.finfo(self.patterns.dtype).eps))
        for count in range(1, most_steps + 1):
            stop_if_abandoned()
            if count in _RENEWALS:
                batch.rescale()
            steepness, lengths, trial = batch.propose()
            done = (steepness <= tolerance * self.patterns.n_samples) & (lengths <= short)
            if done.any():
                parameters[live[done]], reached[live[done]] = trial[done], True
                live, trial = live[~done], trial[~done]
                batch.keep(~done)
            if not live.size:
                break
            batch.attempt(trial)
        parameters[live] = batch.at
        return parameters, reached, count


class _Batch:
    """The unfinished spins. Steps and their history are in the centred regressors' terms."""

    _ROWS = ("spins", "at", "costs", "gradients", "stride", "scales")

    def __init__(self, shared: LimitedMemory, spins: Integers, at: Floats) -> None:
        self.shared, self.objective, self.spins, self.at = shared, shared.objective, spins, at
        self.costs, self.gradients = self.objective.evaluate(shared.patterns, at, spins)
        self.stride = np.ones(len(spins))
        self.scales = shared.scales(at, spins)
        self.history: deque[tuple[Floats, Floats]] = deque(maxlen=_MEMORY)

    def keep(self, which: Booleans) -> None:
        for name in self._ROWS:
            setattr(self, name, getattr(self, name)[which])
        self.history = deque(((s[which], y[which]) for s, y in self.history), _MEMORY)

    def rescale(self) -> None:
        before, self.scales = self.scales.means, self.shared.scales(self.at, self.spins)
        shift = self.scales.means - before
        for moved, turned in self.history:
            moved[:, -1] += np.vecdot(shift, moved)
            turned -= shift * turned[:, -1:]

    def propose(self) -> tuple[Floats, Floats, Floats]:
        """The steepest slope, the length of the whole step, and where to try next."""
        at, objective = self.at, self.objective
        steepness = np.abs(objective.least_slopes(at, self.gradients)).max(axis=1)
        free = objective.free[self.spins]
        slopes = objective.least_slopes(at, self._centred(self.gradients)) * free
        if objective.lasso.any():
            free = (at != 0) | (slopes != 0)
        steps = -self._solve(slopes.astype(np.float32), free.astype(np.float32))
        lengths = np.abs(steps).max(axis=1)
        trial = at + steps * (self.stride / np.maximum(lengths / _LONGEST_STEP, 1))[:, None]
        if objective.lasso.any():
            signs = np.where(at == 0, -slopes, at)[:, :-1]
            trial[:, :-1] *= trial[:, :-1] * signs > 0
        trial[:, -1] -= np.vecdot(trial - at, self.scales.means)
        return steepness, lengths, trial

    def attempt(self, trial: Floats) -> None:
        """Move the spins whose cost falls, shorten the others' strides, and learn from both."""
        patterns = self.shared.patterns
        costs, gradients = self.objective.evaluate(patterns, trial, self.spins)
        moved = trial - self.at
        # Where rounding hides the change in cost, the gradients at both ends still show it.
        hidden = np.finfo(patterns.dtype).eps * (8 * self.costs + patterns.n_samples)
        rises = np.vecdot(moved, gradients + self.gradients) / 2
        rises += (np.abs(trial) - np.abs(self.at)) @ self.objective.lasso
        better = np.where(np.abs(costs - self.costs) > hidden, costs < self.costs, rises <= 0)
        moved[:, -1] += np.vecdot(moved, self.scales.means)
        turned = self._centred(gradients - self.gradients)
        self.history.append((moved.astype(np.float32), turned.astype(np.float32)))
        self.at[better], self.gradients[better] = trial[better], gradients[better]
        self.costs[better] = costs[better]
        self.stride = np.where(better, np.minimum(2 * self.stride, 1), self.stride / 2)

    def _centred(self, gradients: Floats) -> Floats:
        return gradients - self.scales.means * gradients[:, -1:]

    def _solve(self, slopes: Floats, free: Floats) -> Floats:
        """The inverse curvature among the `free` parameters, times the slopes."""
        pairs = []
        for moved, turned in reversed(self.history):
            moved, turned = moved * free, turned * free
            bends = np.vecdot(moved, turned)
            inverses = np.divide(1, bends, out=np.zeros_like(bends), where=bends > 1e-30)
            shares = inverses * np.vecdot(moved, slopes)
            slopes -= shares[:, None] * turned
            pairs.append((moved, turned, inverses, shares))
        guess = self.scales.among(free)
        steps = guess.solve(slopes)
        if pairs:
            _, turned, inverses, _ = pairs[0]
            ratios = inverses * np.vecdot(turned, guess.solve(turned))
            steps /= np.where(ratios > 0, ratios.clip(0.1, 1e3), 1)[:, None]
        for moved, turned, inverses, shares in reversed(pairs):
            steps += (shares - inverses * np.vecdot(turned, steps))[:, None] * moved
        return steps
