"""A model with some of its spins held fixed."""

from collections.abc import Mapping, Sequence
from numbers import Integral, Real
from typing import Any, Protocol

import numpy as np

from dcinverse.base.categorical import Model, binary
from dcinverse.base.errors import InputError, suggestion
from dcinverse.base.model import Ising, Spins


class Named(Protocol):
    """A model with its variables' names, such as a `Fit`."""

    @property
    def model(self) -> Model: ...
    @property
    def names(self) -> tuple[str, ...]: ...


def model_and_names(model: Any, question: str) -> tuple[Ising, Sequence[str] | None]:
    found, names = any_model_and_names(model)
    return binary(found, question), names


def any_model_and_names(model: Any) -> tuple[Model, Sequence[str] | None]:
    """From a model, which has no names, or from a fit."""
    if isinstance(model, Model):
        return model, None
    if isinstance(getattr(model, "model", None), Model) and hasattr(model, "names"):
        return model.model, model.names
    raise InputError(f"expected an Ising model, such as fit.model, not {type(model).__name__}.")


def conditioned(model: Ising, held: Spins) -> Ising:
    """The model of the spins that are 0 in `held`, given the values of the others."""
    free = np.flatnonzero(held == 0)
    fields = model.fields[free] + model.couplings[free] @ held
    return Ising(model.couplings[np.ix_(free, free)], fields)


def held_spins(given: Mapping[Any, Any] | None, n_spins: int, names: Sequence[str] | None) -> Spins:
    """±1 for each variable that is `given`, by its name or its index from 0, and 0 for the rest."""
    held = np.zeros(n_spins, np.int8)
    for spin, (key, value) in given_places(given, n_spins, names).items():
        if not isinstance(value, Real | np.bool_) or value not in (-1, 0, 1):
            raise InputError(f"{key!r} can be held at 1, or at -1 or 0, but not at {value!r}.")
        held[spin] = 1 if value == 1 else -1
    return held


def given_places(
    given: Mapping[Any, Any] | None, n_spins: int, names: Sequence[str] | None
) -> dict[int, tuple[Any, Any]]:
    """The key and the value that were `given`, by the variable's index."""
    if given is not None and not hasattr(given, "items"):
        raise InputError(f"given must map variables to values, as in {{0: 1}}, not {given!r}.")
    places = {}
    for key, value in () if given is None else given.items():
        if (place := _place(key, n_spins, names)) in places:
            raise InputError(f"{key!r} is given twice, by its name and by its index.")
        places[place] = key, value
    return places


def _place(key: Any, n_spins: int, names: Sequence[str] | None) -> int:
    if isinstance(key, Integral) and not isinstance(key, bool) and 0 <= int(key) < n_spins:
        return int(key)
    if not isinstance(key, str):
        raise InputError(f"there is no variable {key!r}: indices run from 0 to {n_spins - 1}.")
    if names is None:
        raise InputError(
            f"a model has no names, so {key!r} cannot be found. Give the fit in place of "
            "fit.model, or the variable's index from 0."
        )
    if key not in names:
        raise InputError(f"there is no variable {key!r}. {suggestion(key, names)}")
    return names.index(key)
