"""The default for tables of categories: a prior over blocks of couplings, learnt from the data.

A block is zero, or normal with one of several widths. The evidence on a pair is the covariance of
its two variables' residuals, which to first order does not depend on errors in the other blocks.
"""

import numpy as np
from scipy.special import softmax

from dcinverse.base.categorical import Categories, PottsEstimate
from dcinverse.base.model import Floats
from dcinverse.inference.bayes.beliefs import above_diagonal, symmetric
from dcinverse.inference.potts.bases import Bases
from dcinverse.inference.potts.ridge import RidgeFit
from dcinverse.inference.support import judged

_ROUNDS = 5
_WIDEST = 2.0
_ROWS_AT_ONCE = 1024
# The prior of the weights counts as this many pairs with no edge, and one pair over all the widths.
_EMPTY_PAIRS = 2.0


def table_model(data: Categories, fdr: float) -> PottsEstimate:
    fit, n = RidgeFit(Bases.of(data)), data.n_spins
    ridges = np.full(n * (n - 1) // 2, 2.0 * n)
    scarcity = 1 if data.scarcity is None else above_diagonal(data.scarcity)[:, None]
    for round_number in range(_ROUNDS):
        fit.solve(ridges, 1e-4)
        slopes, curvatures = (part / scarcity for part in _evidence(fit))
        widths = _widths(curvatures)
        chances = _posterior(slopes, curvatures, widths)
        wanted = _matching_ridges(slopes, curvatures, chances, widths)
        ridges = np.sqrt(ridges * wanted) if 0 < round_number < _ROUNDS - 1 else wanted
    fit.solve(ridges, 1e-5)
    # Of the whole block, if there is an edge. Its norm is in error by no more than that.
    variances = 1 / (curvatures + ridges.clip(max=2 / widths[1] ** 2)[:, None] / 2)
    errors = np.sqrt((variances * (curvatures > 1e-9)).sum(axis=1))
    model, probabilities = fit.model, symmetric(1 - chances[:, 0])
    basis = "The posterior is approximate. An error is that of a whole block, so it is generous."
    unknown = np.full(model.fields.shape, np.nan)
    found = judged(model.couplings, symmetric(errors), unknown, probabilities, fdr, basis)
    reason = (
        "The Potts model was fitted by pseudo-likelihood, under a prior over each pair's block of "
        "couplings that was learnt from the data. Weak evidence leaves a block near zero."
    )
    return PottsEstimate(model, {"reason": reason, "converged": fit.converged}, fit.caveats, found)


def _evidence(fit: RidgeFit) -> tuple[Floats, Floats]:
    """pairs × directions: the log-likelihood's slope at a block of zero, and its curvature.

    The directions are those in which the residuals are uncorrelated.
    """
    bases, data = fit.bases, fit.bases.data
    (n, q, rank), (first, second) = bases.vectors.shape, bases.pairs
    couplings = bases.square(fit.blocks)
    starts = range(0, len(data.codes), _ROWS_AT_ONCE)
    parts = [slice(start, start + _ROWS_AT_ONCE) for start in starts]

    def predicted(rows: slice) -> Floats:
        """variables × rows × levels, and zero where the value is missing."""
        local = (bases.features(rows).reshape(-1, n * rank) @ couplings).reshape(-1, n, rank)
        logits = local.transpose(1, 0, 2) @ bases.vectors.mT + fit.fields[:, None]
        return softmax(logits, axis=2) * (data.codes[rows].T >= 0)[..., None]

    spread = np.zeros((n, q, q))
    for rows in parts:
        weighted = (chances := predicted(rows)).mT * data.row_weights[rows]
        spread += weighted.sum(axis=2)[..., None] * np.eye(q) - weighted @ chances
    turns = np.linalg.eigh(bases.vectors.mT @ spread @ bases.vectors)[1]
    vectors = bases.vectors @ turns
    products, curvatures = np.zeros((2, n * rank, n * rank))
    for rows in parts:
        means = (chances := predicted(rows)) @ vectors
        residuals = bases.features(rows).transpose(1, 0, 2) @ turns - means
        for total, values in ((products, residuals), (curvatures, chances @ vectors**2 - means**2)):
            flat = values.mT.reshape(n * rank, -1)
            total += flat * data.row_weights[rows] @ flat.T
    curvatures = np.maximum(bases.blocks_of(curvatures), 0)
    # Each end's residuals have lost the fitted block once.
    slopes = bases.blocks_of(products) + 2 * curvatures * (
        turns[first].mT @ fit.blocks @ turns[second]
    )
    return slopes.reshape(len(first), -1), curvatures.reshape(len(first), -1)


def _widths(curvatures: Floats) -> Floats:
    """Zero, and a ladder from the narrowest that a typical pair could tell from zero."""
    finest = np.sqrt(2 / (np.median(np.linalg.norm(curvatures, axis=1)) + 1e-9))
    steps = max(int(np.log(_WIDEST / finest) / np.log(1.6)), 1)
    return np.r_[0, np.geomspace(min(finest, _WIDEST / 2), _WIDEST, steps + 1)]


def _posterior(slopes: Floats, curvatures: Floats, widths: Floats) -> Floats:
    """pairs × widths: the chance of each, under weights that are learnt by EM."""
    logs = [
        (slopes**2 * v / (1 + v * curvatures) - np.log1p(v * curvatures)).sum(axis=1) / 2
        for v in widths**2
    ]
    likelihoods = softmax(np.transpose(logs), axis=1)
    pseudo = np.r_[_EMPTY_PAIRS, np.full(len(widths) - 1, 1 / (len(widths) - 1))]
    weights = pseudo / pseudo.sum()
    for _ in range(200):
        weights = weights * ((1 / (likelihoods @ weights)) @ likelihoods) + pseudo
        weights /= weights.sum()
    return likelihoods * weights / (likelihoods @ weights)[:, None]


def _matching_ridges(slopes: Floats, curvatures: Floats, chances: Floats, widths: Floats) -> Floats:
    """The ridge that shrinks each block as the mixture does, doubled as the conditionals are."""
    typical = (curvatures**2).sum(axis=1) / (curvatures.sum(axis=1) + 1e-12) + 1e-6
    signal = typical[:, None] * widths**2
    kept = np.clip((chances * signal / (1 + signal)).sum(axis=1), 1e-3 * typical / (1 + typical), 1)
    return 2 * typical * (1 / kept - 1)
