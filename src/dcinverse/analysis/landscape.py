"""The minima of the energy E = −Σ h s − Σ J s s, their basins, and the barriers between them.

Bit i of a state's number is set where spin i is +1.
"""

from dataclasses import dataclass

import numpy as np

from dcinverse.base.errors import InputError
from dcinverse.base.model import Floats, Integers, Ising, Spins
from dcinverse.base.progress import progress

MAX_LANDSCAPE_SPINS = 24
MAX_MINIMA = 2000
# Parameters are rounded to this share of the energy's range, which makes all sums exact.
_GRAIN = 2.0**-44


@dataclass(frozen=True, eq=False)
class Basins:
    """Minima from the lowest up, with the number of states and the probability in each basin.

    `basins` gives the minimum to which steepest descent takes each state, by the state's number.
    `merges` is, for two minima, the least over paths of the highest energy on the path.
    A minimum that is `flat` stands for several neighbouring states of the same energy.
    """

    states: Spins
    energies: Floats
    basin_sizes: Integers
    probabilities: Floats
    merges: Floats
    basins: Integers
    flat: bool

    @property
    def labels(self) -> Integers:
        """One more than each minimum's number, as in Ezaki and others (2017)."""
        return 1 + (self.states > 0) @ (1 << np.arange(self.states.shape[1]))

    @property
    def barriers(self) -> Floats:
        """The climb from the minimum of the row to that of the column."""
        return self.merges - self.energies[:, None]


def find_basins(model: Ising) -> Basins:
    n = model.n_spins
    if n > MAX_LANDSCAPE_SPINS:
        raise InputError(
            f"a landscape visits all 2^N states and stops at N = {MAX_LANDSCAPE_SPINS}; this model "
            f"has {n} variables. Fit fewer of them."
        )
    with progress("Mapping the landscape"):
        energies = _energies(model)
        ends = _descents(energies, n)
        minima = np.flatnonzero(ends == np.arange(2**n, dtype=np.int32))
        if len(minima) > MAX_MINIMA:
            raise InputError(
                f"the landscape has {len(minima):,} minima, past the limit of {MAX_MINIMA:,}."
            )
        minima = minima[np.argsort(energies[minima], kind="stable")]
        ranks = np.zeros(2**n, np.int16)
        ranks[minima] = np.arange(len(minima))
        basins = ranks[ends]
        merges = _merges(energies, basins, minima, n)
    # On a plateau descent may stop short. Such an end joins a basin that it reaches with no climb.
    kept, owners = np.unique(
        np.argmax(merges == energies[minima, None], axis=1), return_inverse=True
    )
    basins, minima = owners.astype(np.int16)[basins], minima[kept]
    weights = np.bincount(basins, np.exp(energies[minima[0]] - energies))
    bits = 1 << np.arange(n)
    return Basins(
        states=np.where(minima[:, None] & bits, 1, -1).astype(np.int8),
        energies=energies[minima],
        basin_sizes=np.bincount(basins),
        probabilities=weights / weights.sum(),
        merges=merges[np.ix_(kept, kept)],
        basins=basins,
        flat=bool((energies[minima[:, None] ^ bits] == energies[minima, None]).any()),
    )


def _energies(model: Ising) -> Floats:
    reach = np.abs(model.couplings).sum() + np.abs(model.fields).sum() + 1
    grain = _GRAIN * 2 ** np.ceil(np.log2(reach))
    couplings, fields = (np.rint(x / grain) * grain for x in (model.couplings, model.fields))
    energies = np.zeros(1)
    for spin in range(model.n_spins):
        local = fields[[spin]]
        for coupling in couplings[spin, :spin]:
            local = np.concatenate([local - coupling, local + coupling])
        energies = np.concatenate([energies + local, energies - local])
    return energies


def _descents(energies: Floats, n: int) -> Integers:
    """Where steepest descent ends. On the level it goes to a lower number, so that it does end."""
    lowest, flips = energies.copy(), np.zeros(len(energies), np.int32)
    for spin in range(n):
        shape = (-1, 2, 2**spin)
        across, best = energies.reshape(shape)[:, ::-1], lowest.reshape(shape)
        better = across < best
        better[:, 1] |= across[:, 1] == best[:, 1]
        np.copyto(flips.reshape(shape), 1 << spin, where=better)
        np.minimum(best, across, out=best)
    ends = flips ^ np.arange(len(energies), dtype=np.int32)
    while not np.array_equal(further := ends[ends], ends):
        ends = further
    return ends


def _merges(energies: Floats, basins: Integers, minima: Integers, n: int) -> Floats:
    count = len(minima)
    passes = np.full(count * count, np.inf)
    for spin in range(n):
        sides, heights = basins.reshape(-1, 2, 2**spin), energies.reshape(-1, 2, 2**spin)
        border = sides[:, 0] != sides[:, 1]
        pairs = sides[:, 0][border].astype(np.intp) * count + sides[:, 1][border]
        np.minimum.at(passes, pairs, np.maximum(heights[:, 0][border], heights[:, 1][border]))
    square = passes.reshape(count, count)
    square = np.minimum(square, square.T)
    # Prim's algorithm: the best paths run along the minimum spanning tree of the passes.
    merges, joined = np.diag(energies[minima]), np.arange(count) == 0
    nearest, via = square[0].copy(), np.zeros(count, int)
    for _ in range(count - 1):
        new = int(np.argmin(np.where(joined, np.inf, nearest)))
        merges[new, joined] = merges[joined, new] = np.maximum(
            merges[via[new], joined], nearest[new]
        )
        joined[new] = True
        via[square[new] < nearest] = new
        nearest = np.minimum(nearest, square[new])
    return merges
