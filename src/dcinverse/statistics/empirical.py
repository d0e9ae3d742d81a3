"""Moments of samples."""

import numpy as np

from dcinverse.base.model import Floats, Moments, Samples

# Sums of ±1 over a block stay far below 2^24, so float32 counts them exactly.
_BLOCK_ROWS = 4096


def empirical_moments(samples: Samples) -> Moments:
    """Plain means and covariance, in blocks so that memory does not grow with the rows."""
    n = samples.n_spins
    sums, products = np.zeros(n), np.zeros((n, n))
    for start in range(0, len(samples.spins), _BLOCK_ROWS):
        rows = slice(start, start + _BLOCK_ROWS)
        if samples.weights is None:
            block = samples.spins[rows].astype(np.float32)
            sums += np.ones(len(block), np.float32) @ block
            products += block.T @ block
        else:
            weighted = samples.spins[rows] * samples.weights[rows, None]
            sums += weighted.sum(axis=0)
            products += weighted.T @ samples.spins[rows].astype(np.float64)
    total = samples.n_samples
    # M Σss − (Σs)² is a difference of integers, so nothing cancels when |m| is near 1.
    products *= total
    products -= np.outer(sums, sums)
    products /= total**2
    return Moments(sums / total, products, total)


def with_pseudocount(moments: Moments) -> Moments:
    """Mix in a share 1/M of independent fair spins, so that no pair of values is impossible."""
    if moments.n_samples is None:
        return moments
    share = 1 / max(moments.n_samples, 2)
    means = moments.magnetizations
    covariance = np.outer(means, means)
    covariance *= share
    covariance += moments.covariance
    covariance *= 1 - share
    np.fill_diagonal(covariance, 1 - ((1 - share) * means) ** 2)
    return Moments((1 - share) * means, covariance, moments.n_samples)


def sampling_gaps(data: Moments, other: Moments) -> tuple[float, float]:
    """How far apart the means are, and the covariances: root mean squares, in sampling errors."""
    share = sum(1 / moments.n_samples for moments in (data, other) if moments.n_samples)
    variances = np.maximum(data.covariance.diagonal(), 4 * share) * share
    means = np.mean((data.magnetizations - other.magnetizations) ** 2 / variances)
    # Variances are pooled, because a pair of values that the data lack has none there.
    pooled = np.zeros_like(data.covariance)
    for moments in (data, other):
        m = moments.magnetizations
        pooled += covariance_variances(m[:, None], m, moments.covariance) / 2
    squares = (data.covariance - other.covariance) ** 2 / (np.maximum(pooled, 16 * share) * share)
    pairs = (squares.sum() - squares.trace()) / max(1, squares.size - len(squares))
    return float(np.sqrt(means)), float(np.sqrt(max(pairs, 0)))


def covariance_variances(m_i: Floats, m_j: Floats, c_ij: Floats) -> Floats:
    """One sample's share of the variance of each pair's covariance."""
    return (1 - m_i**2) * (1 - m_j**2) + 4 * m_i * m_j * c_ij - c_ij**2
