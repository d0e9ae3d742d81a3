"""The analyses that fit the model again to a part of its rows."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from dcinverse.analysis.centrality import Measure
from dcinverse.base.errors import InputError
from dcinverse.base.model import Effects, Estimate, Floats, Ising, Samples, Spins
from dcinverse.fitting.training import Training
from dcinverse.statistics.resampling import recounted, row_counts, row_units, row_weights

# The fit's mistakes are counted in so many rows, which is far finer than the held-out rows allow.
_FEWEST_ROWS, _MOST_ROWS, _WORK = 2000, 50_000, 1e10


def predictability_of(
    model: Ising, effects: Effects | None, training: Training | None
) -> Measure | None:
    """None where no rows could be held out."""
    if training is None or not isinstance(training.data, Samples) or not training.trials:
        return None
    from dcinverse.analysis.predictability import Marks, mistakes, predictability

    def marks(values: Spins, parts: Sequence[Samples]) -> Marks:
        weights = np.hstack([row_weights(part) for part in parts])
        if data.clusters is None and data.sampling_weights is None:
            return Marks(values, weights)
        if data.clusters is None:
            return Marks(values, weights, np.arange(len(weights)))
        clusters = np.hstack([np.asarray(part.clusters) for part in parts])
        return Marks(values, weights, np.unique(clusters, return_inverse=True)[1])

    def wrong_in(rows: Samples, estimate: Estimate) -> Spins:
        shifts = None
        if estimate.effects is not None and rows.covariates is not None:
            shifts = estimate.effects.shifts(rows.covariates)
        return mistakes(estimate.model, rows.spins, shifts).view(np.int8)

    varying, data, trials = training.varying, training.data, training.trials
    model = Ising(model.couplings[np.ix_(varying, varying)], model.fields[varying])
    own = Estimate(model, effects=effects and replace(effects, values=effects.values[varying]))
    most = np.clip(_WORK / model.n_spins**2, _FEWEST_ROWS, _MOST_ROWS)
    chosen = np.random.default_rng(0).random(len(data.spins)) * len(data.spins) < most
    rows = data.take(np.flatnonzero(chosen))
    spins, wrong = marks(rows.spins, [rows]), marks(wrong_in(rows, own), [rows])
    more = [wrong_in(trial.test, trial.estimate) - wrong_in(trial.test, own) for trial in trials]
    added = marks(np.vstack(more), [trial.test for trial in trials])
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
    """A case is a cluster, or else an observation."""
    counts, units = row_counts(data), row_units(data)
    cases = np.maximum(np.rint(counts), 1).astype(np.int64)
    if data.clusters is None and (cases > 1).any():
        return recounted(data, counts / cases * random.binomial(cases, 1 - dropped))
    n_units = units.max() + 1
    kept = random.permutation(n_units) < max(2, round((1 - dropped) * n_units))
    return recounted(data, counts * kept[units])
