"""The Gaussian beliefs of a block of a likelihood's terms, about their own parameters.

A term's belief is its expansion times one Gaussian site for each parameter. A site stands for all
else that is known of that parameter, which is its prior and any other term that holds it.
"""

from dataclasses import dataclass

import numpy as np

from dcinverse.base.model import Floats
from dcinverse.inference.bayes.expansion import Doubts, Likelihood
from dcinverse.inference.low_rank import Inverse

# How far from its point an expansion is believed.
REACH = 1.0
_MOST_HALVINGS = 20
# An exact curvature is kept while the point stays this near.
_NEGLIGIBLE_DRIFT = 0.08


@dataclass(frozen=True, eq=False)
class Gaussians:
    """For each entry, exp(−precision δ²/2 + slope δ) at a distance δ from the present point."""

    precision: Floats
    slope: Floats


class Terms:
    """`point` is these terms' rows of the whole point, and is moved in place."""

    def __init__(self, likelihood: Likelihood, block: slice, point: Floats, ridge: Floats) -> None:
        self._likelihood, self._rows = likelihood, np.arange(block.start, block.stop)
        self.point, self.owners = point[block], likelihood.owners[block]
        self._is_coupling = self.owners < likelihood.n_pairs
        self._doubts: Doubts | None = None
        self._expanded_at: Floats | float = np.inf
        self._set_sites(ridge[self.owners], np.zeros_like(self.point))
        self._values, slopes = likelihood.evaluate(self.point, self._rows)
        self._slopes = slopes.astype(point.dtype)

    def expand(self) -> None:
        if np.linalg.norm(self.point - self._expanded_at, axis=1).max() > _NEGLIGIBLE_DRIFT:
            self.expansion = self._likelihood.expand(self.point, self._rows, self._doubts)
            self._expanded_at = self.point.copy() if self.expansion.exact else np.inf

    def listen(self) -> None:
        """Set the `messages`: what each belief says of each parameter, less its own site."""
        sites, inverse = self.sites, Inverse(self.expansion.curvature, self.sites.precision)
        step = inverse.times(self.expansion.counted_once(self._slopes) + sites.slope)
        precision = np.maximum(inverse.cavities(), 1e-6)
        slope = step * (precision + sites.precision) - sites.slope
        self.messages = Gaussians(*np.array([precision, slope], self.point.dtype))

    def match(self, means: Floats, variances: Floats, precisions: Floats, pace: float) -> None:
        """Take the beliefs `pace` of the way to these, given by parameter like the data's."""
        messages, sites = self.messages, self.sites
        former_variance = 1 / (messages.precision + sites.precision.astype(np.float64))
        former_mean = (messages.slope + sites.slope) * former_variance
        variance = pace * variances[self.owners] + (1 - pace) * former_variance
        mean = np.clip(means[self.owners] - self.point, -REACH, REACH)
        mean = pace * mean + (1 - pace) * former_mean
        self._set_sites(1 / variance - messages.precision, mean / variance - messages.slope)
        self._doubts = Doubts(*np.array([variance, precisions[self.owners]], self.point.dtype))

    def move(self) -> tuple[float, float]:
        """Take a Newton step. Gives its longest change of a coupling, and its χ² by the data."""
        step, bend = self._newton_step()
        longest = np.abs(step * self._is_coupling).max(axis=1)
        # A field makes up for its spin's couplings, so it may go as far as they do together.
        beyond = np.abs(step * ~self._is_coupling).max(axis=1)
        beyond /= np.maximum(1, np.abs(step * self._is_coupling).sum(axis=1))
        lengths = 1 / np.maximum(1, np.maximum(longest, beyond) / REACH)
        step *= self._trusted(step, bend, lengths)[:, None]
        self.point += step
        self._set_sites(self.sites.precision, self.sites.slope - self.sites.precision * step)
        precisions = 0 if self._doubts is None else self._doubts.precisions
        return float((longest * lengths).max()), float((precisions * step**2).sum())

    def _newton_step(self) -> tuple[Floats, Floats]:
        """By conjugate gradients; and how much each term bends along its step."""
        sites, inverse = self.sites, Inverse(self.expansion.curvature, self.sites.precision)
        hessian = self._likelihood.hessian(self.point, self._rows, self.expansion)
        residual = self.expansion.counted_once(self._slopes) + sites.slope
        step, pull, direction = np.zeros((3, *self.point.shape))
        former = np.full(len(step), np.inf)
        for _ in range(self._likelihood.solver_steps):
            guess = inverse.times(residual)
            size = np.vecdot(residual, guess) + 1e-100
            direction = guess + (size / former)[:, None] * direction
            product, own_product = hessian(direction)
            product += sites.precision * direction
            length = (size / (np.abs(np.vecdot(direction, product)) + 1e-100))[:, None]
            step += length * direction
            pull += length * own_product
            residual, former = residual - length * product, size
        return step, np.vecdot(step, pull) / 2

    def _trusted(self, step: Floats, bend: Floats, lengths: Floats) -> Floats:
        """Halve each step until its term bends about as little as was foreseen, and evaluate it."""
        rise, start = np.vecdot(self._slopes, step), self._values.copy()
        slack = 0.05 + self._likelihood.rounding * np.abs(start)
        open_rows = np.arange(len(step))
        for halvings in range(_MOST_HALVINGS + 1):
            trial = self.point[open_rows] + lengths[open_rows, None] * step[open_rows]
            found = self._likelihood.evaluate(trial, self._rows[open_rows])
            self._values[open_rows], self._slopes[open_rows] = found
            least = start + lengths * rise - 1.6 * lengths**2 * bend - slack
            open_rows = np.flatnonzero(~(self._values >= least))
            if not open_rows.size or halvings == _MOST_HALVINGS:
                break
            lengths[open_rows] /= 2
        return lengths

    def _set_sites(self, precision: Floats, slope: Floats) -> None:
        self.sites = Gaussians(*np.array([precision, slope], self.point.dtype))
