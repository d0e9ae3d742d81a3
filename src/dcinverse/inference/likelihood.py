"""Maximum likelihood: exact where the states can be enumerated, by sampling above that size."""

from statistics import NormalDist

import numpy as np

from dcinverse.errors import InputError
from dcinverse.inference.exact_likelihood import newton
from dcinverse.inference.targets import Targets, find_targets
from dcinverse.model import Caveat, Estimate, Floats, Ising, Moments, Samples, Uncertainty
from dcinverse.statistics.empirical import empirical_moments

MAX_ENUMERATED_SPINS = 24

# In log-likelihood of the whole data: no finite maximum is so flat that a long step gains less.
_SMALLEST_GAIN = 1e-5


def maximum_likelihood(data: Samples | Moments) -> Estimate:
    """The model whose means and correlations are those of the data."""
    moments = data if isinstance(data, Moments) else empirical_moments(data)
    targets = find_targets(moments)
    if targets.n_spins <= MAX_ENUMERATED_SPINS:
        return _by_enumeration(targets, sampled=moments.n_samples is not None)
    raise InputError(f"ml stops at {MAX_ENUMERATED_SPINS} variables.")


def _by_enumeration(targets: Targets, *, sampled: bool) -> Estimate:
    caveats = _regularisation_caveats(targets)
    solution = newton(targets, _SMALLEST_GAIN / targets.n_samples if sampled else 0)
    if not solution.converged:
        targets = targets.all_penalised()
        solution = newton(targets)
        caveats.append(
            Caveat(
                "The likelihood has no finite maximum, because some combination of values never "
                "occurs. A weak prior on all the couplings keeps them finite."
            )
        )
    if not solution.converged:
        caveats.append(Caveat("Newton's method did not converge, so the answer is rough."))
    model = targets.model(solution.weights)
    details = {
        "reason": f"Exact maximum likelihood, summing over all 2^{targets.n_spins} states.",
        "exact": True,
        "converged": solution.converged,
        "iterations": solution.steps,
    }
    uncertainty = _uncertainty(model, targets, solution.fisher) if sampled else None
    return Estimate(model, details, tuple(caveats), uncertainty)


def _regularisation_caveats(targets: Targets) -> list[Caveat]:
    caveats = []
    if targets.constant.any():
        text = "A variable that never varies is given a large finite field and no couplings."
        caveats.append(Caveat(text, spins=np.flatnonzero(targets.constant).tolist()))
    i, j = targets.pairs
    unseen = targets.penalised & ~targets.constant[i] & ~targets.constant[j]
    if unseen.any():
        text = (
            "Some pairs are never seen together in one of their four combinations of values, so "
            "their plain couplings would be infinite. A weak prior keeps them finite: their size "
            "comes from that prior."
        )
        pairs = list(zip(i[unseen].tolist(), j[unseen].tolist(), strict=True))
        caveats.append(Caveat(text, pairs=pairs))
    return caveats


def _uncertainty(model: Ising, targets: Targets, fisher: Floats) -> Uncertainty:
    coupling_errors, field_errors = targets.standard_errors(fisher)
    n_pairs = max(1, model.n_spins * (model.n_spins - 1) // 2)
    supported = np.abs(model.couplings) > -NormalDist().inv_cdf(0.025 / n_pairs) * coupling_errors
    basis = "From the inverse Fisher matrix, taking the samples to be independent."
    return Uncertainty(coupling_errors, field_errors, supported, basis)
