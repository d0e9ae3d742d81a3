"""The logistic regression of every spin on the others, all at once, by a quasi-Newton method.

Each step takes the gradients of all unfinished spins in one pass over the data. Hessians cost far
more, so they come from a sketch of the data, are corrected by BFGS, and are renewed from ever
larger sketches for the spins that are slow to finish.
"""

from dataclasses import dataclass

import numpy as np

from dcinverse.base.model import Booleans, Floats, Integers
from dcinverse.base.progress import progress
from dcinverse.inference.pl.conditionals import Patterns
from dcinverse.inference.pl.quadratics import bfgs_update, lasso_steps, least_slopes, solve_within

_MOST_STEPS = 200
# Hessians of this many multiplications cost no more than the rest of a step.
_CHEAP_WORK = 5e8
_STEPS_PER_SKETCH = 4
# Spins are taken in batches whose Hessians hold this many numbers.
_BATCH_VALUES = 2**22
# A gradient can be small while rare events are still far from fitted: the step must be short too.
_SHORT_STEP = 0.02
_SAFE_STEP = 0.3
_LONGEST_STEP = 4.0
# A long step that would gain less log-likelihood than this is on its way to infinity.
_NEGLIGIBLE_GAIN = 0.01


@dataclass(frozen=True, eq=False)
class Solution:
    """A row of `parameters` for each spin. One that is `separable` has its optimum at infinity."""

    parameters: Floats
    converged: Booleans
    separable: Booleans
    steps: int


def regress(
    patterns: Patterns,
    *,
    ridge: Floats | float = 0.0,
    lasso: Floats | float = 0.0,
    free: Booleans | bool = True,
    start: Floats | None = None,
    tolerance: float = 1e-4,
) -> Solution:
    """Minimise each spin's summed loss + Σ ridge θ² / 2 + Σ lasso |θ|.

    `ridge`, `lasso` and `free` broadcast to N × (N + 1), whose last column is the fields.
    Parameters that are not `free` are zero, as are the couplings of a constant spin. `tolerance`
    bounds the gradient per sample.
    """
    n = patterns.n_spins
    shape = (n, n + 1)
    terms = _Terms(
        np.broadcast_to(ridge, shape), np.broadcast_to(lasso, shape), free & estimable(patterns)
    )
    parameters = _first_guess(patterns, terms) if start is None else start * terms.free
    converged, separable, steps = np.zeros(n, bool), np.zeros(n, bool), 0
    with progress("Fitting", n) as advance:
        for spins in batches(n):
            descent = _Descent(patterns, terms, spins, parameters[spins])
            steps = max(steps, descent.run(tolerance, cold=start is None))
            parameters[spins] = descent.parameters
            converged[spins], separable[spins] = descent.converged, descent.separable
            advance(len(spins))
    return Solution(parameters, converged, separable, steps)


def batches(n_spins: int) -> list[Integers]:
    """Groups of spins whose Hessians fit in memory together."""
    count = min(n_spins, -(-(n_spins**3) // _BATCH_VALUES))
    return np.array_split(np.arange(n_spins), count)


def damping(hessians: Floats, patterns: Patterns) -> Floats:
    """A small diagonal that outweighs rounding, and holds still what the data leave open."""
    return 1e-4 + 2 * np.finfo(patterns.dtype).eps * hessians[:, -1, -1:]


def estimable(patterns: Patterns) -> Booleans:
    """The fields, and the couplings between two different spins that both vary."""
    varies = patterns.columns[:-1].min(axis=1) < patterns.columns[:-1].max(axis=1)
    pairs = np.outer(varies, varies) & ~np.eye(len(varies), dtype=bool)
    return np.column_stack([pairs, np.ones(len(varies), bool)])


@dataclass(frozen=True, eq=False)
class _Terms:
    ridge: Floats
    lasso: Floats
    free: Booleans

    def penalties(self, parameters: Floats, spins: Integers) -> Floats:
        each = self.ridge[spins] * parameters**2 / 2 + self.lasso[spins] * np.abs(parameters)
        return each.sum(axis=1)


def _sketch_size(patterns: Patterns) -> int:
    """Enough for Hessians that cost about two passes, at 8 to 64 patterns a parameter."""
    width = patterns.n_spins + 1
    return int(
        np.clip(max(8 * len(patterns) / width, _CHEAP_WORK / width**3), 8 * width, 64 * width)
    )


def _first_guess(patterns: Patterns, terms: _Terms) -> Floats:
    """Mean-field couplings, each spin's scaled down to whatever fits a sketch best."""
    n, spins = patterns.n_spins, np.arange(patterns.n_spins)
    m = patterns.products[-1, :-1].clip(-1, 1) * (1 - 1 / max(patterns.n_samples, 2))
    floor = max(n / patterns.n_samples, 1e-4)
    covariance = patterns.products[:-1, :-1] - np.outer(m, m) + floor * np.eye(n)
    couplings = -np.linalg.inv(covariance).clip(-2, 2) * terms.free[:, :-1]
    guesses = terms.free * np.array(
        [np.c_[k * couplings, np.arctanh(m) - k * couplings @ m] for k in (0, 0.25, 0.5, 0.75, 1)]
    )
    sketch = patterns.sketch(_sketch_size(patterns))
    costs = [sketch.losses(guess, spins) + terms.penalties(guess, spins) for guess in guesses]
    return guesses[np.argmin(costs, axis=0), spins]


class _Descent:
    """The state of a batch of spins. `live` numbers those of the batch that are unfinished."""

    def __init__(self, patterns: Patterns, terms: _Terms, spins: Integers, start: Floats) -> None:
        self.patterns, self.terms, self.spins, self.parameters = patterns, terms, spins, start
        self.live = np.arange(len(spins))
        self.steepness = np.zeros(len(spins))
        self.reach = np.full(len(spins), _LONGEST_STEP)
        self.converged, self.separable = np.zeros((2, len(spins)), bool)

    def run(self, tolerance: float, *, cold: bool) -> int:
        """Returns the number of steps taken."""
        size = _sketch_size(self.patterns)
        small = len(self.patterns) <= size
        sketch = self.patterns.sketch(size)
        hessians = self._hessians(sketch)
        if cold and not small:
            self._step_on_sketch(sketch, hessians)
        self.costs, self.gradients = self._evaluate(self.patterns, self.parameters)
        for count in range(1, _MOST_STEPS + 1):
            slopes, steps = self._newton_steps(hessians)
            unfinished = ~self._finish(slopes, steps, hessians, tolerance)
            self.live, hessians = self.live[unfinished], hessians[unfinished]
            if not self.live.size:
                break
            self._try(steps[unfinished], hessians)
            if small or count % _STEPS_PER_SKETCH == 0:
                size = min(2 * size, len(self.patterns))
                hessians = self._hessians(self.patterns.sketch(size))
        return count

    def _step_on_sketch(self, sketch: Patterns, hessians: Floats) -> None:
        """Save a pass over the data. With tanh x ≈ a x, a gradient needs only the products of
        the spins, which are known exactly; the sketch has to supply just the small remainder.
        """
        _, self.gradients = self._evaluate(sketch, self.parameters)
        residuals = -self.parameters * (hessians[:, -1, -1:] / sketch.n_samples)
        residuals[self.live, self.spins] = 1
        excess = (
            sketch.n_samples * sketch.products - self.patterns.n_samples * self.patterns.products
        )
        self.gradients += residuals @ excess * self.terms.free[self.spins]
        _, steps = self._newton_steps(hessians)
        self.parameters += steps * (np.abs(steps).max(axis=1, keepdims=True) < _SAFE_STEP)

    def _evaluate(self, patterns: Patterns, parameters: Floats) -> tuple[Floats, Floats]:
        spins = self.spins[self.live]
        losses, gradients = patterns.losses_and_gradients(parameters, spins)
        gradients += self.terms.ridge[spins] * parameters
        return losses + self.terms.penalties(parameters, spins), gradients * self.terms.free[spins]

    def _hessians(self, sketch: Patterns) -> Floats:
        spins = self.spins[self.live]
        hessians = sketch.hessians(self.parameters[self.live], spins)
        np.einsum("sii->si", hessians)[:] += self.terms.ridge[spins] + damping(hessians, sketch)
        return hessians

    def _newton_steps(self, hessians: Floats) -> tuple[Floats, Floats]:
        """The steepest slopes of the costs, and the steps to the least of their models."""
        spins = self.spins[self.live]
        at, gradients = self.parameters[self.live], self.gradients[self.live]
        lasso, free = self.terms.lasso[spins], self.terms.free[spins]
        if not lasso.any():
            return gradients, -solve_within(hessians, gradients, free)
        return least_slopes(at, gradients, lasso), lasso_steps(hessians, gradients, at, lasso, free)

    def _finish(
        self, slopes: Floats, steps: Floats, hessians: Floats, tolerance: float
    ) -> Booleans:
        steepness = np.abs(slopes).max(axis=1) / self.patterns.n_samples
        # The last step is taken unchecked, and should shrink the slope as the one before did.
        flat = steepness**2 <= tolerance * np.maximum(steepness, self.steepness[self.live])
        self.steepness[self.live] = steepness
        short = np.abs(steps).max(axis=1) <= _SHORT_STEP
        futile = np.abs((slopes * steps).sum(axis=1)) <= _NEGLIGIBLE_GAIN
        converged, separable = flat & short, flat & futile & ~short
        if converged.any():
            separable[converged] = self._saturated(self.live[converged], hessians[converged])
            converged &= ~separable
        self.parameters[self.live[converged]] += steps[converged]
        self.converged[self.live], self.separable[self.live] = converged, separable
        return converged | separable

    def _saturated(self, which: Integers, hessians: Floats) -> Booleans:
        """Whether a step is short only because the fit is already too far out to have curvature."""
        at, spins = self.parameters[which], self.spins[which]
        free = self.terms.free[spins] & (self.terms.lasso[spins] == 0)
        loose = solve_within(hessians, damping(hessians, self.patterns) * at, free)
        # Collinear spins have no curvature either, but there the loose part predicts nothing.
        effects = self.patterns.n_samples * (loose @ self.patterns.products * loose).sum(axis=1)
        return (np.abs(loose).max(axis=1) > 10 * _SHORT_STEP) & (effects > 0.25)

    def _try(self, steps: Floats, hessians: Floats) -> None:
        """Take the steps that lower the cost, shorten the rest, and learn from both."""
        live = self.live
        lengths = np.abs(steps).max(axis=1)
        steps = steps * (self.reach[live] / np.maximum(lengths, self.reach[live]))[:, None]
        trial = self.parameters[live] + steps
        costs, gradients = self._evaluate(self.patterns, trial)
        bfgs_update(hessians, steps, gradients - self.gradients[live])
        better = costs <= self.costs[live] * (1 + 8 * np.finfo(self.patterns.dtype).eps)
        moved = live[better]
        self.parameters[moved], self.gradients[moved] = trial[better], gradients[better]
        self.costs[moved] = costs[better]
        longer = np.minimum(2 * self.reach[live], _LONGEST_STEP)
        self.reach[live] = np.where(better, longer, np.minimum(lengths, self.reach[live]) / 3)
