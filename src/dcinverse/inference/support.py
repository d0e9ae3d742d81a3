"""Which couplings stand clear of their errors."""

from statistics import NormalDist

import numpy as np

from dcinverse.base.model import Booleans, Floats

# The chance that any pair with no coupling is called supported.
_FALSE_ALARM = 0.05
# Half the width of a 95% interval, in standard errors.
Z_95 = 1.96


def edge_threshold(n_samples: float, n_spins: int) -> float:
    """The χ² that a pair must pass to become an edge in a search for a sparse graph."""
    return 0.5 * np.log(max(n_samples, 2)) + 1.5 * np.log(n_spins)


def supported_edges(couplings: Floats, errors: Floats, freedom: float = np.inf) -> Booleans:
    """Bonferroni's test over all pairs, for errors known to `freedom` degrees of freedom."""
    n = len(couplings)
    tail = _FALSE_ALARM / max(n * (n - 1), 2)
    if freedom == np.inf:
        return np.abs(couplings) > -NormalDist().inv_cdf(tail) * errors
    from scipy.special import stdtrit

    return np.abs(couplings) > -stdtrit(freedom, tail) * errors
