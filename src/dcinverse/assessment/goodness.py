"""How well a fitted model reproduces its data."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from dcinverse.assessment.held_out import Trial, held_out_scores
from dcinverse.assessment.predictions import (
    chain_length,
    draw_by_row,
    exact_summary,
    run_chains,
)
from dcinverse.assessment.summaries import Summary, choose_triplets, summarise
from dcinverse.base.limits import MAX_LISTED_SPINS
from dcinverse.base.model import Effects, Estimate, Floats, Ising, Moments, Samples
from dcinverse.base.threads import side_by_side
from dcinverse.statistics.dependence import find_design
from dcinverse.statistics.exact import log_z_and_entropy

_MOST_SPINS = 2000
_MOST_SPINS_FOR_ENTROPY = 26
# Four draws for each sample add an eighth to the noise. Long data get one, which adds two fifths.
_DRAWS_PER_SAMPLE, _FEWEST_DRAWS, _AMPLE_DRAWS = 4, 32_000, 200_000
_SAMPLING_WORK = 1e11
# Moments that come with no sample size are judged by the noise of this many samples.
_NOMINAL_SAMPLES = 10_000
_STRETCHES = 32
# How far one sample can move a statistic, times the number of samples.
_GRAINS = {"means": 2, "correlations": 4, "triplets": 8, "active": 1}


@dataclass(frozen=True, eq=False)
class Comparison:
    """Statistics of the `data` and of the `model`, and the sampling `noise` of their difference.

    All three are flat arrays of one length, which is at least 1; the noise is positive.
    """

    data: Floats
    model: Floats
    noise: Floats

    @property
    def rms_error(self) -> float:
        """In units of the noise: a model that is right gives about 1 or less."""
        return float(np.sqrt(np.mean(self._errors**2)))

    @property
    def worst_error(self) -> float:
        """In units of the noise: among K statistics, chance alone gives about √(2 ln K)."""
        return float(np.abs(self._errors).max())

    @property
    def _errors(self) -> Floats:
        return (self.model - self.data) / self.noise


@dataclass(frozen=True, eq=False)
class Goodness:
    """A model against its data. What cannot be had is None; `basis` says how the rest was found.

    The `comparisons` are of ±1 spins, and one that does not apply is absent:

    - "means": ⟨s_i⟩.
    - "correlations": the covariances C_ij for i < j, row by row. Needs two spins.
    - "triplets": third central moments of distinct spins. Needs three spins, and samples.
    - "active": the probability that 0, 1, … N spins are +1. Needs samples.

    A pseudo-likelihood is the mean of ln p(s_i | the other spins) over spins and over rows that
    the fit did not see; higher is better. That of independent spins gives the scale.
    """

    comparisons: dict[str, Comparison]
    held_out_pseudolikelihood: float | None
    independent_pseudolikelihood: float | None
    entropy_bits: float | None
    log_z: float | None
    basis: str


def goodness_of_fit(
    estimate: Estimate,
    data: Samples | Moments,
    trials: Callable[[], Sequence[Trial]],
    *,
    ordered: bool,
) -> Goodness | None:
    """`trials` gives refits to parts of the data. None if nothing at all can be checked."""
    model = estimate.model
    if model.n_spins > _MOST_SPINS:
        held_out, independent, scoring = held_out_scores(trials())
        basis = f"The model is too large for its statistics to be compared. {scoring}"
        return (
            Goodness({}, held_out, independent, None, None, basis) if held_out is not None else None
        )
    refits, sides = side_by_side(trials, lambda: _sides(estimate, data, ordered))
    (held_out, independent, scoring), (observed, predicted) = held_out_scores(refits), sides
    entropy, log_z = _entropy_and_log_z(model)
    basis = " ".join(filter(None, [predicted.account, observed.account, scoring]))
    return Goodness(_compare(observed, predicted), held_out, independent, entropy, log_z, basis)


@dataclass(frozen=True, eq=False)
class _Side:
    """Statistics of `size` samples, whose variance is by kind `inflation` times the usual."""

    summary: Summary
    size: float
    inflation: dict[str, float]
    account: str

    def effective_size(self, kind: str) -> float:
        return self.size / self.inflation.get(kind, 1)


def _sides(estimate: Estimate, data: Samples | Moments, ordered: bool) -> tuple[_Side, _Side]:
    observed = _observe(data, ordered)
    if estimate.effects is None:
        return observed, _predict(estimate.model, observed)
    assert isinstance(data, Samples)
    return observed, _predict_by_row(estimate.model, estimate.effects, data, observed)


def _observe(data: Samples | Moments, ordered: bool) -> _Side:
    summary = summarise(data, choose_triplets(data.n_spins))
    if (size := data.n_samples) is None:
        account = f"With no sample size given, the noise is that of {_NOMINAL_SAMPLES:,} samples."
        return _Side(summary, _NOMINAL_SAMPLES, {}, account)
    if isinstance(data, Samples) and not (design := find_design(data, ordered=ordered)).plain:
        if data.clusters is not None:
            data = data.take(np.argsort(data.clusters, kind="stable"))
        account = f"The noise is found {design.account}."
        return _Side(summary, size, _inflation(data, summary), account)
    return _Side(summary, size, {}, "The noise is that of independent samples.")


def _predict(model: Ising, observed: _Side) -> _Side:
    triplets = observed.summary.triplets
    if model.n_spins <= MAX_LISTED_SPINS:
        return _Side(exact_summary(model, triplets), np.inf, {}, "The model's values are exact.")
    wanted = max(_FEWEST_DRAWS, min(_DRAWS_PER_SAMPLE * observed.size, _AMPLE_DRAWS), observed.size)
    length = chain_length(model, wanted, _SAMPLING_WORK)
    samples, mixing = run_chains(model, length, observed.summary.moments.magnetizations)
    summary, size = summarise(samples, triplets), samples.n_samples
    account = f"The model's values come from {size:,} Gibbs samples, whose noise is counted too."
    if mixing.mixed:
        return _Side(summary, size, _inflation(samples, summary), account)
    # The spread of stuck chains is no noise: to count it would make a bad model look good.
    account += (
        " The chains did not mix: these values are of chains that started near the data, and the"
        " model may give most of its weight to quite other states."
    )
    return _Side(summary, size, {}, account)


def _predict_by_row(model: Ising, effects: Effects, data: Samples, observed: _Side) -> _Side:
    samples = draw_by_row(model, effects, data)
    account = "The model's values come from Gibbs samples at the covariates of the rows."
    return _Side(summarise(samples, observed.summary.triplets), samples.n_samples, {}, account)


def _inflation(samples: Samples, whole: Summary) -> dict[str, float]:
    """How much more the statistics vary between stretches of rows than independent rows would."""
    rows, statistics = len(samples.spins), whole.statistics()
    count = min(_STRETCHES, rows // 16)
    if count < 2:
        return {}
    scatter = dict.fromkeys(statistics, 0.0)
    for stretch in range(count):
        part = slice(stretch * rows // count, (stretch + 1) * rows // count)
        some = Samples(
            samples.spins[part], None if samples.weights is None else samples.weights[part]
        )
        for kind, (values, _) in summarise(some, whole.triplets).statistics().items():
            scatter[kind] += some.n_samples * np.sum((values - statistics[kind][0]) ** 2)
    return {
        kind: max(1.0, scatter[kind] / (count - 1) / max(variances.sum(), 1e-12))
        for kind, (_, variances) in statistics.items()
    }


def _compare(observed: _Side, predicted: _Side) -> dict[str, Comparison]:
    """Variances are pooled, because an event that the data lack has none there."""
    comparisons, expected = {}, predicted.summary.statistics()
    for kind, (values, variances) in observed.summary.statistics().items():
        predictions, predicted_variances = expected[kind]
        share = 1 / observed.effective_size(kind) + 1 / predicted.effective_size(kind)
        pooled = (variances + predicted_variances) / 2 * share
        noise = np.sqrt(np.maximum(pooled, (_GRAINS[kind] * share) ** 2))
        comparisons[kind] = Comparison(values, predictions, noise)
    return comparisons


def _entropy_and_log_z(model: Ising) -> tuple[float | None, float | None]:
    if model.n_spins > _MOST_SPINS_FOR_ENTROPY:
        return None, None
    log_z, entropy = log_z_and_entropy(model)
    return entropy / float(np.log(2)), log_z
