"""ln Z and the entropy by annealed importance sampling (Neal, 2001).

Chains move from independent spins to the model, and gather weights whose mean is Z. A path that
misses one of the model's phases gives too low a value, with a small error. So the phases are sought
first. If there are several, the main path starts from fair spins, and each phase gets a path of its
own, which stands in where the main one falls short.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.random import SeedSequence
from scipy.sparse import csr_array
from scipy.special import entr, softmax

from dcinverse.base.model import Floats, Ising
from dcinverse.base.progress import progress
from dcinverse.base.simd import LANES
from dcinverse.base.threads import parallel_map
from dcinverse.statistics.gibbs import Chains

_MOST_PHASES = 3
_SEARCH_SWEEPS = 128
_PILOT_STEPS = 100
_MOST_BATCHES = 16
_FEWEST_BATCHES = 4
# Steps are added until the log-weights should have this variance, or the work runs out.
_WANTED_VARIANCE = 0.1
# Work is counted in couplings read, of which a core does some 1e9 a second.
_WORK_FOR_A_PATH = 1e10
_WORK_FOR_A_CALL = 30_000
# In standard errors.
_CLEARLY = 3


@dataclass(frozen=True)
class Annealed:
    """`effective_chains` is how many equal weights would be as good; below 20, errors are rough."""

    log_z: float
    log_z_error: float
    entropy: float
    entropy_error: float
    effective_chains: float


@dataclass(frozen=True, eq=False)
class _Path:
    """For each chain: its log-weight, its last state, and its mean log-weight under the model."""

    log_weights: Floats
    ends: Floats
    energies: Floats


def anneal(model: Ising, seed: SeedSequence, effort: float) -> Annealed:
    """`effort` scales the work; 1 takes some seconds."""
    phases = _phases(model, seed)
    starts = [np.arctanh(phase) for phase in phases]
    if len(phases) > 1:
        starts.append(np.zeros(model.n_spins))
    with progress("Annealing", len(starts)) as advance:
        paths = [_path(model, start, seed, effort, advance) for start in starts]
    return _joined(paths, phases)


def _phases(model: Ising, seed: SeedSequence) -> Floats:
    """The magnetizations of chains that stay apart, likeliest first by the mean-field bound."""
    chains = Chains.independent(model, seed.spawn(1)[0])
    states = chains.states
    states[:3] = np.ones(model.n_spins), -np.ones(model.n_spins), np.copysign(1, model.fields)
    chains.states = states
    chains.advance(_SEARCH_SWEEPS // 2)
    drawn = chains.draw(_SEARCH_SWEEPS, 1)
    early, late = (half.mean(axis=1) for half in np.split(drawn, 2, axis=1))
    means = (early + late) / 2 * _SEARCH_SWEEPS / (_SEARCH_SWEEPS + 1)
    reach = 2 * np.median(((early - late) ** 2).sum(axis=1)) + 1
    bounds = ((means @ model.couplings / 2 + model.fields) * means).sum(axis=1)
    bounds += (entr((1 + means) / 2) + entr((1 - means) / 2)).sum(axis=1)
    phases: list[Floats] = []
    left = np.argsort(-bounds)
    while len(left) and len(phases) < _MOST_PHASES:
        near = ((means[left] - means[left[0]]) ** 2).sum(axis=1) <= reach
        phases.append(means[left[near]].mean(axis=0))
        left = left[~near]
    return np.array(phases)


def _path(
    model: Ising, start: Floats, seed: SeedSequence, effort: float, advance: Callable[[float], None]
) -> _Path:
    """From independent spins with the fields `start`. A pilot run sets the number of steps."""
    batches = int(np.clip(_MOST_BATCHES * effort, _FEWEST_BATCHES, _MOST_BATCHES))
    step_work = 2 * np.count_nonzero(model.couplings) + 32 * model.n_spins + _WORK_FOR_A_CALL
    halved = (model.couplings / 2).astype(np.float32)
    pairs = csr_array(halved) if np.count_nonzero(halved) < halved.size / 20 else halved

    # The entropy needs the mean energy, for which chains go on at the end. Small ones go on longer.
    cheap = min(1, 10 * _WORK_FOR_A_CALL / step_work)

    def run(steps: int, share: float, stream: SeedSequence) -> tuple[Floats, Floats, Floats]:
        """One batch of chains, which is that `share` of the path's work."""
        chains = Chains.independent(model, stream)
        draws = np.random.default_rng(stream).uniform(-1, 1, (LANES, model.n_spins))
        chains.states = np.where(draws < np.tanh(start), 1, -1).astype(np.int8)
        spins, shift = chains.states.T.astype(np.float32), model.fields - start
        gains, energies = np.zeros((2, LANES))
        settled = int(max(steps / 4, 400 * min(effort, 1) * cheap, 4))
        for step in range(1, steps + 1):
            gains += np.einsum("il,il->l", pairs @ spins, spins) + shift @ spins
            spins = chains.sweep_at(step / steps, start + step / steps * shift)
            advance(share / (steps + settled))
        ends = spins.T.copy()
        for _ in range(settled):
            spins = chains.sweep_at(1, model.fields)
            energies += np.einsum("il,il->l", pairs @ spins, spins) + model.fields @ spins
            advance(share / (steps + settled))
        return np.logaddexp(start, -start).sum() + gains / steps, ends, energies / settled

    pilot, *streams = seed.spawn(1 + batches)
    wanted = _PILOT_STEPS * run(_PILOT_STEPS, 0, pilot)[0].var() / _WANTED_VARIANCE * max(effort, 1)
    steps = int(max(_PILOT_STEPS, min(wanted, effort * _WORK_FOR_A_PATH / batches / step_work)))
    # Short steps are mostly Python, in which threads only get in each other's way.
    each: Any = parallel_map if step_work > 3 * _WORK_FOR_A_CALL else map
    runs = list(each(partial(run, steps, 1 / batches), streams))
    return _Path(*(np.concatenate(part) for part in zip(*runs, strict=True)))


def _joined(paths: list[_Path], phases: Floats) -> Annealed:
    """The last path counts, but near a phase where another has found clearly more."""
    log_weights = np.array([path.log_weights for path in paths])
    energies, count = np.array([path.energies for path in paths]), log_weights.shape[1]
    peak = log_weights.max()
    weights, used = np.exp(log_weights - peak), np.zeros_like(log_weights)
    closeness = np.array([path.ends @ phases.T for path in paths]) - (phases**2).sum(axis=1) / 2
    for phase in range(len(phases)):
        inside = weights * (closeness.argmax(axis=2) == phase)
        sums, errors = inside.sum(axis=1), inside.std(axis=1) * np.sqrt(count)
        best = sums.argmax()
        best = best if sums[best] - sums[-1] > _CLEARLY * np.hypot(errors[best], errors[-1]) else -1
        used[best] += inside[best]
    shares = used / used.sum()
    log_z, energy = peak + np.log(used.sum() / count), (shares * energies).sum()

    def error(influences: Floats) -> float:
        return float(np.sqrt(count * influences.var(axis=1, ddof=1).sum()))

    # Only the last path can tell of phases that the search missed.
    squares = max((shares**2).sum(), (softmax(log_weights[-1]) ** 2).sum())
    return Annealed(
        log_z=float(log_z),
        log_z_error=error(shares),
        entropy=max(0.0, float(log_z - energy)),
        entropy_error=error(shares * (1 + energy - energies)),
        effective_chains=float(1 / squares),
    )
