"""ln Z and the entropy of a model of any size: exact where that can be had."""

from dataclasses import dataclass

import numpy as np
from numpy.random import SeedSequence
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from dcinverse.analysis.partition.elimination import eliminate, elimination_order
from dcinverse.base.errors import caution, positive_number, whole_number
from dcinverse.base.limits import MAX_EXACT_SPINS, MAX_LISTED_SPINS
from dcinverse.base.model import Ising
from dcinverse.base.threads import computation
from dcinverse.statistics.conditioning import Named, model_and_names
from dcinverse.statistics.exact import log_z_and_entropy

# At an effort of 1, each of these takes a second or two.
_MOST_STATES = 2**28
_MOST_TABLE_ENTRIES = 2**23
_FEWEST_EFFECTIVE_CHAINS = 20
# Of one among many estimates that share an effort.
LEAST_EFFORT = 1e-3


@dataclass(frozen=True)
class LogPartition:
    """ln Z for ±1 spins and the `entropy`, in nats, with standard errors that are 0 if `exact`."""

    value: float
    error: float
    entropy: float
    entropy_error: float
    exact: bool

    @property
    def entropy_bits(self) -> float:
        return self.entropy / float(np.log(2))

    def __float__(self) -> float:
        return self.value


@computation("Finding ln Z")
def log_partition(
    model: Ising | Named, *, seed: int = 0, effort: float = 1.0, threads: int | None = None
) -> LogPartition:
    """The log of the sum of all states' weights, and the entropy, of a model or a `Fit`.

    Each connected part is summed exactly if it has up to 28 spins or is sparse enough. The others
    are estimated by annealed importance sampling, for which `effort` scales the work.
    """
    model, _ = model_and_names(model, "log_partition")
    stream, effort = SeedSequence(whole_number(seed, "seed", 0)), positive_number(effort, "effort")
    result, reliable = estimate_log_partition(model, stream, effort)
    if not reliable:
        warn_of_few_chains()
    return result


def warn_of_few_chains() -> None:
    message = (
        "A few of the annealed chains carry most of the weight, so ln Z may be too low by more "
        "than its error. Raise effort."
    )
    caution(message)


def estimate_log_partition(
    model: Ising, seed: SeedSequence, effort: float
) -> tuple[LogPartition, bool]:
    """Also whether the errors can be trusted."""
    count, labels = connected_components(csr_array(model.couplings != 0), directed=False)
    sums, variances, exact, reliable = np.zeros(2), np.zeros(2), True, True
    for label in range(count):
        spins = np.flatnonzero(labels == label)
        part = Ising(model.couplings[np.ix_(spins, spins)], model.fields[spins])
        if (found := _exactly(part, effort)) is not None:
            sums += found
            continue
        # Small models never get here, and so never wait for Numba.
        from dcinverse.analysis.partition.annealing import anneal

        annealed, exact = anneal(part, seed, effort), False
        sums += annealed.log_z, annealed.entropy
        variances += annealed.log_z_error**2, annealed.entropy_error**2
        reliable &= annealed.effective_chains >= _FEWEST_EFFECTIVE_CHAINS
    (value, entropy), (error, entropy_error) = sums.tolist(), np.sqrt(variances).tolist()
    return LogPartition(value, error, entropy, entropy_error, exact), reliable


def _exactly(model: Ising, effort: float) -> tuple[float, float] | None:
    entries = min(_MOST_TABLE_ENTRIES * min(effort, 4), 2 ** min(model.n_spins, 64) / 1024)
    if entries > 2 and (order := elimination_order(model.couplings, entries)):
        return eliminate(model, order)
    if model.n_spins > np.clip(np.log2(_MOST_STATES * effort), MAX_LISTED_SPINS, MAX_EXACT_SPINS):
        return None
    return log_z_and_entropy(model)
