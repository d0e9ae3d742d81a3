"""How well a method predicts rows that it has not seen."""

from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from dcinverse.assessment.bootstrap import Refit
from dcinverse.base.errors import NoPhysicalSolution
from dcinverse.base.model import Estimate, Ising, Samples
from dcinverse.base.threads import parallel_map
from dcinverse.inference.pl.conditionals import Patterns, as_parameters
from dcinverse.statistics.dependence import independent_model
from dcinverse.statistics.resampling import folds

_FOLDS = 5
# Every fold is refitted up to this many values and spins; beyond, one fold is precise enough.
_MOST_VALUES_FOR_ALL_FOLDS = 10_000
_MOST_SPINS_FOR_ALL_FOLDS = 16
# More rows than this would change the score by less than 0.0005 a value. Rare spins get more.
_AMPLE_ROWS, _AMPLE_ROWS_FOR_A_SPIN = 20_000, 1000


class Trial(NamedTuple):
    """A refit, the rows that it did not see, and the independent spins that fit those it saw."""

    estimate: Estimate
    test: Samples
    baseline: Ising
    thinned_to: int | None = None


def run_trials(samples: Samples, refit: Refit, *, ordered: bool) -> list[Trial]:
    """Empty if the method fails on a part of the data. It costs one more fit at most."""
    small = samples.n_spins <= _MOST_SPINS_FOR_ALL_FOLDS
    small &= samples.spins.size <= _MOST_VALUES_FOR_ALL_FOLDS

    def trial(fold: tuple[Samples, Samples]) -> Trial:
        train, test = fold
        baseline = independent_model(train)
        least_variance = max(1 - np.tanh(np.abs(baseline.fields).max()) ** 2, 1e-9)
        ample = int(max(_AMPLE_ROWS, _AMPLE_ROWS_FOR_A_SPIN * train.n_spins) / least_variance)
        if train.weights is not None or len(train.spins) <= ample:
            return Trial(refit(train), test, baseline)
        kept = np.sort(np.random.default_rng(0).choice(len(train.spins), ample, replace=False))
        return Trial(refit(train.take(kept)), test, baseline, ample)

    chosen = folds(samples, _FOLDS, ordered=ordered)
    try:
        return parallel_map(trial, chosen) if small else list(map(trial, islice(chosen, 1)))
    except NoPhysicalSolution:
        return []


def held_out_scores(trials: Sequence[Trial]) -> tuple[float | None, float | None, str]:
    """The pseudo-likelihood for each value, of the refits and of independence; and an account."""
    if not trials:
        return (
            None,
            None,
            "No rows were held out: there are none, or the method fails without them.",
        )
    values = sum(trial.test.n_samples * trial.test.n_spins for trial in trials)
    fitted = sum(total_loss(trial.estimate, trial.test) for trial in trials)
    independent = sum(total_loss(Estimate(trial.baseline), trial.test) for trial in trials)
    which = "each fifth of the data in turn" if len(trials) > 1 else "a fifth of the data"
    rest = f"{trials[0].thinned_to:,} rows of the rest" if trials[0].thinned_to else "the rest"
    account = f"The pseudo-likelihood is of {which}, after a refit to {rest}."
    return -fitted / values, -independent / values, account


def total_loss(estimate: Estimate, samples: Samples) -> float:
    """−Σ ln p(s_i | the rest of its row), over all the values."""
    parameters, effects = as_parameters(estimate.model), estimate.effects
    centred = None
    if effects is not None and samples.covariates is not None:
        parameters = np.hstack([parameters, effects.values])
        centred = samples.covariates - effects.centres
    patterns = Patterns.of(Samples(samples.spins, samples.weights, covariates=centred))
    return float(patterns.losses(parameters, np.arange(samples.n_spins)).sum())
