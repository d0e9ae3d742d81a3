"""The joint pseudo-likelihood of categorical variables, and its gradient.

Couplings are written on a basis for each variable: J_ij = B_i T_ij B_jᵀ, with B_i of shape
states × rank and centred on the data. A missing value predicts as the mean would, and is not
predicted.
"""

from dataclasses import dataclass

import numpy as np

from dcinverse.base.model import Floats, Integers
from dcinverse.base.simd import LANES
from dcinverse.base.threads import parallel_map
from dcinverse.inference.potts import kernels
from dcinverse.statistics.gibbs import _aligned_rows

# This many rows of one vector each stay in the second-level cache.
_ROWS = 3000

Lists = tuple[Integers, Integers]


@dataclass(frozen=True, eq=False)
class _Rows:
    """Some rows: the (variable, state) entries of each, and the rows of each entry."""

    by_row: Lists
    by_entry: Lists
    codes: Floats
    weights: Floats


class Conditionals:
    """`codes` are rows × variables, from 0, with −1 for a missing value."""

    def __init__(self, codes: Integers, weights: Floats, n_states: int) -> None:
        self._n, self._q = codes.shape[1], n_states
        # The commonest state of each variable is left out of the lists, which shortens them.
        self._usual = np.array([np.bincount(c + 1).argmax() for c in codes.T])
        parts = np.array_split(np.arange(len(codes)), -(-len(codes) // _ROWS))
        self._parts = [self._listed(codes[rows], weights[rows]) for rows in parts]

    def loss(self, bases: Floats, fields: Floats, blocks: Floats) -> tuple[float, Floats, Floats]:
        """−Σ weight × log p(value | rest), and its slopes along `fields` and `blocks`."""
        n, q, rank = bases.shape
        sources = np.pad(bases, [(0, 0), (1, 0), (0, 0)]).astype(np.float32)
        usual = sources[np.arange(n), self._usual]
        sources -= usual[:, None]
        ends, field_slopes = np.empty((2, *blocks.shape), np.float32), np.empty((n, q))

        def one_panel(first: int) -> float:
            own = slice(first, first + LANES)
            panel = np.empty((rank, n, rank, LANES), np.float32)
            kernels.unpack(blocks, first, panel)
            tables, sums = _vectors(rank, n * (q + 1)), _vectors(rank, n * (q + 1))
            np.matmul(sources, panel, out=tables[:, :-1].reshape(rank, n, q + 1, LANES))
            offset = usual.reshape(-1) @ panel.reshape(rank, -1, LANES)
            own_bases = _in_lanes(bases[own])
            own_fields = _in_lanes(fields[own]) + (own_bases * offset).sum(axis=1)
            loss, slopes = 0.0, np.zeros((q, LANES))
            for rows in self._parts:
                values = _vectors(rank, len(rows.weights))
                terms = np.empty((2, len(rows.weights), LANES), np.float32)
                part = np.zeros((q, LANES), np.float32)
                kernels.gather(*rows.by_row, tables, values)
                kernels.residuals(
                    values, own_bases.reshape(-1, LANES), own_fields,
                    rows.codes[first // LANES], rows.weights, part, terms,
                )  # fmt: skip
                kernels.gather(*rows.by_entry, values, sums)
                loss += (
                    (np.log(terms[0]) + terms[1]).sum(axis=1, dtype=float) * rows.weights
                ).sum()
                slopes += part
            by_state = sums[:, :-1].reshape(rank, n, q + 1, LANES)
            np.matmul(sources.transpose(0, 2, 1), by_state, out=panel)
            totals = (own_bases * slopes[:, None]).sum(axis=0).astype(np.float32)
            panel += usual[:, :, None] * totals[:, None, None]
            kernels.pack(panel, first, ends)
            field_slopes[own] = slopes.T[: n - first]
            return loss

        total = sum(parallel_map(one_panel, range(0, n, LANES)))
        return total, field_slopes, np.add(ends[0], ends[1], out=ends[0])

    def _listed(self, codes: Integers, weights: Floats) -> _Rows:
        m, n = codes.shape
        rows, variables = np.nonzero(codes + 1 != self._usual)
        entries = variables * (self._q + 1) + codes[rows, variables] + 1
        order, n_entries = np.argsort(entries, kind="stable"), n * (self._q + 1)
        lanes = np.pad(codes, [(0, 0), (0, -n % LANES)], constant_values=-1)
        return _Rows(
            _padded_lists(rows, entries, m, n_entries),
            _padded_lists(entries[order], rows[order], n_entries, m),
            lanes.reshape(m, -1, LANES).transpose(1, 0, 2).astype(np.float32, order="C"),
            weights.astype(np.float32),
        )


def _padded_lists(owners: Integers, members: Integers, n_lists: int, filler: int) -> Lists:
    """Offsets and members of lists, given in order of their owners."""
    sizes = np.bincount(owners, minlength=n_lists)
    offsets = np.r_[0, np.cumsum(sizes + -sizes % kernels.GROUP)]
    padded = np.full(offsets[-1], filler, np.uint32)
    padded[np.arange(len(owners)) + (offsets[:-1] - (np.cumsum(sizes) - sizes))[owners]] = members
    return offsets.astype(np.uint32), padded


def _vectors(rank: int, count: int) -> Floats:
    """Zeros, with one vector more than `count`, for the filler of the lists to point at."""
    rows = _aligned_rows(rank * (count + 1), np.float32)
    rows[:] = 0
    return rows.reshape(rank, count + 1, LANES)


def _in_lanes(values: Floats) -> Floats:
    """Move the first axis, of up to 16 variables, to the lanes."""
    lanes = np.zeros((*values.shape[1:], LANES), np.float32)
    lanes[..., : len(values)] = np.moveaxis(values, 0, -1)
    return lanes
