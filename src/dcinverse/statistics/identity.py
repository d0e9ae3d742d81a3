"""Weights that keep a crowd of close relatives from counting as many sequences."""

from typing import Any

import numpy as np

from dcinverse.base.jit import kernel
from dcinverse.base.model import Floats, Integers
from dcinverse.base.progress import progress
from dcinverse.base.threads import parallel_map

IDENTITY = 0.8
_ROWS, _WIDTH = 256, 1024


def identity_weights(codes: Integers) -> Floats:
    """One over the number of rows, itself included, that match a row in 80% of the columns."""
    columns = np.ascontiguousarray(codes.T, np.int8)
    least, m = int(np.ceil(IDENTITY * len(columns) - 1e-9)), len(codes)
    starts, n_shares = range(0, m, _ROWS), 8

    def count(share: int) -> Integers:
        counts = np.zeros(m, np.int64)
        for first in starts[share::n_shares]:
            _count_alike(columns, first, min(first + _ROWS, m), least, counts)
            advance(m - first)
        return counts

    with progress("Weighting sequences", sum(m - first for first in starts)) as advance:
        return 1 / (1 + np.sum(parallel_map(count, range(n_shares)), axis=0))


@kernel
def _count_alike(columns: Any, first: int, last: int, least: int, counts: Any) -> None:
    """Compare the rows first … last − 1 with all later ones, and count each match at both ends."""
    n, m = columns.shape
    matches, part = np.empty(_WIDTH, np.int32), np.empty(_WIDTH, np.uint8)
    for start in range(first, m, _WIDTH):
        size = min(_WIDTH, m - start)
        for row in range(first, last):
            matches[:] = 0
            # Bytes are the fastest to count in, and hold up to 255.
            for low in range(0, n, 255):
                part[:] = 0
                for site in range(low, min(low + 255, n)):
                    letter, others = columns[site, row], columns[site, start : start + size]
                    for k in range(size):
                        part[k] += np.uint8(others[k] == letter)
                for k in range(size):
                    matches[k] += part[k]
            for k in range(max(0, row + 1 - start), size):
                if matches[k] >= least:
                    counts[row] += 1
                    counts[start + k] += 1
