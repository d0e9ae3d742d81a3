"""Share out the keywords of `fit` between the reader and the method, and record them."""

import inspect
import os
from collections.abc import Mapping
from dataclasses import fields
from pkgutil import resolve_name
from typing import Any

import numpy as np

from dcinverse.base.errors import InputError, suggestion
from dcinverse.inference.registry import METHODS, find_method
from dcinverse.reading.options import PER_ROW, ReadOptions

_READ_OPTIONS = tuple(option.name for option in fields(ReadOptions))
_OWN_OPTIONS = ("weights", "ordered", "fdr", "structure", "threads")
_MOST_RECORDED_VALUES = 1000


def sort_options(method: str, given: Mapping[str, Any]) -> tuple[ReadOptions, dict[str, Any]]:
    """The reader's options, and the method's."""
    accepted = options_of(method)
    known = dict.fromkeys([*_READ_OPTIONS, *_OWN_OPTIONS, *accepted])
    for name, value in given.items():
        if name in known or (name == "graph" and value is None):
            continue
        if takers := [repr(other) for other in METHODS if name in options_of(other)]:
            raise InputError(f"the method {method!r} takes no {name}. Use {' or '.join(takers)}.")
        raise InputError(
            f"there is no option {name!r} for the method {method!r}. {suggestion(name, known)}"
        )
    if not isinstance(given["ordered"], bool | np.bool_ | None):
        raise InputError(f"ordered must be True or False, not {given['ordered']!r}.")
    if given.get("group") is not None:
        raise InputError(
            "a fit has one network for all its rows. To compare groups, use compare; to allow for "
            "them, name their column in covariates."
        )
    for_reader = {name: given[name] for name in _READ_OPTIONS if name in given}
    for_method = {name: given[name] for name in accepted if given.get(name) is not None}
    return ReadOptions(**for_reader), for_method


def options_of(method: str) -> list[str]:
    return list(inspect.signature(resolve_name(find_method(method).function)).parameters)[1:]


def recorded(given: Mapping[str, Any]) -> dict[str, Any]:
    """The options as JSON. What is too large or too rich for that is only described.

    So are values for each row, such as people's ids and ages, which have no place in a report.
    """
    return {
        name: _described(value) if name in PER_ROW and not _are_names(value) else _plain(value)
        for name, value in given.items()
        if value is not None
    }


def _are_names(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return all(isinstance(item, str) for item in value) and len(set(value)) == len(value)
    return isinstance(value, str | int)


def _plain(value: Any) -> Any:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, str | int | float | None):
        return value
    if hasattr(value, "tolist") and np.size(value) <= _MOST_RECORDED_VALUES:
        return _plain(value.tolist())
    if isinstance(value, list | tuple | range | set) and len(value) <= _MOST_RECORDED_VALUES:
        return [_plain(item) for item in value]
    return _described(value)


def _described(value: Any) -> dict[str, str]:
    return {"type": type(value).__name__}
