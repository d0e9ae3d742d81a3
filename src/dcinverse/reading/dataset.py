"""What the reader hands on."""

from dataclasses import dataclass

from dcinverse.base.model import Moments, Samples


@dataclass(frozen=True, eq=False)
class Dataset:
    """What a reader found: the data, the variables' names, and one line on how it read them."""

    data: Samples | Moments
    names: tuple[str, ...]
    summary: str
    warnings: tuple[str, ...] = ()
