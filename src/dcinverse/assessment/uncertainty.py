"""Standard errors of any method's answer, and the edges that the data support."""

from dataclasses import replace
from functools import partial

import numpy as np

from dcinverse.assessment.bootstrap import (
    Refit,
    affordable_replicates,
    lone_errors,
    replicates_of_moments,
    replicates_of_samples,
    spread_of_refits,
)
from dcinverse.assessment.dependence import Blocks, find_blocks
from dcinverse.assessment.sandwich import sandwich_errors, widening
from dcinverse.base.model import Estimate, Ising, Moments, Samples, Uncertainty
from dcinverse.inference.dispatch import infer
from dcinverse.inference.support import supported_edges
from dcinverse.statistics.empirical import empirical_moments

# Past this size, too few groups of scores fit in memory to measure their spread.
_MOST_SPINS_WIDENED = 1500


def find_uncertainty(
    method: str, estimate: Estimate, data: Samples | Moments, refit: Refit, *, ordered: bool
) -> Uncertainty | None:
    """The method's own errors, else a formula's, else the bootstrap's.

    None for exact moments, for data too large to refit often, and where most refits fail.
    """
    own = estimate.uncertainty
    if isinstance(data, Moments):
        return own or _by_bootstrap(method, estimate, data, refit, None)
    blocks = find_blocks(estimate.model, data) if ordered else None
    if own:
        return own if blocks is None else _widened(own, estimate.model, data, blocks)
    if method == "pl" and estimate.details["penalty"] != "l1":
        return _by_sandwich(estimate, data, blocks)
    if method == "pl":
        refit = _at_same_strength(estimate)
    return _by_bootstrap(method, estimate, data, refit, blocks)


def _by_sandwich(estimate: Estimate, samples: Samples, blocks: Blocks | None) -> Uncertainty:
    couplings, fields, freedom = sandwich_errors(estimate, samples, blocks)
    supported = supported_edges(estimate.model.couplings, couplings, freedom)
    basis = f"From the sandwich formula for the pseudo-likelihood, {_treatment(blocks)}."
    return Uncertainty(couplings, fields, supported, basis)


def _at_same_strength(estimate: Estimate) -> Refit:
    """Cross-validation of a replicate would find its repeated rows on both sides of a split."""
    graph = estimate.model.couplings != 0 if estimate.details["given_graph"] else None
    return partial(infer, "pl", penalty="l1", strength=estimate.details["strength"], graph=graph)


def _widened(
    own: Uncertainty, model: Ising, samples: Samples, blocks: Blocks
) -> Uncertainty | None:
    if model.n_spins > _MOST_SPINS_WIDENED:
        return None
    for_couplings, for_fields, freedom = widening(model, samples, blocks)
    couplings = own.coupling_errors * for_couplings
    return replace(
        own,
        coupling_errors=couplings,
        field_errors=own.field_errors * for_fields,
        supported=own.supported & supported_edges(model.couplings, couplings, freedom),
        basis=f"{own.basis} They were then widened for the order in time, over {blocks}.",
    )


def _by_bootstrap(
    method: str, estimate: Estimate, data: Samples | Moments, refit: Refit, blocks: Blocks | None
) -> Uncertainty | None:
    model, count = estimate.model, affordable_replicates(method, data)
    if data.n_samples is None or not count:
        return None
    if isinstance(data, Samples):
        replicate = replicates_of_samples(data, blocks.length if blocks else 1)
        spread = spread_of_refits(model, replicate, refit, count)
        moments, source = empirical_moments(data), f"resamplings of the data, {_treatment(blocks)}"
    else:
        simulate = replicates_of_moments(model, data, data.n_samples)
        spread = spread_of_refits(model, simulate, refit, count) if simulate else None
        moments, source = data, f"simulated sets of {data.n_samples:,.0f} independent samples"
    if spread is None:
        return None
    least_couplings, least_fields = lone_errors(moments, data.n_samples)
    couplings = np.maximum(spread.couplings, least_couplings)
    freedom = 1 / (1 / (spread.replicates - 1) + (1 / blocks.count if blocks else 0))
    failed = count - spread.replicates
    basis = (
        f"From refits to {count} {source}."
        + f" Of these, {failed} had no solution, so the errors may be too small." * (failed > 0)
        + " They measure noise, not the method's own bias."
    )
    supported = supported_edges(model.couplings, couplings, freedom)
    return Uncertainty(couplings, np.maximum(spread.fields, least_fields), supported, basis)


def _treatment(blocks: Blocks | None) -> str:
    return f"in {blocks}" if blocks else "taking the samples to be independent"
