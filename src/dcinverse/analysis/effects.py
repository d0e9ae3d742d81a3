"""How covariates shift the fields."""

from dataclasses import dataclass

from dcinverse.base.model import Floats


@dataclass(frozen=True, eq=False)
class Effects:
    """`values` and `errors` are spins × covariates. The model's fields are those at `centres`."""

    names: tuple[str, ...]
    values: Floats
    errors: Floats
    centres: Floats
