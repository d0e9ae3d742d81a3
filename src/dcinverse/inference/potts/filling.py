"""Missing ratings and categories, drawn from a model of the rest of their rows."""

from dataclasses import replace

import numpy as np

from dcinverse.base.categorical import MISSING, Categories, Codes, Ordinal, Potts
from dcinverse.inference.potts.bases import Bases
from dcinverse.inference.potts.ridge import RidgeFit
from dcinverse.statistics.categorical_gibbs import redrawn

_COPIES, _MOST_ROWS = 10, 50_000
_SWEEPS = 5


def completed(data: Categories) -> Categories:
    """Rows with gaps become several, each filled in on its own and with a share of the weight.

    All weights then fall until a typical pair is worth only the rows in which it was observed.
    """
    seen, weights = data.codes != MISSING, data.row_weights
    if seen.all():
        return data
    gappy = ~seen.all(axis=1)
    copies = np.where(gappy, np.clip(_MOST_ROWS // gappy.sum(), 1, _COPIES), 1)
    many = replace(
        data, codes=data.codes.repeat(copies, 0), weights=(weights / copies).repeat(copies)
    )
    shares = np.maximum(seen.T * weights @ seen, 0.5) / weights.sum()
    typical = float(np.median(shares))
    filled = replace(many, codes=filled_in(many))
    return replace(filled, weights=typical * many.row_weights, scarcity=typical / shares)


def filled_in(data: Categories, seed: int = 0) -> Codes:
    """By stochastic EM, in the more rounds the more is missing."""
    gaps, random = data.codes == MISSING, np.random.default_rng(seed)
    lost = np.quantile(1 - (1 - gaps.mean(axis=0)) ** 2, 0.9)
    codes = data.codes
    for _ in range(int(np.clip(np.log(0.01) / np.log(np.clip(lost, 0.01, 0.99)), 2, 15))):
        codes = redrawn(
            _rough_model(replace(data, codes=codes)), np.maximum(codes, 0), gaps, _SWEEPS, random
        )
    return codes


def _rough_model(data: Categories) -> Potts | Ordinal:
    fit = RidgeFit(Bases.of(data))
    fit.solve(4.0, 1e-5)
    return fit.model
