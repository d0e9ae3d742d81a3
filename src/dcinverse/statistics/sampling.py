"""Samples of a model, with a verdict on whether the chains mixed."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dcinverse.base.categorical import Model
from dcinverse.base.errors import DcinverseWarning, InputError, whole_number
from dcinverse.base.limits import MAX_SAMPLED_VALUES
from dcinverse.base.model import Ising, Spins
from dcinverse.base.simd import LANES
from dcinverse.statistics.categorical_sampling import held_levels, sample_codes, values_of
from dcinverse.statistics.conditioning import Named, any_model_and_names, conditioned, held_spins
from dcinverse.statistics.gibbs import Chains
from dcinverse.statistics.mixing import Mixing, diagnose

# Chains run at least this long, however few samples are wanted, so that they can be compared.
_SHORTEST_CHAIN = 64
# Samples this correlated are worth a warning even from chains that have mixed.
_NOTABLE_AUTOCORRELATION = 5


def sample(
    model: Model | Named,
    n_samples: int,
    *,
    seed: int | None = None,
    thin: int = 100,
    burn_in: int | None = None,
    given: Mapping[Any, Any] | None = None,
) -> NDArray[Any]:
    """Draw `n_samples` × N spins (int8, ±1) from 16 Gibbs chains, listed one chain after another.

    `thin` sweeps separate two samples. `burn_in` sweeps come before the first: by default
    ten times `thin`, and at least 1,000. A `DcinverseWarning` gives the autocorrelation time
    where it is long, and says if the chains have not mixed.

    `given` holds variables fixed, as in `{0: 1, 3: -1}`; 0 or False also means −1. With a `Fit` in
    place of the model, its keys may be names.

    Ratings, categories and letters are drawn, and are `given`, in the values that their data had.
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
        warnings.warn(message, DcinverseWarning, stacklevel=3)
    elif mixing.autocorrelation_time > _NOTABLE_AUTOCORRELATION:
        message = f"The samples are not independent: their {time}. Raise thin by that factor."
        warnings.warn(message, DcinverseWarning, stacklevel=3)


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
    chains = Chains.independent(model, seed)
    chains.advance(burn_in)
    share = -(-n_samples // LANES)
    drawn = chains.draw(max(share, _SHORTEST_CHAIN), thin)
    return drawn[:, -share:].reshape(-1, model.n_spins)[:n_samples], diagnose(model, drawn)


def _checked_run(thin: int, burn_in: int | None, seed: int | None) -> tuple[int, int, int | None]:
    thin = whole_number(thin, "thin", 1)
    burn_in = max(1000, 10 * thin) if burn_in is None else whole_number(burn_in, "burn_in", 0)
    return thin, burn_in, None if seed is None else whole_number(seed, "seed", 0)


def _checked_count(n_samples: int, n_spins: int) -> int:
    n_samples = whole_number(n_samples, "n_samples", 1)
    if n_samples * n_spins > MAX_SAMPLED_VALUES:
        raise InputError(
            f"{n_samples:,} samples of {n_spins:,} spins pass the limit of "
            f"{MAX_SAMPLED_VALUES:,} values. Draw them in parts, with a seed for each."
        )
    return n_samples
