"""ln Z under many shifts of the fields, as a continuous covariate gives each row.

Z at a shift is Z at a nearby anchor times the mean of exp(difference · s) in the anchor's samples.
So a few anchors serve all the rows.
"""

import numpy as np
from numpy.random import SeedSequence

from dcinverse.analysis.partition.log_partition import LEAST_EFFORT, estimate_log_partition
from dcinverse.base.model import Floats, Ising
from dcinverse.base.progress import progress
from dcinverse.base.simd import LANES
from dcinverse.base.threads import slices
from dcinverse.statistics.sampling import sample_and_diagnose

_DRAWS, _THIN = 512 * LANES, 5
# An anchor serves a shift if the log-weights vary little in its samples, and no state's rises so
# far that a phase which they missed could matter.
_MOST_VARIANCE, _MOST_GAIN = 1.0, 4.0
_MOST_AUTOCORRELATION = 5
_BLOCK_ROWS = 256


def shifted_log_partitions(
    model: Ising, shifts: Floats, seed: int, effort: float
) -> tuple[Floats, Floats, bool]:
    """For each row of `shifts`: ln Z and its error; and whether the errors can be trusted."""
    (values, errors), sure = np.zeros((2, len(shifts))), True
    left = np.argsort((shifts**2).sum(axis=1), kind="stable")
    with progress("Summing over states", len(shifts)) as advance:
        while len(left):
            stream, start = SeedSequence([seed, 2, left[0]]), shifts[left[0]]
            anchor = Ising(model.couplings, model.fields + start)
            drawn, mixing = sample_and_diagnose(
                anchor, _DRAWS, seed=int(stream.generate_state(1)[0]), thin=_THIN
            )
            spins, steps = drawn.astype(np.float64), shifts[left] - start
            # Chains that are slow weigh the phases wrongly, and serve no shift but their own.
            quick = mixing.mixed and mixing.autocorrelation_time <= _MOST_AUTOCORRELATION
            near = np.abs(steps).sum(axis=1) - steps @ spins.mean(axis=0) <= _MOST_GAIN * quick
            variances = (steps[near] @ np.cov(spins.T) * steps[near]).sum(axis=1)
            near[near] = variances <= _MOST_VARIANCE
            served, steps, left = left[near], steps[near], left[~near]
            share = effort * max(len(served) / len(shifts), LEAST_EFFORT)
            found, reliable = estimate_log_partition(anchor, stream, share)
            for part in slices(len(served), _BLOCK_ROWS):
                ratios, noise = _log_ratios(steps[part], spins)
                values[served[part]] = found.value + ratios
                errors[served[part]] = np.hypot(found.error, noise)
                advance(len(ratios))
            sure &= reliable
    return values, errors, sure


def _log_ratios(steps: Floats, spins: Floats) -> tuple[Floats, Floats]:
    """With errors from the spread between the chains, which `spins` lists one after another."""
    centre = spins.mean(axis=0)
    chains = np.exp(steps @ (spins - centre).T).reshape(len(steps), LANES, -1).mean(axis=2)
    means = chains.mean(axis=1)
    return steps @ centre + np.log(means), chains.std(axis=1, ddof=1) / np.sqrt(LANES) / means
