"""Unpenalised regressions by Newton's method, which also tells when an optimum is at infinity.

Each step takes the gradients of all unfinished spins in one pass over the data. Hessians cost far
more, so they come from a sketch of the data, are corrected by BFGS, and are renewed from ever
larger sketches for the spins that are slow to finish.
"""

import numpy as np

from dcinverse.base.model import Booleans, Floats, Integers
from dcinverse.base.progress import stop_if_abandoned
from dcinverse.base.threads import slices
from dcinverse.inference.pl.conditionals import Patterns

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


def batches(spins: Integers, n_spins: int) -> list[Integers]:
    """Groups of these spins whose Hessians fit in memory together."""
    return [spins[part] for part in slices(len(spins), _BATCH_VALUES // n_spins**2)]


def damping(hessians: Floats, patterns: Patterns) -> Floats:
    """A small diagonal that outweighs rounding, and holds still what the data leave open."""
    return 1e-4 + 2 * np.finfo(patterns.dtype).eps * hessians[:, -1, -1:]


def sketch_size(patterns: Patterns) -> int:
    """Enough for Hessians that cost about two passes, at 8 to 64 patterns a parameter."""
    width = patterns.n_spins + 1
    return int(
        np.clip(max(8 * len(patterns) / width, _CHEAP_WORK / width**3), 8 * width, 64 * width)
    )


class Newton:
    """The state of a batch of spins. `live` numbers those of the batch that are unfinished."""

    def __init__(self, patterns: Patterns, free: Booleans, spins: Integers, start: Floats) -> None:
        self.patterns, self.free, self.spins, self.parameters = patterns, free, spins, start
        self.live = np.arange(len(spins))
        self.steepness = np.zeros(len(spins))
        self.reach = np.full(len(spins), _LONGEST_STEP)
        self.converged, self.separable = np.zeros((2, len(spins)), bool)

    def run(self, tolerance: float, *, cold: bool) -> int:
        """Returns the number of steps taken."""
        size = sketch_size(self.patterns)
        small = len(self.patterns) <= size
        sketch = self.patterns.sketch(size)
        hessians = self._hessians(sketch)
        if cold and not small:
            self._step_on_sketch(sketch, hessians)
        self.costs, self.gradients = self._evaluate(self.patterns, self.parameters)
        for count in range(1, _MOST_STEPS + 1):
            stop_if_abandoned()
            steps = self._newton_steps(hessians)
            unfinished = ~self._finish(steps, hessians, tolerance)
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
        self.gradients += residuals @ excess * self.free
        steps = self._newton_steps(hessians)
        self.parameters += steps * (np.abs(steps).max(axis=1, keepdims=True) < _SAFE_STEP)

    def _evaluate(self, patterns: Patterns, parameters: Floats) -> tuple[Floats, Floats]:
        losses, gradients = patterns.losses_and_gradients(parameters, self.spins[self.live])
        return losses, gradients * self.free[self.live]

    def _hessians(self, sketch: Patterns) -> Floats:
        spins = self.spins[self.live]
        hessians = sketch.hessians(self.parameters[self.live], spins)
        np.einsum("sii->si", hessians)[:] += damping(hessians, sketch)
        return hessians

    def _newton_steps(self, hessians: Floats) -> Floats:
        return -_solve_within(hessians, self.gradients[self.live], self.free[self.live])

    def _finish(self, steps: Floats, hessians: Floats, tolerance: float) -> Booleans:
        slopes = self.gradients[self.live]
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
        at, free = self.parameters[which], self.free[which]
        loose = _solve_within(hessians, damping(hessians, self.patterns) * at, free)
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
        _bfgs_update(hessians, steps, gradients - self.gradients[live])
        better = costs <= self.costs[live] * (1 + 8 * np.finfo(self.patterns.dtype).eps)
        moved = live[better]
        self.parameters[moved], self.gradients[moved] = trial[better], gradients[better]
        self.costs[moved] = costs[better]
        longer = np.minimum(2 * self.reach[live], _LONGEST_STEP)
        self.reach[live] = np.where(better, longer, np.minimum(lengths, self.reach[live]) / 3)


def _solve_within(matrices: Floats, vectors: Floats, free: Booleans) -> Floats:
    """Solve each system in its `free` unknowns alone; the others are zero."""
    width = free.sum(axis=1).max()
    if 2 * width > free.shape[1]:
        chosen = np.broadcast_to(np.arange(free.shape[1]), free.shape)
    else:
        chosen = np.argsort(~free, axis=1, kind="stable")[:, :width]
        matrices = matrices[np.arange(len(free))[:, None, None], chosen[..., None], chosen[:, None]]
    used = np.take_along_axis(free, chosen, axis=1)
    matrices = matrices * used[:, None]
    np.einsum("sii->si", matrices)[~used] = 1
    solved = np.linalg.solve(matrices, np.take_along_axis(vectors, chosen, axis=1)[..., None])
    solutions = np.zeros(free.shape)
    np.put_along_axis(solutions, chosen, solved[..., 0] * used, axis=1)
    return solutions


def _bfgs_update(hessians: Floats, steps: Floats, changes: Floats) -> None:
    """Correct the Hessians in place, by the `changes` of gradient that the `steps` brought."""
    expected = (hessians @ steps[..., None])[..., 0]
    modelled, seen = (expected * steps).sum(axis=1), (changes * steps).sum(axis=1)
    usable = (seen > 1e-3 * modelled) & (modelled > 0)
    vectors = np.stack([changes, expected], axis=1)
    scales = np.divide(
        [1, -1], np.c_[seen, modelled], out=np.zeros((len(seen), 2)), where=usable[:, None]
    )
    hessians += (vectors * scales[..., None]).transpose(0, 2, 1) @ vectors
