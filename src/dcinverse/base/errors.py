"""What dcinverse raises and warns of, and the pieces that its messages share."""

import math
import sys
import warnings
from collections.abc import Iterable
from difflib import get_close_matches
from itertools import islice
from numbers import Integral, Real
from traceback import walk_stack


class DcinverseError(ValueError):
    """A failure that the user can act on: its message names the cause and the remedy."""


class InputError(DcinverseError):
    """Data, a model, an option or a config that cannot be used as given."""


class NoPhysicalSolution(DcinverseError):
    """The equations of a method have no real, finite solution for these data."""


class DcinverseWarning(UserWarning):
    """A result that is finite but should be read with care."""


def suggestion(word: object, choices: Iterable[str]) -> str:
    """The remedy for a misspelt word: its nearest choice, and all of them."""
    known = list(choices)
    nearest = get_close_matches(str(word).lower(), known, n=1)
    guess = f"Did you mean {nearest[0]!r}? " if nearest else ""
    return f"{guess}Choose from: {listing(known, most=30)}."


def listing(items: Iterable[object], most: int = 8, total: int | None = None) -> str:
    """`a, b, c and 12 more`. Given their `total`, only the items shown are looked at."""
    remaining = iter(items)
    words = [str(item) for item in islice(remaining, most)]
    more = sum(1 for _ in remaining) if total is None else total - len(words)
    return ", ".join(words) + (f" and {more} more" if more else "")


def caution(message: str) -> None:
    """Warn, at the line from which the user called this package."""
    inside = [
        level
        for level, (frame, _) in enumerate(walk_stack(sys._getframe()), start=1)
        if frame.f_globals.get("__name__", "").startswith("dcinverse.")
    ]
    warnings.warn(message, DcinverseWarning, stacklevel=inside[-1] + 1)


def whole_number(value: object, name: str, least: int) -> int:
    """`value` as an int; 1e5 counts as one."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def positive_number(value: object, name: str, below: float = math.inf) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < below:
        wanted = "a positive number" if below == math.inf else f"between 0 and {below:g}"
        raise InputError(f"{name} must be {wanted}, not {value!r}.")
    return float(value)
