"""Samples of ratings, categories or sequences, in the values that their data had."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dcinverse.base.categorical import Ordinal, Potts
from dcinverse.base.errors import InputError, listing
from dcinverse.base.model import Integers
from dcinverse.statistics.categorical_gibbs import CHAINS, draw
from dcinverse.statistics.conditioning import given_places
from dcinverse.statistics.mixing import Mixing, autocorrelation_time

# Chains run at least this long, so that they can be compared.
_SHORTEST_CHAIN = 16
_ROWS_JUDGED = 256


def sample_codes(
    model: Potts | Ordinal,
    n_samples: int,
    held: Integers,
    thin: int,
    burn_in: int,
    seed: int | None,
) -> tuple[Integers, Mixing]:
    share = -(-n_samples // CHAINS)
    chains = draw(model, held, max(share, _SHORTEST_CHAIN), thin, burn_in, seed)
    return chains[:, -share:].reshape(-1, model.n_spins)[:n_samples], _mixing(chains)


def held_levels(
    given: Mapping[Any, Any] | None, model: Potts | Ordinal, names: Sequence[str] | None
) -> Integers:
    """The level of each variable that is `given`, and −1 for the rest."""
    held = np.full(model.n_spins, -1)
    for place, (key, value) in given_places(given, model.n_spins, names).items():
        levels = [level.casefold() for level in model.levels[place]]
        if (word := str(value).casefold().removesuffix(".0")) not in levels:
            raise InputError(
                f"{key!r} can be held at {listing(model.levels[place], 32)}, not {value!r}."
            )
        held[place] = levels.index(word)
    return held


def values_of(codes: Integers, model: Potts | Ordinal) -> NDArray[Any]:
    """As numbers if all the levels are, and otherwise as text."""
    width = model.fields.shape[1]
    table = np.array([own + own[:1] * (width - len(own)) for own in model.levels])
    for kind in (np.int64, np.float64):
        try:
            table = table.astype(kind)
            break
        except (ValueError, OverflowError):
            continue
    return table[np.arange(model.n_spins), codes]


def _mixing(chains: Integers) -> Mixing:
    """By the sum of the levels, and by the likeness to where each of two chains began."""
    chains = chains[:, :_ROWS_JUDGED]
    rest = chains[2:]
    series = [chains.sum(axis=2), *((rest == chain[0]).sum(axis=2) for chain in chains[:2])]
    time = max(autocorrelation_time(values.astype(float)) for values in series)
    return Mixing(time, time <= max(3.0, chains.shape[1] / 3))
