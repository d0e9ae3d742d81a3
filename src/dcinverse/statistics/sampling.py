"""Samples of a model, with a verdict on whether the chains mixed."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.random import SeedSequence
from numpy.typing import NDArray

from dcinverse.base.categorical import Model
from dcinverse.base.errors import InputError, caution, whole_number
from dcinverse.base.limits import MAX_SAMPLED_VALUES
from dcinverse.base.model import Ising, Spins
from dcinverse.base.progress import progress
from dcinverse.base.simd import LANES
from dcinverse.base.threads import computation, parallel_map
from dcinverse.statistics.categorical_sampling import held_levels, sample_codes, values_of
from dcinverse.statistics.conditioning import Named, any_model_and_names, conditioned, held_spins
from dcinverse.statistics.gibbs import Chains
from dcinverse.statistics.mixing import Mixing, diagnose

# Chains run at least this long, however few samples are wanted, so that they can be compared.
_SHORTEST_CHAIN = 64
# Samples this correlated are worth a warning even from chains that have mixed.
_NOTABLE_AUTOCORRELATION = 5
# Long work is shared among sets of chains, as far as each still runs for a twentieth of a second
# and for many times its burn-in.
_MOST_SETS, _LEAST_STEPS_OF_A_SET, _BURN_INS_IN_A_CHAIN = 32, 2**22, 32


@computation("Sampling")
def sample(
    model: Model | Named,
    n_samples: int,
    *,
    seed: int | None = None,
    thin: int = 100,
    burn_in: int | None = None,
    given: Mapping[Any, Any] | None = None,
    threads: int | None = None,
) -> NDArray[Any]:
    """Draw `n_samples` × N spins (int8, ±1) from Gibbs chains, listed one chain after another.

    `thin` sweeps separate two samples. `burn_in` sweeps come before the first: by default
    ten times `thin`, and at least 1,000. A `DcinverseWarning` gives the autocorrelation time
    where it is long, and says if the chains have not mixed.

    `given` holds variables fixed, as in `{0: 1, 3: -1}`; 0 or False also means −1. With a `Fit` in
    place of the model, its keys may be names.

    Ratings, categories and letters are drawn, and are `given`, in the values that their data had.

    There are 16 chains, or a multiple of 16 where the work is long enough to share among `threads`.
    The samples do not depend on the number of threads.
    """
    model, names = any_model_and_names(model)
    n_samples = _checked_count(n_samples, model.n_spins)
    if not isinstance(model, Ising):
        levels = held_levels(given, model, names)
        codes, mixing = sample_codes(model, n_samples, levels, *_checked_run(thin, burn_in, seed))
        _warn_of(mixing)
        return values_of(codes, model)
    held = held_spins(given, model.n_spins, names)
    if held.all():
        return np.tile(held, (n_samples, 1))
    free = conditioned(model, held) if held.any() else model
    spins, mixing = sample_and_diagnose(free, n_samples, seed=seed, thin=thin, burn_in=burn_in)
    if held.any():
        drawn, spins = spins, np.tile(held, (n_samples, 1))
        spins[:, held == 0] = drawn
    _warn_of(mixing)
    return spins


def _warn_of(mixing: Mixing) -> None:
    time = f"autocorrelation time is {mixing.autocorrelation_time:.3g} samples"
    if not mixing.mixed:
        message = (
            f"The chains have not mixed (their {time}), so the samples may not follow the model. "
            "Raise thin and burn_in; in a strongly ordered model no length may be enough."
        )
        caution(message)
    elif mixing.autocorrelation_time > _NOTABLE_AUTOCORRELATION:
        message = f"The samples are not independent: their {time}. Raise thin by that factor."
        caution(message)


def sample_and_diagnose(
    model: Ising,
    n_samples: int,
    *,
    seed: int | None = None,
    thin: int = 100,
    burn_in: int | None = None,
) -> tuple[Spins, Mixing]:
    n_samples = _checked_count(n_samples, model.n_spins)
    thin, burn_in, seed = _checked_run(thin, burn_in, seed)
    root = SeedSequence(seed)
    n_sets = _number_of_sets(n_samples // LANES, thin, burn_in, model.n_spins)
    sets = [Chains.independent(model, root) for _ in range(n_sets)]
    share = -(-n_samples // (n_sets * LANES))
    length = max(share, _SHORTEST_CHAIN)
    drawn = np.empty((n_sets, LANES, length, model.n_spins), np.int8)

    def run(k: int) -> None:
        sets[k].advance(burn_in, advance)
        sets[k].fill(drawn[k], thin, advance)

    with progress("Sampling", n_sets * (burn_in + length * thin)) as advance:
        parallel_map(run, range(n_sets))
    chains = drawn.reshape(-1, length, model.n_spins)
    return chains[:, -share:].reshape(-1, model.n_spins)[:n_samples], diagnose(model, chains)


def _usual_burn_in(thin: int) -> int:
    return max(1000, 10 * thin)


def _number_of_sets(length: int, thin: int, burn_in: int, n_spins: int) -> int:
    """A power of two, from the work alone, so that the samples are the same on every machine."""
    least = max(
        _BURN_INS_IN_A_CHAIN * max(burn_in, _usual_burn_in(thin)), _LEAST_STEPS_OF_A_SET // n_spins
    )
    return min(_MOST_SETS, 1 << max(1, length * thin // least).bit_length() - 1)


def _checked_run(thin: int, burn_in: int | None, seed: int | None) -> tuple[int, int, int | None]:
    thin = whole_number(thin, "thin", 1)
    burn_in = _usual_burn_in(thin) if burn_in is None else whole_number(burn_in, "burn_in", 0)
    return thin, burn_in, None if seed is None else whole_number(seed, "seed", 0)


def _checked_count(n_samples: int, n_spins: int) -> int:
    n_samples = whole_number(n_samples, "n_samples", 1)
    if n_samples * n_spins > MAX_SAMPLED_VALUES:
        raise InputError(
            f"{n_samples:,} samples of {n_spins:,} spins pass the limit of "
            f"{MAX_SAMPLED_VALUES:,} values. Draw them in parts, with a seed for each."
        )
    return n_samples
