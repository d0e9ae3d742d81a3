"""The share of the multi-information that a pairwise model explains."""

from dataclasses import dataclass

import numpy as np
from scipy.special import entr

from dcinverse.analysis.partition.log_partition import LogPartition
from dcinverse.base.errors import InputError
from dcinverse.base.model import Ising, Samples
from dcinverse.statistics.resampling import row_weights


@dataclass(frozen=True)
class Information:
    """`share` is (independent − model) / (independent − data), of three entropies in bits.

    The model's is its cross-entropy on the rows, which for maximum likelihood is its own entropy.
    The data's is that of the patterns as counted. That is too low, and so is the share, unless
    `unseen` is small: the chance that one more row would have a new pattern (Good and Turing).
    `error` is the share's sampling error for independent rows, and leaves that bias out.
    """

    share: float
    error: float
    independent_bits: float
    model_bits: float
    data_bits: float
    unseen: float


def multi_information(model: Ising, samples: Samples, log_z: LogPartition) -> Information:
    """`samples` are complete."""
    packed = np.ascontiguousarray(np.packbits(samples.spins > 0, axis=1))
    keys = packed.view(np.dtype((np.void, packed.shape[1]))).ravel()
    _, first, kinds = np.unique(keys, return_index=True, return_inverse=True)
    counts = np.bincount(kinds, row_weights(samples))
    patterns, counts = samples.spins[first[counts > 0]].astype(np.float64), counts[counts > 0]
    shares = counts / counts.sum()
    means = shares @ patterns
    # The surprise of each pattern, under the three distributions.
    alone = -np.log((1 + patterns * means) / 2).sum(axis=1)
    paired = log_z.value - ((patterns @ model.couplings / 2 + model.fields) * patterns).sum(axis=1)
    counted = -np.log(shares)
    total = shares @ (alone - counted)
    if total < 1e-9:
        raise InputError(
            "the variables are independent in these rows: there is nothing to explain."
        )
    share = shares @ (alone - paired) / total
    variance = shares @ (alone - paired - share * (alone - counted)) ** 2 / counts.sum()
    return Information(
        share=float(share),
        error=float(np.sqrt(variance + log_z.error**2) / total),
        independent_bits=float(shares @ alone / np.log(2)),
        model_bits=float(shares @ paired / np.log(2)),
        data_bits=float(entr(shares).sum() / np.log(2)),
        unseen=float(shares[counts < 1.5].sum()),
    )
