"""Shift the fields of a model until its samples have each level as often as the data do.

A model can predict each value well from the rest and still lean as a whole, since strongly joined
variables amplify any flaw. For the same reason a small shift mends it. The couplings stay.
"""

from dataclasses import replace

import numpy as np

from dcinverse.base.categorical import Categories, Ordinal, Potts, level_mask
from dcinverse.statistics.categorical_gibbs import CHAINS, draw

_MOST_LEVELS = 1500
_MOST_ROUNDS = 6
_FEWEST_DRAWS, _MOST_DRAWS = 8000, 32_000
_THIN, _BURN_IN = 5, 100
# In sampling errors of the data, and of the draws, which are taken to be worth a third as many.
_TOLERATED = 0.5
# The most that a step may change the model, as a Kullback-Leibler divergence.
_LONGEST_STEP = 0.25


def calibrated(model: Potts | Ordinal, data: Categories) -> Potts | Ordinal:
    """By Newton steps on the true likelihood of complete `data`; the nearest model of any round."""
    exists = level_mask(model.levels)
    if exists.sum() > _MOST_LEVELS:
        return model
    (owners, levels), n = np.nonzero(exists), data.n_samples
    wanted, n_draws = data.counts[exists] / n, int(np.clip(4 * n, _FEWEST_DRAWS, _MOST_DRAWS))
    noise = (wanted * (1 - wanted) + 1 / n) * (_TOLERATED**2 / n + 3 / n_draws)
    free, best, least = np.full(model.n_spins, -1), model, np.inf
    for seed in range(1, _MOST_ROUNDS + 1):
        codes = draw(model, free, n_draws // CHAINS, _THIN, _BURN_IN, seed)
        drawn = (codes.reshape(-1, model.n_spins)[:, owners] == levels).astype(np.float32)
        drawn -= (made := drawn.mean(axis=0, dtype=float))
        if (gap := np.mean((wanted - made) ** 2 / noise)) < least:
            best, least = model, gap
        if gap < 1:
            break
        # The ridge holds back the shifts that the data, or the draws, are too few to call for.
        covariance = drawn.T @ drawn / len(drawn)
        ridge = (4 / n + 30 / n_draws) * np.eye(len(wanted))
        step = np.linalg.solve(covariance + ridge, wanted - made)
        fields = model.fields.copy()
        fields[exists] += step / max(1, np.sqrt(step @ (wanted - made) / 2 / _LONGEST_STEP))
        origin = fields[:, 0] if isinstance(model, Ordinal) else np.nanmean(fields, axis=1)
        model = replace(model, fields=fields - origin[:, None])
    return best
