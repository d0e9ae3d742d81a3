"""Standard errors from refitting replicates of the data."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.random import Generator

from dcinverse.assessment.predictions import draw
from dcinverse.base.errors import NoPhysicalSolution
from dcinverse.base.model import Estimate, Floats, Ising, Moments, Samples
from dcinverse.base.progress import progress
from dcinverse.base.threads import parallel_map, slices
from dcinverse.inference.closed_form.closures import density_consistency
from dcinverse.inference.pl.conditionals import as_parameters, distinct_rows
from dcinverse.statistics.empirical import empirical_moments, with_pseudocount
from dcinverse.statistics.resampling import resample

Refit = Callable[[Samples | Moments], Estimate]

_FEWEST_REPLICATES = 20
_MOST_REPLICATES = 200
# Work is counted in products of two spins, of which a core does some 1e10 a second. Replicates
# are cut down to fit the first budget, and given up if even the fewest would pass the second.
_USUAL_WORK = 1e10
_MOST_WORK = 1e12
_FEWEST_STAND_INS = 20_000
_MOST_STAND_IN_VALUES = 10_000_000
_MOST_VALUES_AT_ONCE = 2**24


@dataclass(frozen=True, eq=False)
class Spread:
    """Standard deviations over the `replicates` that had a solution."""

    couplings: Floats
    fields: Floats
    replicates: int


def affordable_replicates(method: str, data: Samples | Moments) -> int:
    """From sizes alone, never from a clock, so that the errors are the same on every machine."""
    n = data.n_spins
    rows = len(data.spins) if isinstance(data, Samples) else _stand_in_size(data)
    moments = (rows + 1000) * (n + 20) ** 2 + n**3
    graph_search = moments + 1e8 + 1e4 * n**2 + 10 * n**3
    work = {
        "pl": 10 * (rows + 5000) * (n + 20) ** 2,
        "pl-sparse": 20 * (rows + 5000) * (n + 20) ** 2 + 150 * n**4 + 2e8,
        "dc-sparse": graph_search,
        "auto": graph_search,
        "ml": moments + 1000 * 2.0 ** min(n, 40),
    }.get(method, moments)
    if _FEWEST_REPLICATES * work > _MOST_WORK:
        return 0
    return int(np.clip(_USUAL_WORK / work, _FEWEST_REPLICATES, _MOST_REPLICATES))


def spread_of_refits(
    model: Ising, replicate: Callable[[Generator], Samples | Moments], refit: Refit, count: int
) -> Spread | None:
    """None if most replicates have no solution."""
    centre = as_parameters(model)
    sums, squares, solved = np.zeros_like(centre), np.zeros_like(centre), 0

    def shift_of(number: int) -> Floats | None:
        try:
            return as_parameters(refit(replicate(np.random.default_rng(number))).model) - centre
        except NoPhysicalSolution:
            return None
        finally:
            advance(1)

    with progress("Bootstrapping", count) as advance:
        for batch in slices(count, _MOST_VALUES_AT_ONCE // centre.size):
            for shift in parallel_map(shift_of, range(count)[batch]):
                if shift is not None:
                    sums, squares, solved = sums + shift, squares + shift**2, solved + 1
    if 2 * solved <= count:
        return None
    deviations = np.sqrt(np.maximum(squares - sums**2 / solved, 0) / (solved - 1))
    return Spread(deviations[:, :-1], deviations[:, -1], solved)


def replicates_of_samples(samples: Samples) -> Callable[[Generator], Samples]:
    if samples.clusters is None and samples.sampling_weights is None:
        rows, counts = distinct_rows(samples)
        samples = Samples(samples.spins[rows], counts)
    return partial(resample, samples)


def replicates_of_moments(
    model: Ising, moments: Moments, size: float
) -> Callable[[Generator], Moments] | None:
    """Moments of `size` samples from the model, or from DC's if that is nothing like the data."""
    for source in (lambda: model, lambda: density_consistency(moments)):
        with suppress(NoPhysicalSolution):
            pool = draw(source(), _stand_in_size(moments), moments.magnetizations)
            if _alike(empirical_moments(pool), moments):
                weights = np.full(len(pool.spins), size / len(pool.spins))
                samples = replicates_of_samples(Samples(pool.spins, weights))
                return lambda random: empirical_moments(samples(random))
    return None


def _stand_in_size(moments: Moments) -> int:
    wanted = max(_FEWEST_STAND_INS, moments.n_samples or 0)
    return int(min(wanted, _MOST_STAND_IN_VALUES / moments.n_spins))


def _alike(simulated: Moments, observed: Moments) -> bool:
    """Whether typical variances, and the strongest collective mode, agree within a factor 2."""
    first, second = (with_pseudocount(moments).covariance for moments in (simulated, observed))
    variances = np.abs(np.log2(first.diagonal() / second.diagonal())).mean()
    modes = np.abs(np.log2(np.linalg.eigvalsh(first)[-1] / np.linalg.eigvalsh(second)[-1]))
    return bool(max(variances, modes) < 1)
