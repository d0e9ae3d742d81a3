"""Which pairs are edges, which are not, and which the data leave open."""

from numbers import Real

import numpy as np

from dcinverse.base.errors import InputError
from dcinverse.base.model import Booleans, Floats, Uncertainty

# The expected share of supported edges that are false or wrongly signed.
FDR = 0.05
# Half the width of a 95% interval, in standard errors.
Z_95 = 1.96
# A pair is absent if an edge is this unlikely and its interval rules out this coupling, which is an
# odds ratio of 2.2. The first alone would hold for any pair of a sparse graph, with no data at all.
_UNLIKELY, _NOTABLE_COUPLING = 0.1, 0.2


def edge_threshold(n_samples: float, n_spins: int) -> float:
    """The χ² that a pair must pass to become an edge in a search for a sparse graph."""
    return 0.5 * np.log(max(n_samples, 2)) + 1.5 * np.log(n_spins)


def checked_fdr(fdr: object) -> float:
    if isinstance(fdr, bool) or not isinstance(fdr, Real) or not 0 < float(fdr) < 1:
        raise InputError(f"fdr must be a number between 0 and 1, such as 0.05, not {fdr!r}.")
    return float(fdr)


def discoveries(probabilities: Floats, fdr: float) -> Booleans:
    """The largest set whose mean doubt is at most `fdr` (Stephens, 2017), with no tie split.

    A pair that is likelier false than true is never let in, however sure the others are.
    """
    ranked = np.sort(probabilities[probabilities > 0.5])[::-1]
    within = np.cumsum(1 - ranked) <= fdr * np.arange(1, len(ranked) + 1)
    within[:-1] &= ranked[:-1] > ranked[1:]
    return probabilities >= ranked[within].min(initial=np.inf)


def judged(
    couplings: Floats,
    coupling_errors: Floats,
    field_errors: Floats,
    probabilities: Floats,
    fdr: float,
    basis: str,
) -> Uncertainty:
    """Errors and probabilities, with every pair sorted into supported, absent or neither."""
    supported = discoveries(probabilities, fdr)
    small = np.abs(couplings) + Z_95 * coupling_errors < _NOTABLE_COUPLING
    absent = small & (probabilities < _UNLIKELY)
    np.fill_diagonal(absent, False)
    basis += (
        f" The supported edges are the largest set of which {100 * fdr:.3g}% at most are expected "
        "to be false or wrongly signed."
    )
    return Uncertainty(coupling_errors, field_errors, supported, basis, probabilities, absent)


def student_widening(freedom: float) -> float:
    """By what factor a 95% interval grows when its variance has `freedom` degrees of freedom."""
    if freedom > 1000:
        return 1.0
    from scipy.special import stdtrit

    return float(stdtrit(freedom, 0.975)) / Z_95
