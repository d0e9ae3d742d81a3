"""A test for any difference in couplings, which fits no network.

If groups differ only in their fields, the log-odds of a row's group are linear in its spins; a
difference in the coupling of i and j adds a term in s_i s_j. So the group is regressed on the
spins, and each product gets a score. Their null distribution comes from drawing each row's group
afresh from that regression or, for clusters and weights, from flipping the residuals' signs.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.special import log_softmax

from dcinverse.analysis.comparison.rows import GroupedRows, cluster_totals
from dcinverse.base.model import Floats, Integers
from dcinverse.base.progress import progress
from dcinverse.base.threads import parallel_map

_DRAWS_AT_ONCE, _TASKS_IN_A_ROUND, _MOST_ROUNDS = 250, 4, 5
_DRAWS_IN_A_ROUND = _DRAWS_AT_ONCE * _TASKS_IN_A_ROUND
_WORK = 2e11
# Once so many draws have passed each statistic, its p-value is known to a tenth of itself.
_ENOUGH = 100
_BLOCK_VALUES = 2**22
_MOST_LEVERAGE = 0.9

# For a block of rows: all groups but the last × draws × rows.
_Residuals = Callable[[slice], Floats]


@dataclass(frozen=True)
class AnyDifference:
    """P-values of three statistics, each of which sees what the others miss.

    They are the `largest` score, the sum of their squares (`spread`), and the score for all
    couplings changing by one factor (`scale`). They rest on the rows that could be of either group.
    `overlap` says how many those are: 1 if the groups' fields are alike, and 0 if they tell all.
    """

    largest: float
    spread: float
    scale: float
    draws: int
    overlap: float


def any_difference(rows: GroupedRows, seed: int) -> AnyDifference:
    scores = _Scores(rows)
    observed = scores.statistics(lambda block: scores.residuals[:-1, None, block])
    work = _DRAWS_IN_A_ROUND * scores.residuals[:-1].size * (scores.n_features + 500)
    rounds = int(np.clip(_WORK / work, 1, _MOST_ROUNDS))
    as_large, draws, streams = np.ones(3), 0, np.random.default_rng(seed)
    with progress("Testing", rounds * _TASKS_IN_A_ROUND * len(rows.spins)) as advance:

        def count(random: Generator) -> Integers:
            drawn = scores.statistics(scores.drawn(random), advance)
            return (drawn >= observed * (1 - 1e-6)).sum(axis=1)

        while draws < rounds * _DRAWS_IN_A_ROUND and as_large.min() < _ENOUGH:
            as_large += sum(parallel_map(count, streams.spawn(_TASKS_IN_A_ROUND)))
            draws += _DRAWS_IN_A_ROUND
    largest, spread, scale = (as_large / (draws + 1)).tolist()
    return AnyDifference(largest, spread, scale, draws, scores.overlap)


class _Scores:
    """Arrays have the groups on their first axis and the rows on their last."""

    def __init__(self, rows: GroupedRows) -> None:
        self.rows, self.design, self.weights = (
            rows,
            rows.design(by_level=True),
            rows.scaled_weights(),
        )
        members = np.eye(rows.n_groups)[:, rows.groups]
        self.chances = _group_chances(self.design, members, self.weights)
        self.residuals = self.weights * (members - self.chances)
        self.curvatures = _curvatures(self.chances, self.weights)
        self.inverse = np.linalg.pinv(_hessian(self.design, self.curvatures), 1e-10, hermitian=True)
        overlap = np.einsum("ggr->r", self.curvatures)
        shares = members @ self.weights / self.weights.sum()
        self.overlap = float(overlap.sum() / self.weights.sum() / (1 - shares @ shares))
        self.centred = (rows.spins - overlap @ rows.spins / overlap.sum()).astype(np.float32)
        self.pairs = np.triu_indices(rows.spins.shape[1], 1)
        covariance = self.centred.T * overlap @ self.centred / overlap.sum()
        # Mean-field couplings, but for their sign.
        self.direction = np.linalg.inv(covariance + 0.02 * np.eye(len(covariance)))[self.pairs]
        self.n_features = len(self.direction) + 1
        self.explained, self.scales = self._projection()
        # A fit comes closer to its own rows than the truth does, which the draws must make up for.
        self.stretch = self._stretch()
        self.flipped = self.residuals * self.stretch if rows.clusters is None else self._left_out()

    def statistics(
        self, residuals: _Residuals, advance: Callable[[float], None] = lambda rows: None
    ) -> Floats:
        """The three statistics × draws."""
        scores: Any = 0
        linear: Any = 0
        for block, features in self._features():
            part = residuals(block)
            scores += part @ features
            linear += part @ self.design[block].astype(part.dtype)
            advance(len(features))
        # A row's residuals add up to zero, which gives those of the last group.
        scores, linear = (np.concatenate([x, -x.sum(0, keepdims=True)]) for x in (scores, linear))
        scores -= np.hstack(list(linear)) @ self.explained.astype(scores.dtype)
        scores *= self.scales[:, None]
        squares = np.square(scores, out=scores)
        edges, overall = squares[..., :-1], squares[..., -1]
        return np.array([edges.max(axis=(0, 2)), edges.sum(axis=(0, 2)), overall.sum(axis=0)])

    def drawn(self, random: Generator) -> _Residuals:
        """As they could be if the couplings were alike."""
        if self.rows.clusters is not None or self.rows.weights is not None:
            units, flipped = self.rows.pooled_units, self.flipped[:-1, None].astype(np.float32)
            signs = random.choice(np.array([-1, 1], np.float32), (_DRAWS_AT_ONCE, units.max() + 1))
            return lambda block: flipped[..., block] * signs[:, units[block]]

        def regrouped(block: slice) -> Floats:
            chances = self.chances[:-1, None, block].astype(np.float32)
            uniform = random.random((_DRAWS_AT_ONCE, chances.shape[2]), np.float32)
            members = uniform < chances.cumsum(axis=0)
            members[1:] ^= members[:-1]
            return (members - chances) * self.stretch[block].astype(np.float32)

        return regrouped

    def _features(self) -> Iterator[tuple[slice, Floats]]:
        step = _BLOCK_VALUES // (self.n_features + _DRAWS_AT_ONCE * self.rows.n_groups)
        for start in range(0, len(self.centred), step):
            centred = self.centred[start : start + step]
            products = centred[:, self.pairs[0]] * centred[:, self.pairs[1]]
            overall = (products @ self.direction).astype(np.float32)
            yield slice(start, start + step), np.column_stack([products, overall])

    def _projection(self) -> tuple[Floats, Floats]:
        """What the linear terms explain of each score, and one over the deviation of the rest."""
        n_groups = self.rows.n_groups
        shared = np.zeros((n_groups, len(self.inverse), self.n_features))
        variances = np.zeros((n_groups, self.n_features))
        for block, features in self._features():
            for group, curvatures in enumerate(self.curvatures[..., block]):
                weighted = curvatures[:, None] * self.design[block].T
                shared[group] += weighted.reshape(-1, len(features)) @ features
                variances[group] += curvatures[group] @ features**2
        explained = self.inverse @ shared
        left = variances - (shared * explained).sum(axis=1)
        informative = left > 1e-5 * variances + 1e-9
        return explained, informative / np.sqrt(np.where(informative, left, 1))

    def _stretch(self) -> Floats:
        n_groups, size = self.rows.n_groups, self.design.shape[1]
        blocks = self.inverse.reshape(n_groups, size, n_groups, size)
        leverages = np.zeros(len(self.design))
        for g, h in np.ndindex(n_groups, n_groups):
            reach = (self.design @ blocks[g, :, h] * self.design).sum(axis=1)
            leverages += self.curvatures[g, h] * reach / (n_groups - 1)
        return 1 / np.sqrt(1 - np.minimum(leverages, _MOST_LEVERAGE))

    def _left_out(self) -> Floats:
        """To first order, each cluster's residuals from a regression that did not see it."""
        scores = (self.residuals.T[..., None] * self.design[:, None]).reshape(len(self.design), -1)
        pulls = cluster_totals(scores, self.rows.units) @ self.inverse
        moves = np.einsum(
            "rgk,rk->gr", pulls.reshape(len(pulls), self.rows.n_groups, -1), self.design
        )
        return self.residuals + np.einsum("ghr,hr->gr", self.curvatures, moves)


def _group_chances(design: Floats, members: Floats, weights: Floats) -> Floats:
    """Multinomial regression, with a ridge that keeps it finite if the groups do not overlap."""
    ridge = np.tile(np.r_[np.ones(design.shape[1] - 1), 1e-6], (len(members), 1))
    slopes = np.zeros_like(ridge)

    def loss(slopes: Floats) -> float:
        logs = log_softmax(slopes @ design.T, axis=0)
        return (ridge * slopes**2).sum() / 2 - (members * logs).sum(axis=0) @ weights

    for _ in range(50):
        chances = np.exp(log_softmax(slopes @ design.T, axis=0))
        gradient = (weights * (members - chances)) @ design - ridge * slopes
        hessian = _hessian(design, _curvatures(chances, weights)) + np.diag(ridge.ravel())
        step = np.linalg.solve(hessian, gradient.ravel()).reshape(slopes.shape)
        if (step * gradient).sum() < 1e-8:
            break
        while loss(slopes + step) > loss(slopes):
            step /= 2
        slopes += step
    return chances


def _curvatures(chances: Floats, weights: Floats) -> Floats:
    """groups × groups × rows."""
    return weights * chances[:, None] * (np.eye(len(chances))[..., None] - chances)


def _hessian(design: Floats, curvatures: Floats) -> Floats:
    return np.block([[design.T * pair @ design for pair in row] for row in curvatures])
