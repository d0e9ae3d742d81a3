"""Maximum likelihood: exact where the states can be enumerated, by sampling above that size."""

from dataclasses import replace

import numpy as np

from dcinverse.base.errors import InputError, positive_number
from dcinverse.base.limits import MAX_ENUMERATED_SPINS, MAX_LIKELIHOOD_SPINS
from dcinverse.base.model import Caveat, Estimate, Floats, Ising, Moments, Samples, Uncertainty
from dcinverse.inference.ml.exact_likelihood import newton
from dcinverse.inference.ml.targets import Targets, find_targets
from dcinverse.inference.support import Z_95
from dcinverse.statistics.empirical import empirical_moments

# In log-likelihood of the whole data: no finite maximum is so flat that a long step gains less.
_SMALLEST_GAIN = 1e-5
# Sampling cannot match exact moments exactly; it matches them as if from at most so many samples.
_MOST_NOMINAL_SAMPLES = 2e5


def maximum_likelihood(data: Samples | Moments, *, effort: float = 1.0) -> Estimate:
    """The model whose means and correlations are those of the data.

    Above 24 variables it is found by sampling, and `effort` scales how long that may go on.
    """
    check(data.n_spins, effort=effort)
    moments = data if isinstance(data, Moments) else empirical_moments(data)
    targets, sampled = find_targets(moments), moments.n_samples is not None
    if targets.n_spins <= MAX_ENUMERATED_SPINS:
        return _by_enumeration(targets, sampled=sampled)
    if not sampled:
        targets = replace(targets, n_samples=min(targets.n_samples, _MOST_NOMINAL_SAMPLES))
    return _by_sampling(targets, data, effort)


def check(n_spins: int, *, effort: float = 1.0) -> None:
    positive_number(effort, "effort")
    if n_spins > MAX_LIKELIHOOD_SPINS:
        raise InputError(
            f"maximum likelihood stops at {MAX_LIKELIHOOD_SPINS} variables, and these data have "
            f"{n_spins:,}. Use the method 'auto', or choose fewer columns."
        )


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
        text = "Newton's method did not converge: perhaps no distribution has these moments."
        caveats.append(Caveat(text))
    model = targets.model(solution.weights)
    details = {
        "reason": f"Exact maximum likelihood, summing over all 2^{targets.n_spins} states.",
        "exact": True,
        "converged": solution.converged,
        "iterations": solution.steps,
    }
    has_errors = sampled and solution.converged
    uncertainty = _uncertainty(model, targets, solution.fisher) if has_errors else None
    return Estimate(model, details, tuple(caveats), uncertainty)


def _by_sampling(targets: Targets, data: Samples | Moments, effort: float) -> Estimate:
    # These load Numba and SciPy, which small fits do without.
    from dcinverse.inference.ml.boltzmann import learn
    from dcinverse.inference.ml.sampled_newton import sampled_fisher

    check, rounds = learn(targets, _starts(targets, data), effort)
    converged = check.within(1)
    agreement = (
        f"New chains of the model differ from the data's means and correlations by "
        f"{check.misfit:.2g} sampling errors of {targets.n_samples:,.0f} samples (root mean "
        f"square), and by {check.worst:.2g} at worst."
    )
    caveats = _regularisation_caveats(targets)
    if not converged:
        remedy = (
            "Raise the option effort, or use the method 'auto'; "
            "in a strongly ordered system the chains may never mix."
        )
        caveats.append(Caveat(f"Boltzmann learning did not converge. {agreement} {remedy}"))
    details = {
        "reason": f"Maximum likelihood by Boltzmann learning. {agreement}",
        "exact": False,
        "converged": converged,
        "iterations": rounds,
        "misfit": check.misfit,
        "worst_misfit": check.worst,
    }
    model, has_errors = targets.model(check.weights), converged and data.n_samples is not None
    fisher = sampled_fisher(targets, check.events) if has_errors else None
    uncertainty = None if fisher is None else _uncertainty(model, targets, fisher)
    return Estimate(model, details, tuple(caveats), uncertainty)


def _starts(targets: Targets, data: Samples | Moments) -> list[Floats]:
    """Pseudo-likelihood is often close, but its model of neurons tends to fire all at once."""
    from dcinverse.inference.pl.pseudolikelihood import pseudolikelihood

    starts = [targets.independent_weights()]
    if isinstance(data, Samples):
        fast = pseudolikelihood(data, penalty="l2", strength=2 / data.n_samples)
        starts.append(targets.weights(fast.model))
    return starts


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
    clear = np.abs(model.couplings) > Z_95 * coupling_errors
    return Uncertainty(coupling_errors, field_errors, clear, "From the inverse Fisher matrix")
