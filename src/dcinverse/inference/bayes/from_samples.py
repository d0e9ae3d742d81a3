"""The default method's answer when it has the samples, whatever their number and size."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dcinverse.base.limits import MAX_LISTED_SPINS
from dcinverse.base.memory import require_memory
from dcinverse.base.model import Caveat, Effects, Estimate, Floats, Ising, Moments, Samples
from dcinverse.inference.bayes.beliefs import Beliefs
from dcinverse.inference.bayes.calibration import Calibration, calibrate
from dcinverse.inference.bayes.conditional import ConditionalLikelihood
from dcinverse.inference.bayes.enumerated import EnumeratedLikelihood
from dcinverse.inference.bayes.independence import look_independent, without_couplings
from dcinverse.inference.bayes.propagation import Solution, propagate
from dcinverse.inference.support import student_widening
from dcinverse.statistics.dependence import (
    Design,
    design_effects,
    independent_model,
    typical_effect,
)
from dcinverse.statistics.empirical import empirical_moments
from dcinverse.statistics.resampling import row_weights

_SOURCES = {
    "independent": "counts",
    "ml-bayes": "the exact likelihood",
    "pl-bayes": "the pseudo-likelihood",
}
# The fit is made again if the rows turn out to be worth this many times more or less than guessed.
_NOTABLE_RATIO = 1.25
# At the peak, which calibration sets.
_BYTES_PER_PAIR = 540


@dataclass(frozen=True, eq=False)
class Inference:
    """`beliefs` by the `chosen` likelihood; independent spins need no `solution`."""

    chosen: str
    beliefs: Beliefs
    solution: Solution | None = None

    def estimate(
        self, model: Ising, fdr: float, account: str, inflation: Floats | None = None, **more: Any
    ) -> Estimate:
        source = _SOURCES[self.chosen]
        basis = f"Errors come from {source}, {account}. They allow for the shrinkage."
        uncertainty = self.beliefs.uncertainty(model, fdr, basis, inflation)
        if self.solution is None:
            reason = (
                "No pair, nor all pairs together, is more correlated than chance would make it, "
                "so every coupling is zero."
            )
            return Estimate(model, {"chosen": self.chosen, "reason": reason}, (), uncertainty)
        reason = (
            f"The couplings are posterior means by {source}, under a prior learnt from the data. "
            "Those with weak evidence are shrunk towards zero."
        )
        settled = {"converged": self.solution.converged, "iterations": self.solution.rounds}
        details = {"chosen": self.chosen, "reason": reason, **settled, **more}
        rough = Caveat("The fit did not settle, so the weaker couplings are rough.")
        return Estimate(model, details, () if self.solution.converged else (rough,), uncertainty)


def by_enumeration(moments: Moments, n_samples: float) -> Inference:
    solution = propagate(EnumeratedLikelihood(moments), moments, n_samples)
    return Inference("ml-bayes", solution.beliefs, solution)


def from_samples(design: Design, fdr: float, *, sampleable: bool) -> tuple[Estimate, Moments]:
    """The estimate, and the moments of the samples."""
    samples, centres, scales = _standardised(design.samples)
    effect = 1.0
    if not design.plain:
        effect = typical_effect(design_effects(samples, independent_model(samples)))
    found, weakened, moments = _infer(samples, effect)
    inflation = None
    if not design.plain:
        effects = design_effects(samples, found.beliefs.model(), _shifts(found.beliefs, samples))
        if abs(np.log(typical_effect(effects) / effect)) > np.log(_NOTABLE_RATIO):
            effect = typical_effect(effects)
            found, weakened, moments = _infer(samples, effect)
        inflation = np.maximum(effects / effect, 1) * student_widening(design.freedom) ** 2
    account = design.account
    if samples.scarcity is not None:
        inflation = samples.scarcity * (1 if inflation is None else inflation)
        account += ", and are widened for the missing values"

    model, calibration = found.beliefs.model(), None
    if sampleable and found.chosen == "pl-bayes" and samples.covariates is None:
        assert found.solution is not None
        calibration = calibrate(model, weakened, moments, found.solution.terms)
        model = calibration.model
    more = {} if design.plain else {"design_effect": effect}
    estimate = found.estimate(model, fdr, account, inflation, **more)
    if samples.covariates is not None:
        estimate = replace(estimate, effects=_effects(found.beliefs, centres, scales, inflation))
    return (estimate if calibration is None else _told(estimate, calibration)), moments


def _infer(samples: Samples, effect: float) -> tuple[Inference, Samples, Moments]:
    """As if the samples were fewer by the factor `effect`; those are returned too.

    The exact likelihood is the more efficient, but is misled by samples stuck in one state.
    """
    if effect > 1:
        samples = replace(samples, weights=row_weights(samples) / effect)
    moments, size, alone = empirical_moments(samples), samples.n_samples, samples.covariates is None
    if alone and look_independent(moments, size):
        return Inference("independent", without_couplings(moments, size)), samples, moments
    require_memory(samples.n_spins, _BYTES_PER_PAIR)
    solution = propagate(ConditionalLikelihood(samples, moments), moments, size)
    if alone and samples.n_spins <= MAX_LISTED_SPINS:
        exact = by_enumeration(moments, size)
        if (
            exact.solution
            and exact.solution.converged
            and exact.beliefs.agree_with(solution.beliefs)
        ):
            return exact, samples, moments
    return Inference("pl-bayes", solution.beliefs, solution), samples, moments


def _told(estimate: Estimate, calibration: Calibration) -> Estimate:
    details = {**estimate.details, "calibrated": calibration.adjusted}
    if calibration.adjusted:
        details["reason"] += (
            " The model was then adjusted so that its samples match the data, which cost "
            f"{max(calibration.cost, 0):.1%} of its log-pseudo-likelihood on these rows."
        )
    unlike = Caveat(
        "The model describes the states that were seen, but no small change made its samples "
        "resemble the data: its chains get stuck, as they do in an ordered magnet or where "
        "variables exclude each other. Use its couplings, but not its samples."
    )
    caveats = estimate.caveats if calibration.matches else (*estimate.caveats, unlike)
    return replace(estimate, details=details, caveats=caveats)


def _standardised(samples: Samples) -> tuple[Samples, Floats, Floats]:
    """With covariates of mean 0 and variance 1; and their means and deviations."""
    if samples.covariates is None:
        return samples, np.zeros(0), np.zeros(0)
    centres = np.average(samples.covariates, axis=0, weights=samples.weights)
    centred = samples.covariates - centres
    scales = np.sqrt(np.average(centred**2, axis=0, weights=samples.weights))
    scales[np.ptp(samples.covariates, axis=0) == 0] = 1
    return replace(samples, covariates=centred / scales), centres, scales


def _shifts(beliefs: Beliefs, samples: Samples) -> Floats | None:
    if samples.covariates is None or beliefs.effects is None:
        return None
    return samples.covariates @ beliefs.effects.mean.reshape(samples.n_spins, -1).T


def _effects(
    beliefs: Beliefs, centres: Floats, scales: Floats, inflation: Floats | None
) -> Effects:
    """In the covariates' own units. They are named by number, as spins are."""
    assert beliefs.effects is not None
    values, errors = (
        part.reshape(-1, len(scales)) / scales
        for part in (beliefs.effects.mean, beliefs.effects.error)
    )
    if inflation is not None:
        errors *= np.sqrt(np.maximum(inflation.diagonal(), 1))[:, None]
    return Effects(tuple(map(str, range(len(scales)))), values, errors, centres)
