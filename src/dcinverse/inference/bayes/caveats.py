"""What a user should know before relying on a posterior mean."""

import numpy as np

from dcinverse.base.model import Caveat, Estimate, Floats, Ising, Moments
from dcinverse.inference.bayes.tables import NEVER, rarest_patterns

_MEAN_FIELD_STEPS = 200
# Mean field is rough, so a rival state counts only if it is far away and e³ times as probable.
_LEAST_DISTANCE, _LEAST_LOG_ODDS = 0.5, 3.0


def find_caveats(estimate: Estimate, moments: Moments) -> list[Caveat]:
    caveats = []
    if estimate.uncertainty:
        i, j = np.triu_indices(moments.n_spins, 1)
        unbounded = estimate.uncertainty.supported[i, j] & (rarest_patterns(moments) < NEVER)
        text = (
            "Some linked pairs never show one of their four combinations of values. The data give "
            "only a least size for such a coupling, and the prior sets the rest."
        )
        if pairs := list(zip(i[unbounded].tolist(), j[unbounded].tolist(), strict=True)):
            caveats.append(Caveat(text, pairs=pairs))
    if runs_away(estimate.model, moments.magnetizations):
        text = (
            "The model describes the states that were seen, but prefers a very different one, so "
            "samples drawn from it may not resemble the data. For that, use the method 'ml'."
        )
        caveats.append(Caveat(text))
    return caveats


def runs_away(model: Ising, magnetizations: Floats) -> bool:
    """Whether a state far from the data's, such as all neurons firing, outweighs it."""
    m = np.array([magnetizations, -magnetizations])
    for _ in range(_MEAN_FIELD_STEPS):
        m += (np.tanh(m @ model.couplings + model.fields) - m) / 4
    chances = np.array([1 + m, 1 - m]) / 2
    entropies = -(chances * np.log(chances + 1e-300)).sum(axis=(0, 2))
    own, rival = ((m @ model.couplings / 2 + model.fields) * m).sum(axis=1) + entropies
    far = np.abs(m[1] - magnetizations).mean() > _LEAST_DISTANCE
    near = np.abs(m[0] - magnetizations).mean() < _LEAST_DISTANCE
    return bool(far and near and rival > own + _LEAST_LOG_ODDS)
