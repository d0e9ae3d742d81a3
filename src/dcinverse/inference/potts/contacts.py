"""From the size of each pair's block of couplings to the odds that the pair is in contact.

Sequences share ancestors, so no formula gives the noise in a block. It is measured instead, from
the many pairs that are not in contact.
"""

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, log_ndtr

from dcinverse.base.model import Floats

# Sites this close along the chain covary whatever the fold, and are not learnt from.
_NEAR = 4
# Shifts of a pair (i, j) that tend to give another contact: along strands, and by turns of a helix.
_SHIFTS = (
    [(0, 1), (1, 0)],
    [(1, 1)],
    [(1, -1)],
    [(0, 2), (2, 0)],
    [(2, 2)],
    [(2, -2)],
    [(1, 2), (2, 1), (1, -2), (2, -1)],
    [(0, 3), (3, 0), (0, 4), (4, 0)],
    [(3, 3), (4, 4), (3, 4), (4, 3)],
    [(3, -3), (4, -4), (3, -4), (4, -3)],
)
_FIRST_LOG_ODDS, _FIRST_SIGNAL = -2.0, 2.0
# It evens out the noise of variable sites and of conserved ones.
_POWER = 0.75
_RIDGE = 5.0
_ROUNDS = 6
# With fewer distant pairs than this, there is too little to learn from.
FEWEST_SITES = 12


def corrected(sizes: Floats) -> Floats:
    """Less the average product (Dunn, Wahl and Gloor, 2008), to remove each site's own noise."""
    means = sizes.sum(axis=1) / max(len(sizes) - 1, 1)
    return (sizes - np.outer(means, means) / (means.mean() or 1)) * ~np.eye(len(sizes), dtype=bool)


def contact_log_odds(sizes: Floats) -> Floats:
    """A pair's score is normal noise, plus an exponential signal if it is a contact.

    Its prior odds are learnt from the family, by regression on the pairs around it.
    """
    n = len(sizes)
    apart = np.abs(np.subtract.outer(np.arange(n), np.arange(n)))
    far = np.triu(apart > _NEAR)
    scores, signal = _standard_scores(sizes, apart > _NEAR), _FIRST_SIGNAL
    slopes = np.r_[np.zeros(len(_SHIFTS) + 3), _FIRST_LOG_ODDS]
    for _ in range(_ROUNDS):
        excess = scores - 1 / signal
        log_ratio = excess**2 / 2 + log_ndtr(excess) + np.log(2 * np.pi) / 2
        evidence = log_ratio - np.log(signal)
        context = _context(expit(_FIRST_LOG_ODDS + evidence), apart)
        context = (context - context[far].mean(axis=0)) / (context[far].std(axis=0) + 1e-9)
        context = np.dstack([context, np.ones((n, n))])
        slopes = _likeliest_slopes(context[far], evidence[far], slopes)
        log_odds = context @ slopes + evidence
        chances, signals = expit(log_odds[far]), (excess + np.exp(-log_ratio))[far]
        signal = (chances @ signals + _FIRST_SIGNAL) / (chances.sum() + 1)
    return (log_odds + log_odds.T) / 2 * (apart > 0)


def _standard_scores(sizes: Floats, far: np.ndarray) -> Floats:
    """A power of the sizes, less a product of site effects, in units of the lower half's noise."""
    roots, effects = sizes**_POWER, np.ones(len(sizes))
    for _ in range(20):
        effects = np.sqrt(effects * (roots * far).sum(axis=1) / (far @ effects + 1e-30))
    scores = roots - np.outer(effects, effects)
    scores -= np.median(scores[far])
    return scores / (np.sqrt(2 * np.mean(np.minimum(scores[far], 0) ** 2)) + 1e-6)


def _context(chances: Floats, apart: np.ndarray) -> Floats:
    """sites × sites × features: contacts at each shift, contacts in common, and closeness."""
    n, far = len(chances), apart > _NEAR
    padded = np.pad((chances - chances[far].mean()) * far, 4)
    features = [
        sum(padded[4 + s * a :, 4 + s * b :][:n, :n] for a, b in shifts for s in (1, -1))
        for shifts in _SHIFTS
    ]
    links = np.maximum(chances, 0.9 * (apart == 1) + 0.6 * (apart == 2)) * (apart > 0)
    distance = np.maximum(apart, _NEAR + 1)
    return np.dstack([*features, np.log(links @ links + 0.1), 1 / distance, -np.log(distance)])


def _likeliest_slopes(context: Floats, evidence: Floats, start: Floats) -> Floats:
    """All but the last, which is the intercept, are at least zero."""
    ridge = np.r_[np.full(len(start) - 1, _RIDGE), 0.1]

    def loss(slopes: Floats) -> tuple[float, Floats]:
        prior = context @ slopes
        gain = (np.logaddexp(0, prior + evidence) - np.logaddexp(0, prior)).sum()
        pull = (expit(prior + evidence) - expit(prior)) @ context
        return ridge @ slopes**2 / 2 - gain, ridge * slopes - pull

    bounds = [(0, None)] * (len(start) - 1) + [(None, None)]
    return minimize(loss, start, jac=True, method="L-BFGS-B", bounds=bounds).x
