"""What `fit` returns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from dcinverse.model import Floats, Ising, Uncertainty


@dataclass(frozen=True, eq=False)
class Fit:
    """A fitted model, with its variables' names and an account of how it was found."""

    model: Ising
    names: tuple[str, ...]
    method: str
    n_samples: float | None
    summary: str
    options: Mapping[str, Any]
    details: Mapping[str, Any]
    warnings: tuple[str, ...]
    _find_uncertainty: Callable[[], Uncertainty | None] = field(repr=False)
    _find_goodness: Callable[[], Any] = field(repr=False)

    @property
    def couplings(self) -> Floats:
        return self.model.couplings

    @property
    def fields(self) -> Floats:
        return self.model.fields

    @cached_property
    def uncertainty(self) -> Uncertainty | None:
        return self._find_uncertainty()

    @cached_property
    def goodness(self) -> Any:
        return self._find_goodness()
