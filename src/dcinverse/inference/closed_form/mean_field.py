"""Linear-response methods: naive mean field, TAP and susceptibility propagation.

K is C⁻¹ off its diagonal. The formulas are rearranged to hold at m = 0 and K = 0, where the
printed ones give 0/0; docs/mathematics.md has them in this form.
"""

import numpy as np

from dcinverse.base.model import Floats, Ising, Moments
from dcinverse.inference.algebra import jittered, physical, symmetric_inverse, without_diagonal
from dcinverse.statistics.empirical import with_pseudocount


@np.errstate(divide="ignore", invalid="ignore")
def naive_mean_field(moments: Moments) -> Ising:
    m, k = _linear_response(moments)
    return physical(-k, np.arctanh(m) + k @ m, "MF")


@np.errstate(divide="ignore", invalid="ignore")
def tap(moments: Moments) -> Ising:
    m, k = _linear_response(moments)
    couplings = -2 * k / (1 + np.sqrt(1 - 8 * np.outer(m, m) * k))
    reaction = m * (couplings**2 @ (1 - m**2))
    return physical(couplings, np.arctanh(m) - couplings @ m + reaction, "TAP")


@np.errstate(divide="ignore", invalid="ignore")
def susceptibility_propagation(moments: Moments) -> Ising:
    """The closed form of the Bethe approximation; exact on trees."""
    m, k = _linear_response(moments)
    mu = np.outer(m, m)
    r = np.sqrt(1 + 4 * np.outer(1 - m**2, 1 - m**2) * k**2)
    root = np.sqrt((r - 2 * mu * k) ** 2 - 4 * k**2)
    t = without_diagonal(mu - 2 * (r * mu + k * (1 - mu**2)) / (r + root))
    messages = np.arctanh(t * _cavity_magnetization(m, m[:, None], t))
    return physical(np.arctanh(t), np.arctanh(m) - messages.sum(axis=1), "SP")


def _linear_response(moments: Moments) -> tuple[Floats, Floats]:
    moments = with_pseudocount(moments)
    inverse = symmetric_inverse(jittered(moments.covariance))
    return moments.magnetizations, without_diagonal(inverse)


def _cavity_magnetization(x: Floats, y: Floats, t: Floats) -> Floats:
    """The paper's f, with the factor t that its printed denominator lacks."""
    root = np.sqrt((1 - t**2) ** 2 - 4 * t * (x - t * y) * (y - t * x))
    return 2 * (x - t * y) / (1 - t**2 + root)
