"""What a fit keeps of its data, for the questions that need rows."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from dcinverse.base.model import Estimate, Integers, Moments, Samples
from dcinverse.reading.dataset import Dataset

if TYPE_CHECKING:
    from dcinverse.assessment.held_out import Trial


@dataclass(frozen=True, eq=False)
class Training:
    """The `dataset` as it was read, and the `data` as the method saw them.

    Those are complete, and have only the `varying` variables.
    """

    dataset: Dataset
    data: Samples | Moments
    varying: Integers
    refit: Callable[[Samples | Moments], Estimate]
    ordered: bool

    @cached_property
    def trials(self) -> "list[Trial]":
        """Refits to a part of the rows, each with the rows that it did not see."""
        from dcinverse.assessment.held_out import run_trials

        if not isinstance(self.data, Samples):
            return []
        return run_trials(self.data, self.refit, ordered=self.ordered)
