"""Density Consistency and its relatives (section 4 of the paper).

They share one formula and differ only in the closure: the covariance Σ of the Gaussian that
stands in for the spins.
"""

import numpy as np

from dcinverse.base.model import Floats, Ising, Moments
from dcinverse.inference.algebra import jittered, physical, symmetric_inverse, without_diagonal
from dcinverse.inference.closed_form.pairs import pair_parameters
from dcinverse.statistics.empirical import with_pseudocount

# Pairs are taken in blocks whose temporaries stay in the processor's cache.
_BLOCK_PAIRS = 2**13


@np.errstate(divide="ignore", invalid="ignore")
def density_consistency(moments: Moments) -> Ising:
    moments = with_pseudocount(moments)
    return physical(*_general_form(moments, dc_closure(moments)), "DC")


@np.errstate(divide="ignore", invalid="ignore")
def expectation_propagation(moments: Moments) -> Ising:
    moments = with_pseudocount(moments)
    return physical(*_general_form(moments, jittered(moments.covariance)), "EP")


@np.errstate(divide="ignore", invalid="ignore")
def sessak_monasson(moments: Moments) -> Ising:
    """EP's couplings, and its fields with their zeroth order put right (the paper's "SMg")."""
    moments = with_pseudocount(moments)
    m, sigma = moments.magnetizations, jittered(moments.covariance)
    couplings, fields = _general_form(moments, sigma)
    return physical(couplings, fields + (len(m) - 2) * (m / sigma.diagonal() - np.arctanh(m)), "SM")


@np.errstate(divide="ignore", invalid="ignore")
def sessak_monasson_fourth_order(moments: Moments) -> Ising:
    """EP's couplings, and fields from the small-correlation series to fourth order."""
    moments = with_pseudocount(moments)
    couplings, _ = _general_form(moments, jittered(moments.covariance))
    return physical(couplings, fourth_order_fields(moments, couplings), "SM4")


def dc_variance(m: Floats) -> Floats:
    """m / atanh m, which tends to 1 at m = 0."""
    return np.divide(m, np.arctanh(m), out=np.ones_like(m), where=m != 0)


def dc_closure(moments: Moments) -> Floats:
    """The Σ with DC's variances and the Pearson coefficients of the data."""
    sigma = jittered(moments.covariance)
    scale = np.sqrt(dc_variance(moments.magnetizations) / sigma.diagonal())
    sigma *= np.outer(scale, scale)
    return sigma


def edge_terms(
    m_i: Floats, m_j: Floats, c_ij: Floats, sigma_ii: Floats, sigma_jj: Floats, sigma_ij: Floats
) -> tuple[Floats, Floats]:
    """What a pair adds to J_ij and to h_i: the two-spin solution less its Gaussian stand-in."""
    coupling, field = pair_parameters(m_i, m_j, c_ij)
    determinant = sigma_ii * sigma_jj - sigma_ij**2
    return (
        coupling - sigma_ij / determinant,
        field - (sigma_jj * m_i - sigma_ij * m_j) / determinant,
    )


def fourth_order_fields(moments: Moments, couplings: Floats) -> Floats:
    m = moments.magnetizations
    variance = 1 - m**2
    k = without_diagonal(moments.covariance / np.outer(variance, variance))
    b = k * variance
    two_steps = b @ b
    triangles = np.einsum("ij,ji->i", two_steps, k)
    squares = np.einsum("ij,ji->i", two_steps @ b, k) - variance * (k**4 @ variance**2)
    return (
        np.arctanh(m)
        - couplings @ m
        + m * (k**2 @ variance)
        - 2 / 3 * (1 + 3 * m**2) * (k**3 @ (m * variance))
        + m * (squares - triangles)
        + m * (1 + m**2) * (k**4 @ (variance * (1 + 3 * m**2)))
    )


def _general_form(moments: Moments, sigma: Floats) -> tuple[Floats, Floats]:
    m, variances = moments.magnetizations, sigma.diagonal().copy()
    precision = symmetric_inverse(sigma)
    fields = precision @ m
    couplings = np.negative(precision, out=precision)
    step = max(1, _BLOCK_PAIRS // len(m))
    for start in range(0, len(m), step):
        i = slice(start, start + step)
        pair_couplings, shares = edge_terms(
            m[i, None], m, moments.covariance[i], variances[i, None], variances, sigma[i]
        )
        np.fill_diagonal(shares[:, start:], 0)
        couplings[i] += pair_couplings
        fields[i] += shares.sum(axis=1)
    return without_diagonal(couplings), fields
