"""The regression of one rating on the rest, with Firth's correction, as the ordinal model has it.

Level a of a row has the log-odds μ_a + a × (slopes · regressors). Its statistics are therefore a
times the regressors, and then a mark of the level.
"""

import numpy as np
from scipy.special import softmax

from dcinverse.analysis.comparison.rows import cluster_totals
from dcinverse.base.model import Floats, Integers

# As from normal priors of deviation 8 and 30, which matter only where the rows say nothing.
_RIDGE, _THRESHOLD_RIDGE = 1 / 64, 1e-3
_MOST_STEPS = 100


def firth_for_rating(
    design: Floats, ratings: Floats, weights: Floats, clusters: Integers | None, correction: float
) -> tuple[Floats, Floats, Floats]:
    """The slopes, the errors that the Hessian gives them, and how far each row moves them.

    The last column of the `design` is of ones, and the thresholds take its place.
    """
    regressors = design[:, :-1] - weights @ design[:, :-1] / weights.sum()
    steps = np.unique(ratings)
    counts, k = weights[:, None] * (ratings[:, None] == steps), regressors.shape[1]
    ridge = np.r_[np.full(k, _RIDGE), np.full(len(steps), _THRESHOLD_RIDGE)]
    point, start = np.zeros(len(ridge)), np.log(counts.sum(axis=0))

    def statistics(amounts: Floats) -> Floats:
        """For each row, the sum of its levels' centred statistics, each taken so many times."""
        marks = amounts - chances * amounts.sum(axis=1, keepdims=True)
        return np.hstack([np.vecdot(amounts, offsets)[:, None] * regressors, marks])

    for _ in range(_MOST_STEPS):
        chances = softmax(np.outer(regressors @ point[:k], steps) + start + point[k:], axis=1)
        offsets, expected = steps - (chances @ steps)[:, None], weights[:, None] * chances
        pulls = statistics(expected * offsets)
        across = regressors.T @ pulls
        own = np.diag(expected.sum(axis=0)) - chances.T @ expected
        inverse = np.linalg.inv(np.block([[across], [across[:, k:].T, own]]) + np.diag(ridge))
        variances = np.vecdot(expected, offsets**2) + 1e-12
        leverages = np.vecdot(pulls @ inverse, pulls) / variances
        added = correction * expected * _reaches(inverse, regressors, chances, offsets) / 2
        gradient = statistics(counts + added).sum(axis=0) - ridge * point
        step = inverse @ gradient
        if step @ gradient < 1e-4:
            break
        point += step / max(1 + leverages.mean(), np.abs(step).max())

    # A fit comes closer to its own rows than the truth does.
    moves = statistics(counts) @ inverse
    if clusters is None:
        moves /= np.sqrt(1 - np.minimum(leverages, 0.9))[:, None]
    else:
        total = cluster_totals(moves, clusters)
        shifts = np.vecdot(regressors, total[:, :k])[:, None] * steps + total[:, k:]
        moves += statistics(expected * (shifts - np.vecdot(chances, shifts)[:, None])) @ inverse
    return point[:k], np.sqrt(inverse.diagonal()[:k]), moves[:, :k]


def _reaches(inverse: Floats, regressors: Floats, chances: Floats, offsets: Floats) -> Floats:
    """rows × levels: the square of each level's centred statistics, as `inverse` measures it."""
    k = regressors.shape[1]
    mixed, own = regressors @ inverse[:k, k:], chances @ inverse[k:, k:]
    return (
        offsets**2 * np.vecdot(regressors @ inverse[:k, :k], regressors)[:, None]
        + 2 * offsets * (mixed - np.vecdot(chances, mixed)[:, None])
        + (inverse.diagonal()[k:] - 2 * own + np.vecdot(chances, own)[:, None])
    )
