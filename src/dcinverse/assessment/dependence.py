"""How far the likeness of rows reaches, in data that are in time order."""

from dataclasses import dataclass

import numpy as np

from dcinverse.base.model import Ising, Samples
from dcinverse.statistics.mixing import diagnose

_FEWEST_BLOCKS = 4
# The spread of fewer blocks than this is itself too uncertain to pass without a word.
_ENOUGH_BLOCKS = 20
# Independent rows reach this autocorrelation time by chance.
_NEGLIGIBLE_TIME = 1.2


@dataclass(frozen=True)
class Blocks:
    """Stretches of `length` rows, `count` in all, that are close to independent of each other."""

    length: int
    count: int
    autocorrelation_time: float

    def __str__(self) -> str:
        time = self.autocorrelation_time
        text = f"blocks of {self.length:,} rows, as the autocorrelation time is {time:.3g} rows"
        short = f" (only {self.count} blocks: the recording is too short for the errors to be sure)"
        return text + short * (self.count < _ENOUGH_BLOCKS)


def find_blocks(model: Ising, samples: Samples) -> Blocks | None:
    """None if the rows pass for independent."""
    rows = len(samples.spins)
    if rows < 2 * _FEWEST_BLOCKS:
        return None
    time = diagnose(model, samples.spins[None]).autocorrelation_time
    if time < _NEGLIGIBLE_TIME:
        return None
    # Short blocks miss correlation and long ones are few; this length balances the two errors.
    length = min(round(np.cbrt(time**2 * rows)), rows // _FEWEST_BLOCKS)
    return Blocks(length, rows // length, time)
