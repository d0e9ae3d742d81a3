"""The exact solution of two spins, and the method that treats every pair as alone."""

import numpy as np

from dcinverse.base.model import Floats, Ising, Moments
from dcinverse.inference.algebra import physical, without_diagonal
from dcinverse.statistics.empirical import with_pseudocount


def pair_parameters(m_i: Floats, m_j: Floats, c_ij: Floats) -> tuple[Floats, Floats]:
    """The coupling b of two lone spins with these moments, and the field a on the first."""
    up_i, up_j, down_i, down_j = 1 + m_i, 1 + m_j, 1 - m_i, 1 - m_j
    both_up, both_down = np.log(up_i * up_j + c_ij), np.log(down_i * down_j + c_ij)
    only_i, only_j = np.log(up_i * down_j - c_ij), np.log(down_i * up_j - c_ij)
    coupling = ((both_up + both_down) - (only_i + only_j)) / 4
    field = ((both_up - both_down) + (only_i - only_j)) / 4
    return coupling, field


@np.errstate(divide="ignore", invalid="ignore")
def independent_pair(moments: Moments) -> Ising:
    """Each coupling from its own pair alone; a field sums the pairs' shares."""
    moments = with_pseudocount(moments)
    m = moments.magnetizations
    couplings, shares = pair_parameters(m[:, None], m, moments.covariance)
    fields = without_diagonal(shares).sum(axis=1) - (len(m) - 2) * np.arctanh(m)
    return physical(without_diagonal(couplings), fields, "IP")
