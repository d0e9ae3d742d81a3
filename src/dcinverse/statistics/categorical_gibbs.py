"""The Gibbs sampler of ratings and categories.

A chain keeps every local field, and a change of one variable moves them all in one vector pass.
"""

from typing import Any

import numpy as np

from dcinverse.base.categorical import Codes, Ordinal, Potts
from dcinverse.base.jit import kernel
from dcinverse.base.model import Booleans, Floats, Integers
from dcinverse.base.progress import progress
from dcinverse.base.threads import parallel_map

CHAINS = 16
# The kernel returns to Python after about this many additions, so that Ctrl-C is heard.
_WORK_PER_CALL = 2**27


def draw(
    model: Potts | Ordinal, held: Integers, length: int, thin: int, burn_in: int, seed: int | None
) -> Codes:
    """chains × `length` × variables, from random starts. Those with `held` ≥ 0 keep that level."""
    n, q = model.fields.shape
    pulls, fields = _tables(model)
    free, sizes = np.flatnonzero(held < 0), [len(own) for own in model.levels]
    # Rounding errors pile up in the local fields, which each call makes afresh.
    most_sweeps = int(np.clip(_WORK_PER_CALL // (n * n * q), 1, 2000))

    def chain(stream: np.random.SeedSequence) -> Codes:
        random = np.random.default_rng(stream)
        state = np.where(held < 0, random.integers(sizes), held).astype(np.int8)
        kept = np.empty((length, n), np.int8)
        for done in range(-burn_in, length * thin, most_sweeps):
            uniforms = random.random((min(most_sweeps, length * thin - done), len(free)))
            _sweep(pulls, fields, free, uniforms, state, done, thin, kept)
            advance(len(uniforms))
        return kept

    with progress("Sampling", CHAINS * (burn_in + length * thin)) as advance:
        return np.array(parallel_map(chain, np.random.SeedSequence(seed).spawn(CHAINS)))


def redrawn(
    model: Potts | Ordinal,
    codes: Codes,
    free: Booleans,
    sweeps: int,
    random: np.random.Generator,
) -> Codes:
    """The rows, after some sweeps over the `free` values of each."""
    (pulls, fields), codes = _tables(model), codes.astype(np.int8, order="C")
    for row in np.flatnonzero(free.any(axis=1)):
        places = np.flatnonzero(free[row])
        uniforms = random.random((sweeps, len(places)))
        _sweep(pulls, fields, places, uniforms, codes[row], -sweeps, 1, codes[:0])
    return codes


def _tables(model: Potts | Ordinal) -> tuple[Floats, Floats]:
    """What each level of each variable adds to all the local fields, and what they start from."""
    pulls = np.ascontiguousarray(model.blocks.transpose(0, 2, 1, 3), np.float32)
    fields = np.nan_to_num(model.fields, nan=-1e30).astype(np.float32)
    return pulls.reshape(*fields.shape, -1), fields.ravel()


@kernel
def _sweep(
    pulls: Any, fields: Any, free: Any, uniforms: Any, state: Any, done: int, thin: int, kept: Any
) -> None:
    n, q = pulls.shape[:2]
    local, totals = fields.copy(), np.empty(q)
    for i in range(n):
        pull = pulls[i, state[i]]
        for k in range(len(local)):
            local[k] += pull[k]
    for sweep in range(len(uniforms)):
        for place, i in enumerate(free):
            top, total = local[i * q], 0.0
            for a in range(q):
                top = max(top, local[i * q + a])
            for a in range(q):
                total += np.exp(local[i * q + a] - top)
                totals[a] = total
            level = 0
            for a in range(q - 1):
                level += totals[a] <= uniforms[sweep, place] * total
            if level != state[i]:
                new, old = pulls[i, level], pulls[i, state[i]]
                for k in range(len(local)):
                    local[k] += new[k] - old[k]
                state[i] = level
        done += 1
        if done > 0 and done % thin == 0:
            for i in range(n):
                kept[done // thin - 1, i] = state[i]
