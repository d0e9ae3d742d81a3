"""The share of the multi-information that a pairwise model explains."""

from dataclasses import dataclass

import numpy as np
from scipy.special import entr

from dcinverse.analysis.partition.log_partition import LogPartition
from dcinverse.base.errors import InputError
from dcinverse.base.model import Floats, Ising, Samples
from dcinverse.statistics.resampling import distinct_rows, row_weights

_MOST_DRAWS, _THIN = 10**6, 10


@dataclass(frozen=True)
class Information:
    """`share` is (independent − model) / (independent − data), of three entropies in bits.

    The model's is its cross-entropy on the rows, which for maximum likelihood is its own entropy.
    The data's is that of the patterns as counted. With few rows that is too low, and so is the
    share. `ceiling` is about the share that as many rows would give if pairs explained everything.
    `error` is the share's sampling error for independent rows, and leaves that bias out.
    """

    share: float
    error: float
    ceiling: float
    independent_bits: float
    model_bits: float
    data_bits: float


def multi_information(
    model: Ising, samples: Samples, log_z: LogPartition, seed: int = 0, *, fitted: bool = True
) -> Information:
    """`samples` are complete, and `fitted` says that the model was fitted to them."""
    shares, alone, paired = _surprises(model, samples, log_z.value)
    counted = -np.log(shares)
    total, explained = shares @ (alone - counted), shares @ (alone - paired)
    if total < 1e-9:
        raise InputError(
            "the variables are independent in these rows: there is nothing to explain."
        )
    share = explained / total
    variance = shares @ (alone - paired - share * (alone - counted)) ** 2 / samples.n_samples
    # A fit comes closer to its own rows than the truth does, by half a nat for each parameter.
    closer = fitted * model.n_spins * (model.n_spins + 1) / 4 / samples.n_samples
    chance = max(_gap_by_chance(model, samples.n_samples, log_z.value, seed) - closer, 0)
    return Information(
        share=float(share),
        error=float(np.sqrt(variance + log_z.error**2) / total),
        ceiling=float(1 - chance / (max(float(explained), 1e-9) + chance)),
        independent_bits=float(shares @ alone / np.log(2)),
        model_bits=float(shares @ paired / np.log(2)),
        data_bits=float(entr(shares).sum() / np.log(2)),
    )


def _surprises(model: Ising, samples: Samples, log_z: float) -> tuple[Floats, Floats, Floats]:
    """Each pattern's share of the rows, and −ln p of it: if independent, and by the model."""
    first, kinds = distinct_rows(np.packbits(samples.spins > 0, axis=1))
    counts = np.bincount(kinds, row_weights(samples))
    patterns, counts = samples.spins[first[counts > 0]].astype(np.float64), counts[counts > 0]
    shares = counts / counts.sum()
    alone = -np.log((1 + patterns * (shares @ patterns)) / 2).sum(axis=1)
    paired = log_z - ((patterns @ model.couplings / 2 + model.fields) * patterns).sum(axis=1)
    return shares, alone, paired


def _gap_by_chance(model: Ising, n_rows: float, log_z: float, seed: int) -> float:
    """The divergence from the model of the patterns' counts in so many rows of its own."""
    from dcinverse.statistics.sampling import sample_and_diagnose

    size = int(np.clip(n_rows, 1, _MOST_DRAWS))
    drawn, _ = sample_and_diagnose(model, size, seed=seed, thin=_THIN)
    shares, _, paired = _surprises(model, Samples(drawn), log_z)
    # Past the most draws, it is taken to fall as it does once every pattern is common.
    return float(shares @ paired - entr(shares).sum()) * size / n_rows
