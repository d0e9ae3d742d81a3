"""Standard errors of any method's answer, and the edges that the data support."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from dcinverse.assessment.bootstrap import (
    Refit,
    affordable_replicates,
    replicates_of_moments,
    replicates_of_samples,
    spread_of_refits,
)
from dcinverse.assessment.sandwich import MOST_SPINS_FOR_SANDWICH, curvature_errors, sandwich_errors
from dcinverse.base.model import Estimate, Floats, Moments, Samples, Uncertainty
from dcinverse.inference.bayes.beliefs import edge_probabilities
from dcinverse.inference.bayes.tables import lone_errors
from dcinverse.inference.dispatch import infer
from dcinverse.inference.support import judged, student_widening
from dcinverse.statistics.dependence import Design, design_effects, find_design
from dcinverse.statistics.empirical import empirical_moments


@dataclass(frozen=True, eq=False)
class _Errors:
    """Standard errors whose squares have `freedom` degrees of freedom."""

    couplings: Floats
    fields: Floats
    freedom: float
    basis: str


def find_uncertainty(
    method: str,
    estimate: Estimate,
    data: Samples | Moments,
    refit: Refit,
    *,
    ordered: bool,
    fdr: float,
) -> Uncertainty | None:
    """The method's own errors, else a formula's, else the bootstrap's.

    None for exact moments, for data too large to refit often, and where most refits fail.
    """
    own = estimate.uncertainty
    if own and own.probabilities is not None:
        return own
    design = find_design(data, ordered=ordered) if isinstance(data, Samples) else None
    errors: _Errors | None
    if own:
        errors = _widened(own, estimate, design)
    elif design and method == "pl" and estimate.details["penalty"] != "l1":
        errors = _by_formula(estimate, design)
    else:
        refit = _at_same_strength(estimate) if method == "pl" else refit
        errors = _by_bootstrap(method, estimate, data, refit, design)
    if errors is None:
        return None
    if design and design.samples.scarcity is not None:
        errors = _scaled(errors, design.samples.scarcity)
        errors = replace(errors, basis=f"{errors.basis} They are widened for the missing values.")
    return _judged(estimate.model.couplings, errors, design.freedom if design else np.inf, fdr)


def _judged(couplings: Floats, errors: _Errors, clusters: float, fdr: float) -> Uncertainty:
    """Few `clusters` widen the errors, so that 1.96 of them still make a 95% interval."""
    spreads = errors.couplings
    if errors.freedom < np.inf:
        from scipy.special import ndtri, stdtr

        # The normal errors under which each coupling is as surprising as under Student's law.
        scores = (np.abs(couplings) / np.maximum(spreads, 1e-300)).clip(1e-3, 1e6)
        tails = stdtr(errors.freedom, -scores)
        spreads = spreads * (scores / -ndtri(np.maximum(tails, 1e-300)))
    probabilities, widening = edge_probabilities(couplings, spreads), student_widening(clusters)
    wide = widening * errors.couplings, widening * errors.fields
    return judged(couplings, *wide, probabilities, fdr, errors.basis)


def _by_formula(estimate: Estimate, design: Design) -> _Errors:
    if estimate.details["strength"] and estimate.model.n_spins > MOST_SPINS_FOR_SANDWICH:
        return _widened(curvature_errors(estimate, design.samples), estimate, design)
    basis = f"From the sandwich formula for the pseudo-likelihood, {design.account}."
    return _Errors(*sandwich_errors(estimate, design.samples), basis)


def _at_same_strength(estimate: Estimate) -> Refit:
    """Cross-validation of a replicate would find its repeated rows on both sides of a split."""
    graph = estimate.model.couplings != 0 if estimate.details["given_graph"] else None
    return partial(infer, "pl", penalty="l1", strength=estimate.details["strength"], graph=graph)


def _widened(own: Uncertainty, estimate: Estimate, design: Design | None) -> _Errors:
    """A method's own errors take the weights for counts of independent rows."""
    account = design.account if design else "taking the samples to be independent"
    errors = _Errors(own.coupling_errors, own.field_errors, np.inf, f"{own.basis}, {account}.")
    if design is None or design.plain:
        return errors
    effects = np.maximum(design_effects(design.samples, estimate.model), 1)
    return replace(_scaled(errors, effects), freedom=design.freedom)


def _scaled(errors: _Errors, variances: Floats) -> _Errors:
    fields = errors.fields * np.sqrt(np.maximum(variances.diagonal(), 1))
    return replace(errors, couplings=errors.couplings * np.sqrt(variances), fields=fields)


def _by_bootstrap(
    method: str, estimate: Estimate, data: Samples | Moments, refit: Refit, design: Design | None
) -> _Errors | None:
    model, count = estimate.model, affordable_replicates(method, data)
    if data.n_samples is None or not count:
        return None
    if design:
        spread = spread_of_refits(model, replicates_of_samples(design.samples), refit, count)
        moments = empirical_moments(design.samples)
        source = f"resamplings of the data, {design.account}"
    else:
        assert isinstance(data, Moments)
        simulate = replicates_of_moments(model, data, data.n_samples)
        spread = spread_of_refits(model, simulate, refit, count) if simulate else None
        moments, source = data, f"simulated sets of {data.n_samples:,.0f} independent samples"
    if spread is None:
        return None
    # No replicate can show a combination of values that the data lack, so the bootstrap makes such
    # couplings look certain. More unknowns do not make an estimate surer than it would be alone.
    least_couplings, least_fields = lone_errors(moments, data.n_samples)
    freedom = 1 / (1 / (spread.replicates - 1) + (1 / design.freedom if design else 0))
    failed = count - spread.replicates
    basis = (
        f"From refits to {count} {source}."
        + f" Of these, {failed} had no solution, so the errors may be too small." * (failed > 0)
        + " They measure noise, not the method's own bias."
    )
    couplings = np.maximum(spread.couplings, least_couplings)
    return _Errors(couplings, np.maximum(spread.fields, least_fields), freedom, basis)
