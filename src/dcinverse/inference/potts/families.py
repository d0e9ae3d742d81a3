"""The default for alignments: a prior over blocks of couplings, learnt from the family itself.

It learns which letters stand in for each other, so that their couplings are alike, and which pairs
are likely contacts, so that their blocks may be larger.
"""

import numpy as np
from scipy.special import expit

from dcinverse.base.categorical import Categories, PottsEstimate
from dcinverse.base.model import Floats
from dcinverse.inference.potts.bases import Bases
from dcinverse.inference.potts.contacts import FEWEST_SITES, contact_log_odds, corrected
from dcinverse.inference.potts.ridge import RidgeFit

TOLERANCE = 5e-4
# The prior variance of a contact's block, over that of another pair's.
_WIDENING = 4.0


def family_model(data: Categories) -> PottsEstimate:
    shapes = _letter_shapes(data.counts)
    fit, ridge = RidgeFit(bases := Bases.of(data, shapes)), ridge_for(data)
    fit.solve(ridge, TOLERANCE)
    sizes = block_sizes(bases, fit.blocks, shapes)
    reason = "Pseudo-likelihood, with a prior learnt from the family: which letters are alike"
    if data.n_spins < FEWEST_SITES:
        return PottsEstimate(
            fit.model, {"reason": f"{reason}."}, fit.caveats, scores=corrected(sizes)
        )
    ridges = ridge / (1 + (_WIDENING - 1) * expit(contact_log_odds(sizes)[bases.pairs]))
    fit.solve(ridges, 10 * TOLERANCE)
    # Each block as the common prior would leave it, or it would be evidence for its own prior.
    curvatures = 0.75 * fit.curvatures
    even = (
        fit.blocks * (curvatures + ridges.astype(np.float32)[:, None, None]) / (curvatures + ridge)
    )
    # The second fit ranks better on deep alignments and the first on shallow ones.
    scores = contact_log_odds((sizes + block_sizes(bases, even, shapes)) / 2)
    reason += ", and which pairs are likely contacts, given the pairs around them."
    return PottsEstimate(
        fit.model, {"reason": reason, "scores": "in context"}, fit.caveats, scores=scores
    )


def ridge_for(data: Categories) -> float:
    """A site's couplings share a fixed prior variance, however many sites there are."""
    return max(data.n_spins - 1.0, 1.0)


def block_sizes(bases: Bases, blocks: Floats, shapes: Floats | None = None) -> Floats:
    """sites × sites: the norm of each block, as plmc takes it, or else on `shapes`.

    That leaves out the gap. Gaps come in runs, which would pass for clusters of contacts.
    """
    letters = bases.vectors if shapes is None else bases.vectors[:, 1:]
    letters = letters - letters.mean(axis=1, keepdims=True)
    if shapes is not None:
        letters = np.linalg.pinv(shapes[1:], rcond=1e-6) @ letters
    products, (first, second) = (letters.mT @ letters).astype(np.float32), bases.pairs
    squares = np.einsum("prs,prs->p", products[first] @ blocks, blocks @ products[second])
    sizes = np.zeros((len(letters), len(letters)))
    sizes[first, second] = sizes[second, first] = np.sqrt(np.maximum(squares, 0))
    return sizes


def _letter_shapes(counts: Floats) -> Floats:
    """letters × rank: a root of the letters' covariance over sites, half shrunk to the identity."""
    shares = counts[:, 1:] + 0.5
    shares /= shares.sum(axis=1, keepdims=True)
    liking = np.log(shares / shares.mean(axis=0) + 0.3)
    liking -= liking.mean(axis=1, keepdims=True)
    size = liking.shape[1]
    kinds = (liking.T @ liking, np.eye(size) - 1 / size)
    values, vectors = np.linalg.eigh(sum(k / (k.diagonal().mean() + 1e-12) for k in kinds) / 2)
    shapes = np.zeros((size + 1, size))
    # The smallest eigenvalue is zero, and its place goes to the gap.
    shapes[0, 0], shapes[1:, 1:] = 1, vectors[:, 1:] * np.sqrt(values[1:])
    return shapes
