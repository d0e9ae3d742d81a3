"""The Gibbs sampler: 16 chains of one model in SIMD lanes, each at a temperature of its own.

The lanes share the visiting order, a fresh permutation each sweep, and each has its own random
stream. So a chain does not depend on which lane it runs in, nor on what runs beside it.
"""

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from typing import Any

import numpy as np
from numpy.random import SeedSequence
from numpy.typing import DTypeLike, NDArray

from dcinverse.base.jit import inline, kernel
from dcinverse.base.model import Floats, Integers, Ising, Spins
from dcinverse.base.progress import progress
from dcinverse.base.simd import (
    LANES,
    any_negative,
    as_bits,
    as_floats,
    load,
    multiply_add,
    store,
    to_floats,
    where_less,
)

# Neighbour lists are padded to a multiple of this, so that the inner loop rarely branches.
_GROUP = 4
# The kernel returns to Python after about this many steps, so that Ctrl-C is heard.
_STEPS_PER_CALL = 2**22
# Random numbers are drawn for this many steps at a time, and wait in the nearest cache.
_STRETCH = 128
_ERROR_OF_ROUGH_SURPRISE = 0.006
_SIGN, _MANTISSA, _ONE = 0x80000000, 0x007FFFFF, 0x3F800000


class Chains:
    """Up to 16 chains from random starts; chain k samples the model scaled by `betas[k]` ≥ 0."""

    def __init__(
        self,
        model: Ising,
        order_seed: SeedSequence,
        chain_seeds: Sequence[SeedSequence],
        betas: Sequence[float] | float = 1.0,
    ) -> None:
        self._used = len(chain_seeds)
        self._spins = _aligned_rows(model.n_spins, np.float32)
        self._streams = _aligned_rows(4, np.uint32)
        for lane, seed in enumerate(chain_seeds):
            random = np.random.default_rng(seed)
            self._streams[:, lane] = random.integers(1, 2**32, 4)
            self._spins[:, lane] = random.choice([-1, 1], model.n_spins)
        # In cache lines of its own, or chains on other cores would keep taking them away.
        self._order = _aligned_rows(model.n_spins // LANES + 1, np.uint32).ravel()[: model.n_spins]
        self._order[:] = np.arange(model.n_spins)
        self._order_stream = order_seed.generate_state(1, np.uint64)
        self._uniforms = _aligned_rows(_STRETCH, np.float32)
        self._scales = np.zeros((1, LANES), np.float32)
        self._scales[0, : self._used] = np.multiply(betas, 2 / np.log(2))
        self.use(model)

    @classmethod
    def independent(cls, model: Ising, seed: int | SeedSequence | None) -> "Chains":
        """A chain of the same model in every lane. A sequence gives other chains at each use."""
        root = seed if isinstance(seed, SeedSequence) else SeedSequence(seed)
        order_seed, *chain_seeds = root.spawn(1 + LANES)
        return cls(model, order_seed, chain_seeds)

    def use(self, model: Ising) -> None:
        """Go on from the present states under another model of the same size."""
        self._tables = (*_neighbour_lists(model.couplings), model.fields.astype(np.float32))

    @property
    def states(self) -> Spins:
        """chains × spins."""
        return self._spins[:, : self._used].T.astype(np.int8)

    @states.setter
    def states(self, spins: Spins) -> None:
        self._spins[:, : self._used] = spins.T

    def sweep_at(self, beta: float, fields: Floats) -> Floats:
        """One sweep with the couplings scaled by `beta` > 0, under these fields, which both stay.

        Gives spins × 16 lanes, as a view that the next sweep overwrites.
        """
        self._scales[:] = beta * 2 / np.log(2)
        self._tables[-1][:] = fields / beta
        self._run(np.empty((0, 1, 0), np.int8), 0, 1, 1)
        return self._spins

    def advance(self, sweeps: int, report: Callable[[int], None] | None = None) -> None:
        """Work that this is a part of may ask for a `report` of the sweeps as they are done."""
        with progress("Sampling", sweeps) if report is None else nullcontext(report) as advance:
            for done in range(0, sweeps, self._sweeps_per_call):
                count = min(self._sweeps_per_call, sweeps - done)
                self._run(np.empty((0, 1, 0), np.int8), 0, 1, count)
                advance(count)

    def draw(self, n_samples: int, thin: int) -> Spins:
        """chains × samples × spins, with `thin` sweeps before each sample."""
        samples = np.empty((self._used, n_samples, len(self._spins)), np.int8)
        with progress("Sampling", n_samples * thin) as advance:
            self.fill(samples, thin, advance)
        return samples

    def fill(self, samples: Spins, thin: int, report: Callable[[int], None]) -> None:
        """`draw` into a given array."""
        last = min(thin, self._sweeps_per_call)
        step = self._sweeps_per_call // last
        for start in range(0, samples.shape[1], step):
            stop = min(start + step, samples.shape[1])
            self.advance(thin - last, report)
            self._run(samples, start, stop, last)
            report((stop - start) * last)

    @property
    def _sweeps_per_call(self) -> int:
        return max(1, _STEPS_PER_CALL * _GROUP // len(self._tables[1]))

    def _run(self, samples: Spins, start: int, stop: int, thin: int) -> None:
        state = (self._spins, self._streams, self._order, self._order_stream, self._uniforms)
        _sample(self._tables, self._scales, state, samples, start, stop, thin)


def _neighbour_lists(couplings: Floats) -> tuple[Integers, Integers, Floats]:
    """Compressed rows (offsets, neighbours, couplings), padded with couplings of zero."""
    rows, columns = np.nonzero(couplings)
    degrees = np.bincount(rows, minlength=len(couplings))
    padded = _GROUP * np.maximum(1, -(-degrees // _GROUP))
    offsets = np.concatenate([[0], np.cumsum(padded)])
    slots = offsets[rows] + np.arange(len(rows)) - (np.cumsum(degrees) - degrees)[rows]
    # A spin pads its list with itself, which adds no wait on another spin's update.
    neighbours = np.repeat(np.arange(len(couplings), dtype=np.uint32), padded)
    weights = np.zeros(offsets[-1], np.float32)
    neighbours[slots], weights[slots] = columns, couplings[rows, columns]
    return offsets.astype(np.uint32), neighbours, weights


def _aligned_rows(rows: int, dtype: DTypeLike) -> NDArray[Any]:
    """Ones of shape (rows, LANES), each row in a cache line of its own."""
    spare = np.ones((rows + 1) * LANES, dtype)
    skip = -spare.ctypes.data % 64 // spare.itemsize
    return spare[skip : skip + rows * LANES].reshape(rows, LANES)


@kernel
def _sample(
    tables: Any, scales: Any, state: Any, samples: Any, start: int, stop: int, thin: int
) -> None:
    offsets, neighbours, weights, fields = tables
    spins, streams, order, order_stream, uniforms = state
    scale, shuffler = load(scales, 0), order_stream[0]
    n, one, group = np.uint64(len(order)), np.uint64(1), np.uint64(_GROUP)
    for sample in range(start, stop):
        for _ in range(thin):
            for first in range(np.uint64(0), n, np.uint64(_STRETCH)):
                # Two loops, because the registers of AVX2 cannot hold the needs of both.
                count = min(np.uint64(_STRETCH), n - first)
                stream = (load(streams, 0), load(streams, 1), load(streams, 2), load(streams, 3))
                for step in range(count):
                    # Fisher-Yates, a step at a time, in the shadow of the vector arithmetic.
                    place = first + np.uint64(step)
                    shuffler, pick = _pick(shuffler, place, n)
                    order[pick], order[place] = order[place], order[pick]
                    stream, bits = _xoshiro(stream)
                    store(uniforms, step, multiply_add(to_floats(bits >> 1), 2.0**-31, 2.0**-32))
                for word in range(4):
                    store(streams, word, stream[word])

                for step in range(count):
                    i = np.uint64(order[first + np.uint64(step)])
                    k, end = np.uint64(offsets[i]), np.uint64(offsets[i + one])
                    field = _pull(spins, neighbours, weights, k) + fields[i]
                    while (k := k + group) != end:
                        field = field + _pull(spins, neighbours, weights, k)
                    store(spins, i, _heat_bath(field, scale, load(uniforms, step)))
        for lane in range(len(samples)):
            for spin in range(len(spins)):
                samples[lane, sample, spin] = spins[spin, lane]
    order_stream[0] = shuffler


@inline
def _pull(spins: Any, neighbours: Any, weights: Any, k: Any) -> Any:
    """The field from the group of neighbours that starts at `k`."""
    one, two, three = np.uint64(1), np.uint64(2), np.uint64(3)
    a = load(spins, neighbours[k]) * weights[k]
    b = load(spins, neighbours[k + one]) * weights[k + one]
    a = multiply_add(load(spins, neighbours[k + two]), weights[k + two], a)
    b = multiply_add(load(spins, neighbours[k + three]), weights[k + three], b)
    return a + b


@inline
def _heat_bath(field: Any, scale: Any, uniform: Any) -> Any:
    """+1 with odds 2^(field × scale), otherwise −1.

    The rarer outcome is the one drawn, because floats are dense near 0: its probability is right
    to 2^-31, whichever sign it has. A rough logarithm, which need not wait for the neighbours,
    settles all but the close calls.
    """
    strength = as_floats(as_bits(field) & ~_SIGN)
    lead = multiply_add(strength, scale, _rough_surprise(1.0 / uniform - 1.0))
    if any_negative(multiply_add(lead, lead, -(_ERROR_OF_ROUGH_SURPRISE**2))):
        lead = multiply_add(uniform, _exp2(strength * scale), uniform) - 1.0
    return as_floats((as_bits(lead) ^ as_bits(field)) & _SIGN | _ONE)


@inline
def _rough_surprise(x: Any) -> Any:
    """−log₂ x. A float's bits are its logarithm, but for a bow between two powers of two."""
    mantissa = as_floats(as_bits(x) & _MANTISSA | _ONE)
    straight = multiply_add(to_floats(as_bits(x)), -(2.0**-23), 127.67487759)
    return multiply_add(multiply_add(mantissa, 0.34484843, -1.02466578), mantissa, straight)


@inline
def _exp2(x: Any) -> Any:
    """2^x for x ≥ 0, capped at 2^64, to a relative error of 3e-7."""
    x = where_less(x, 64.0, x, 64.0)
    # Adding 1.5 × 2^23 rounds x to a whole number, and leaves that in the low bits.
    shifted = x + 12582912.0
    f = x - (shifted - 12582912.0)
    series = multiply_add(f, 1.3276472e-3, 9.6755413e-3)
    series = multiply_add(series, f, 5.5507133e-2)
    series = multiply_add(series, f, 2.4022120e-1)
    series = multiply_add(series, f, 6.9314697e-1)
    series = multiply_add(series, f, 1.0000001)
    return as_floats(as_bits(series) + (as_bits(shifted) << 23))


@inline
def _xoshiro(stream: Any) -> Any:
    """Blackman and Vigna's xoshiro128+, a generator in each lane."""
    a, b, c, d = stream
    bits = a + d
    c, d = c ^ a, d ^ b
    return (a ^ d, b ^ c, c ^ (b << 9), (d << 11) | (d >> 21)), bits


@inline
def _pick(state: Any, low: Any, high: Any) -> Any:
    """A uniform index in [low, high), from the top half of a 64-bit congruential generator."""
    state = state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return state, low + ((state >> np.uint64(32)) * (high - low) >> np.uint64(32))
