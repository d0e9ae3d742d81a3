"""What a fit keeps of its data, for the questions that need rows."""

from collections.abc import Callable
from dataclasses import dataclass

from dcinverse.base.model import Estimate, Integers, Moments, Samples
from dcinverse.reading.dataset import Dataset


@dataclass(frozen=True, eq=False)
class Training:
    """The `dataset` as it was read, and the `data` as the method saw them.

    Those are complete, and have only the `varying` variables. `held_out` gives refits to a part of
    them, each with the rows that it did not see.
    """

    dataset: Dataset
    data: Samples | Moments
    varying: Integers
    refit: Callable[[Samples], Estimate]
    held_out: Callable[[], list[tuple[Estimate, Samples]]]
