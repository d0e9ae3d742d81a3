"""The analyses that fit the model again to a part of its rows."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from dcinverse.analysis.centrality import Measure
from dcinverse.analysis.effects import Effects
from dcinverse.base.errors import InputError
from dcinverse.base.model import Floats, Ising, Samples
from dcinverse.fitting.training import Training
from dcinverse.statistics.resampling import reweighted, row_weights

# The fit's mistakes are counted in so many rows, which is far finer than the held-out rows allow.
_FEWEST_ROWS, _MOST_ROWS, _WORK = 2000, 50_000, 1e10


def predictability_of(
    model: Ising, effects: Effects | None, training: Training | None
) -> Measure | None:
    """None where no rows could be held out."""
    if training is None or not isinstance(training.data, Samples) or not training.held_out():
        return None
    from dcinverse.analysis.predictability import Marks, mistakes, predictability

    varying, data = training.varying, training.data
    model = Ising(model.couplings[np.ix_(varying, varying)], model.fields[varying])
    most = np.clip(_WORK / model.n_spins**2, _FEWEST_ROWS, _MOST_ROWS)
    chosen = np.random.default_rng(0).random(len(data.spins)) * len(data.spins) < most
    rows = reweighted(data, row_weights(data) * chosen)
    spins = Marks(rows.spins, row_weights(rows))
    wrong = Marks(mistakes(model, rows.spins).view(np.int8), spins.weights)
    more = [
        mistakes(refit.model, test.spins).view(np.int8) - mistakes(model, test.spins)
        for refit, test in training.held_out()
    ]
    added = Marks(
        np.vstack(more), np.hstack([row_weights(test) for _, test in training.held_out()])
    )
    given = training.dataset.spins[:: max(1, len(training.dataset.spins) // _FEWEST_ROWS)]
    observed = (np.count_nonzero(given, axis=0)[varying] + 1) / (len(given) + 1)
    found, whole = predictability(spins, wrong, added, observed), np.zeros((3, given.shape[1]))
    whole[:, varying] = found.values, found.low, found.high
    return Measure(*whole)


def refits_without(training: Training | None, n_spins: int) -> Callable[[float, Generator], Floats]:
    """A function that drops a share of the cases at random, and gives the refit's couplings."""
    if training is None:
        raise InputError(
            "stability refits the rows, which a saved fit does not hold. Fit the data again and "
            "ask that fit, or run `dcinverse analyse FOLDER stability`."
        )
    data, varying = training.data, training.varying
    if not isinstance(data, Samples):
        raise InputError("stability drops rows, and this model was fitted to moments.")

    def refit(dropped: float, random: Generator) -> Floats:
        couplings = np.zeros((n_spins, n_spins))
        part = _without(data, dropped, random)
        couplings[np.ix_(varying, varying)] = training.refit(part).model.couplings
        return couplings

    return refit


def _without(data: Samples, dropped: float, random: Generator) -> Samples:
    weights = row_weights(data)
    cases = np.maximum(np.rint(weights), 1).astype(np.int64)
    if (cases > 1).any():
        return reweighted(data, weights / cases * random.binomial(cases, 1 - dropped))
    kept = random.permutation(len(cases)) < max(2, round((1 - dropped) * len(cases)))
    return reweighted(data, weights * kept)
