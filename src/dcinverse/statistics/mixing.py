"""Whether Markov chains have forgotten their start, and how correlated their samples are."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from dcinverse.base.model import Floats, Ising, Spins
from dcinverse.base.threads import parallel_map

# Fewer autocorrelation times than this in all, and not even that time can be trusted.
_LEAST_EFFECTIVE_SAMPLES = 50
# Gelman and Rubin's usual bound on the spread between chains, R̂ < 1.1, as a ratio of variances.
_LARGEST_VARIANCE_RATIO = 1.1**2
_ROWS_FOR_DIRECTION = 2048
# Most chains forget within this many samples, which spares them a Fourier transform.
_FIRST_LAGS = 24
_BLOCK = 1024


@dataclass(frozen=True)
class Mixing:
    """`autocorrelation_time` is in samples: M of them are worth M / time independent ones."""

    autocorrelation_time: float
    mixed: bool


def diagnose(model: Ising, chains: Spins, witness: Spins | None = None) -> Mixing:
    """Judge chains × samples × spins by their energy, magnetization and widest direction.

    A lone chain that is stuck in one ordered state looks well mixed. So it needs a `witness`: a
    few samples of a chain started far from it, which must have come to agree with it.
    """
    pooled = chains.reshape(-1, model.n_spins)
    rows = pooled[:: max(1, len(pooled) // _ROWS_FOR_DIRECTION)].astype(np.float32)
    directions = np.column_stack([np.ones(model.n_spins), _widest(rows), rows.mean(axis=0)])
    series = np.stack(parallel_map(partial(_observables, model, directions), chains), axis=1)

    time = max(autocorrelation_time(observable) for observable in series)
    mixed = time <= max(2.0, len(pooled) / _LEAST_EFFECTIVE_SAMPLES)
    within, overall = series.var(axis=2).mean(axis=1), series.var(axis=(1, 2))
    mixed &= bool((overall <= _LARGEST_VARIANCE_RATIO * within + 1e-9).all())
    if witness is not None:
        seen = _observables(model, directions, witness)
        gap = np.abs(seen.mean(axis=1) - series.mean(axis=(1, 2)))
        variance = (overall + seen.var(axis=1)) / 2
        noise = np.sqrt(variance * time * (1 / len(witness) + 1 / len(pooled)))
        mixed &= bool((gap <= 6 * noise + 1e-4).all())
    return Mixing(time, mixed)


def autocorrelation_time(series: Floats) -> float:
    """1 + 2 Σ ρ(t) of chains × samples, by Geyer's initial positive sequence.

    The mean is that of all chains, so chains that disagree count as correlated throughout.
    """
    centred = series - series.mean()
    length = centred.shape[1]
    if length < 2 or np.abs(centred).max() < 1e-5:
        return 1.0
    for lags in (_FIRST_LAGS, length):
        covariance = _autocovariance(centred, min(lags, length - length % 2))
        pairs = covariance.reshape(-1, 2).sum(axis=1) / covariance[0]
        if pairs.min() <= 0:
            break
    return max(1.0, float(2 * pairs[np.logical_and.accumulate(pairs > 0)].sum() - 1))


def _autocovariance(centred: Floats, lags: int) -> Floats:
    length = centred.shape[1]
    if lags <= _FIRST_LAGS:
        products = (np.vecdot(centred[:, lag:], centred[:, : length - lag]) for lag in range(lags))
        return np.array([product.sum() for product in products])
    padded = 2 ** int(np.ceil(np.log2(2 * length)))
    power = (np.abs(np.fft.rfft(centred, padded)) ** 2).sum(axis=0)
    return np.fft.irfft(power)[:lags]


def _widest(rows: Floats) -> Floats:
    """Roughly the first principal component, which is the slowest mode of an ordered system."""
    centred = rows - rows.mean(axis=0)
    direction = centred[np.argmax((centred**2).sum(axis=1))]
    for _ in range(10):
        direction = centred @ direction @ centred
        direction /= np.linalg.norm(direction) or 1.0
    return direction


def _observables(model: Ising, directions: Floats, spins: Spins) -> Floats:
    """observables × samples."""
    linear = np.column_stack([model.fields, directions]).astype(np.float32)
    halved = (model.couplings / 2).astype(np.float32)
    values = np.empty((linear.shape[1], len(spins)))
    for start in range(0, len(spins), _BLOCK):
        block = spins[start : start + _BLOCK].astype(np.float32)
        values[:, start : start + _BLOCK] = (block @ linear).T
        values[0, start : start + _BLOCK] += np.vecdot(block @ halved, block)
    return values
