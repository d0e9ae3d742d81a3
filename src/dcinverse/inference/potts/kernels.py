"""The inner loops of the categorical pseudo-likelihood. A lane holds one of 16 predicted variables.

A one-hot row is sparse, so both the local fields and the gradient are sums of gathered vectors.
With variables across the lanes, the softmax over states needs no sum across lanes.
"""

from typing import Any

import numpy as np

from dcinverse.base.jit import inline, kernel
from dcinverse.base.simd import LANES, as_bits, as_floats, load, multiply_add, store, where_less

# Lists are padded to a multiple of this, so that the inner loop rarely branches.
GROUP = 4


@kernel
def gather(offsets: Any, entries: Any, tables: Any, sums: Any) -> None:
    """Add to sums[r, k] the vectors tables[r, e], for every e in list k."""
    one, two, three = np.uint64(1), np.uint64(2), np.uint64(3)
    for r in range(len(tables)):
        table, out = tables[r], sums[r]
        for k in range(len(offsets) - 1):
            a = load(out, k)
            b = a * 0.0
            at, end = np.uint64(offsets[k]), np.uint64(offsets[k + 1])
            while at < end:
                a = a + (load(table, entries[at]) + load(table, entries[at + one]))
                b = b + (load(table, entries[at + two]) + load(table, entries[at + three]))
                at += np.uint64(GROUP)
            store(out, k, a + b)


@kernel
def unpack(blocks: Any, first: int, panel: Any) -> None:
    """Copy the blocks that join variables first … first + 15 to all others, into (R, N, R, 16)."""
    rank, n = panel.shape[:2]
    for j in range(n):
        panel[:, j] = 0
        for i in range(first, min(first + LANES, n)):
            if i != j:
                block = blocks[_pair(i, j, n)]
                for r in range(rank):
                    for s in range(rank):
                        panel[r, j, s, i - first] = block[r, s] if i < j else block[s, r]


@kernel
def pack(panel: Any, first: int, ends: Any) -> None:
    """The reverse of `unpack`. Each end of a pair writes to its own half of `ends`."""
    rank, n = panel.shape[:2]
    for j in range(n):
        for i in range(first, min(first + LANES, n)):
            if i != j:
                block = ends[int(i > j), _pair(i, j, n)]
                for r in range(rank):
                    for s in range(rank):
                        if i < j:
                            block[r, s] = panel[r, j, s, i - first]
                        else:
                            block[s, r] = panel[r, j, s, i - first]


@kernel
def residuals(
    values: Any, bases: Any, fields: Any, codes: Any, weights: Any, slopes: Any, terms: Any
) -> None:
    """Turn the local fields in values[:, row], on the bases, into the loss's slope along them.

    The slope along `fields` is added to `slopes`. A row's loss is log(terms[0]) + terms[1].
    """
    rank, q = len(values), len(fields)
    odds, local = np.empty((q, LANES), np.float32), np.empty((rank, LANES), np.float32)
    flat, stride = values.reshape(-1, LANES), values.shape[1]
    totals, shortfalls = terms[0], terms[1]
    for row in range(len(weights)):
        code = load(codes, row)
        zero = code * 0.0
        top, seen, total = zero - 1e30, zero, zero
        for r in range(rank):
            store(local, r, load(flat, r * stride + row))
        for a in range(q):
            logit = load(fields, a) + _dot(bases, a * rank, 1, local)
            top = where_less(top, logit, logit, top)
            seen = where_less((code - a) * (code - a), 0.5, logit, seen)
            store(odds, a, logit)
        for a in range(q):
            share = _exp(load(odds, a) - top)
            store(odds, a, share)
            total = total + share
        store(totals, row, where_less(code, 0.0, 1.0, total))
        store(shortfalls, row, where_less(code, 0.0, 0.0, top - seen))
        weight = where_less(code, 0.0, 0.0, weights[row])
        scale = weight / total
        for a in range(q):
            miss = load(odds, a) * scale - where_less((code - a) * (code - a), 0.5, weight, 0.0)
            store(odds, a, miss)
            store(slopes, a, load(slopes, a) + miss)
        for r in range(rank):
            store(flat, r * stride + row, _dot(bases, r, rank, odds))


@inline
def _dot(matrix: Any, start: int, step: int, vectors: Any) -> Any:
    total = load(matrix, start) * load(vectors, 0)
    for k in range(1, len(vectors)):
        total = multiply_add(load(matrix, start + k * step), load(vectors, k), total)
    return total


@inline
def _pair(i: int, j: int, n: int) -> int:
    """The place of a pair in the order of `np.triu_indices`."""
    low, high = min(i, j), max(i, j)
    return low * (2 * n - low - 1) // 2 + high - low - 1


@inline
def _exp(x: Any) -> Any:
    x = where_less(x, -40.0, -40.0, x) * 1.44269504
    shifted = x + 12582912.0
    f = x - (shifted - 12582912.0)
    series = multiply_add(f, 1.3276472e-3, 9.6755413e-3)
    series = multiply_add(series, f, 5.5507133e-2)
    series = multiply_add(series, f, 2.4022120e-1)
    series = multiply_add(series, f, 6.9314697e-1)
    series = multiply_add(series, f, 1.0000001)
    return as_floats(as_bits(series) + (as_bits(shifted) << 23))
