"""The two ways to write one model: with spins s = ±1, or with variables x = (s + 1) / 2.

Models of ratings and of categories are each written in one way only.
"""

from dataclasses import dataclass

from dcinverse.base.errors import InputError, suggestion


@dataclass(frozen=True)
class Convention:
    """`label` goes into every table and file; a coupling is `scale` times that of spins."""

    name: str
    label: str
    scale: int


SPINS = Convention("pm1", "s = -1/+1", 1)
ZERO_ONE = Convention("01", "x = 0/1", 4)
STEPS = Convention("steps", "x = 0/1/2/...", 1)
STRENGTHS = Convention("strengths", "strength without sign", 1)
LEANS = Convention("leans", "sum to zero", 1)
_BY_SCALE = {"ordinal": STEPS, "categorical": STRENGTHS}
_BY_NAME = {"pm1": SPINS, "±1": SPINS, "01": ZERO_ONE, "0/1": ZERO_ONE}


def find_convention(name: str) -> Convention:
    if not isinstance(name, str) or name not in _BY_NAME:
        raise InputError(f"there is no convention {name!r}. {suggestion(name, ['pm1', '01'])}")
    return _BY_NAME[name]


def of_fields(convention: Convention) -> Convention:
    """The fields of categories have a sign, though their edges have none."""
    return LEANS if convention is STRENGTHS else convention


def convention_on(scale: str, for_binary: Convention) -> Convention:
    return _BY_SCALE.get(scale, for_binary)
