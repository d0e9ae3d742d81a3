"""Hold large arrays in as few bytes as their values allow."""

from collections.abc import Iterable
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dcinverse.base.errors import InputError

BLOCK_VALUES = 2**20


def compacted(blocks: Iterable[NDArray[Any]], shape: tuple[int, ...]) -> NDArray[Any]:
    """Consecutive blocks of values as one array, of the smallest type that holds them exactly."""
    whole: NDArray[Any] = np.empty(prod(shape), np.int8)
    end = 0
    for block in blocks:
        kind = np.promote_types(whole.dtype, smallest_type(block))
        if kind != whole.dtype:
            wider = np.empty(whole.size, kind)
            wider[:end] = whole[:end]
            whole = wider
        whole[end : end + block.size] = block.ravel()
        end += block.size
    if end < whole.size:
        raise InputError(f"the file is truncated: it has {end:,} of its {whole.size:,} values.")
    return whole.reshape(shape)


def smallest_type(block: NDArray[Any]) -> Any:
    if block.dtype == np.int8:
        return np.int8
    with np.errstate(invalid="ignore", over="ignore"):
        for kind in (np.int8, np.float16) if block.dtype.kind in "biuf" else ():
            if np.array_equal(block.astype(kind), block, equal_nan=kind is np.float16):
                return kind
    return block.dtype
