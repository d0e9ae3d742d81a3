"""Maximum likelihood by Newton's method, with sums over all 2^N states.

One transform of the probabilities gives the moments of every order, and the Fisher matrix is a
look-up among them. It is the Walsh–Hadamard transform as it reads for 0/1 variables: a sum over
supersets, in which the product of two terms lies at the OR of their masks.
"""

from dataclasses import dataclass

import numpy as np

from dcinverse.base.model import Floats, Integers
from dcinverse.base.progress import progress
from dcinverse.inference.ml.targets import Targets

_BLOCK_STATES = 2**16
_MOST_STEPS = 150
_MOST_HALVINGS = 30
# A rare event makes Newton's quadratic model ask for absurd steps; no weight moves further.
_LONGEST_STEP = 4.0
# Convergence is quadratic, so after a step this short the error is at the level of rounding.
_LAST_STEP = 1e-7
_ROUNDING = 2e-14


@dataclass(frozen=True, eq=False)
class Solution:
    """`fisher` is for one sample, and includes the prior."""

    weights: Floats
    fisher: Floats
    steps: int
    converged: bool


def newton(targets: Targets, smallest_gain: float = 0.0) -> Solution:
    """Maximise the likelihood; give up where it is seen to have no maximum.

    A long step that gains less than `smallest_gain` per sample is one on the way to infinity.
    """
    transform = Transform(targets)
    weights = targets.independent_weights()
    loss, gradient, fisher = transform.derivatives(weights)
    with progress("Maximising the likelihood") as advance:
        for steps in range(1, _MOST_STEPS + 1):
            step = -_solve(fisher, gradient)
            length, gain = np.abs(step).max(), -gradient @ step
            matched = (np.abs(gradient) <= _ROUNDING * targets.frequencies).all()
            if length < _LAST_STEP or (matched and length < 0.01):
                return Solution(weights + step, fisher, steps, True)
            # At a maximum the loss is an entropy, so below zero no distribution has these moments.
            if matched or loss < -1e-9 or (length > 0.5 and gain < smallest_gain):
                break
            step *= min(1, _LONGEST_STEP / length)
            slack = _ROUNDING * (1 + np.abs(weights) @ targets.frequencies)
            for _ in range(_MOST_HALVINGS):
                trial = transform.derivatives(weights + step)
                if trial[0] <= loss + 0.1 * gradient @ step + slack:
                    break
                step /= 2
            else:
                break
            weights, (loss, gradient, fisher) = weights + step, trial
            advance(1)
    return Solution(weights, fisher, steps, False)


def _solve(fisher: Floats, gradient: Floats) -> Floats:
    scale = np.sqrt(fisher.diagonal())
    scaled = fisher / np.outer(scale, scale) + 1e-15 * np.eye(len(scale))
    return np.linalg.solve(scaled, gradient / scale) / scale


class _Half:
    """The states of half of the spins, and which products of up to four spins each switches on."""

    def __init__(self, n_spins: int) -> None:
        numbers = np.arange(2**n_spins)
        orders = np.bitwise_count(numbers)
        masks = np.argsort(orders, kind="stable")[: np.count_nonzero(orders <= 4)]
        self.states = (numbers[:, None] >> np.arange(n_spins) & 1).astype(np.float64)
        self.products = (numbers[:, None] & masks == masks).astype(np.float64)
        self._orders = orders[masks]
        self.column: Integers = np.zeros(len(numbers), np.intp)
        self.column[masks] = np.arange(len(masks))

    def up_to(self, order: int) -> Floats:
        return np.ascontiguousarray(self.products[:, self._orders <= order])

    def energies(self, upper: Floats) -> Floats:
        return np.einsum("si,si->s", self.states @ upper, self.states)


class Transform:
    """The states form a matrix, half of the spins down its rows and half along its columns.

    The transform is then a matrix product on each side, cut down to moments of order four: those
    have at most two spins on the right, or at most one on the left.
    """

    def __init__(self, targets: Targets) -> None:
        self._targets, self._split = targets, targets.n_spins // 2
        self._left, self._right = _Half(self._split), _Half(targets.n_spins - self._split)
        self._few_left, self._few_right = self._left.up_to(1), self._right.up_to(2)
        i, j = targets.pairs
        masks = 1 << i | 1 << j
        right, left = np.divmod(masks[:, None] | masks, 2**self._split)
        self._places = self._left.column[left], self._right.column[right]

    @np.errstate(over="ignore", invalid="ignore")  # A step that overflows is halved.
    def derivatives(self, weights: Floats) -> tuple[float, Floats, Floats]:
        """Minus the penalised log-likelihood of one sample, its gradient and its Hessian."""
        targets = self._targets
        sums = self._sums(np.triu(targets.matrix(weights)))
        products = sums[self._places] / sums[0, 0]
        means, pull = products.diagonal(), targets.penalty * weights
        loss = np.log(sums[0, 0]) - weights @ (targets.frequencies - pull / 2)
        fisher = products - np.outer(means, means) + np.diag(targets.penalty)
        return loss, means - targets.frequencies + pull, fisher

    def _sums(self, upper: Floats) -> Floats:
        """Unnormalised moments, by product of left spins and product of right spins."""
        left, right = self._left, self._right
        a, b = slice(self._split), slice(self._split, None)
        ones = np.ones(len(left.states)), np.ones(len(right.states))
        by_row = np.column_stack([left.states @ upper[a, b], left.energies(upper[a, a]), ones[0]])
        by_column = np.vstack([right.states.T, ones[1], right.energies(upper[b, b])])

        across = np.empty((len(by_row), self._few_right.shape[1]))
        down = np.zeros((self._few_left.shape[1], len(right.states)))
        height = _BLOCK_STATES // len(right.states)
        for start in range(0, len(by_row), height):
            rows = slice(start, start + height)
            block = by_row[rows] @ by_column
            np.exp(block, out=block)
            across[rows] = block @ self._few_right
            down += self._few_left[rows].T @ block

        sums = np.empty((left.products.shape[1], right.products.shape[1]))
        sums[:, : across.shape[1]] = left.products.T @ across
        sums[: len(down)] = down @ right.products
        return sums
