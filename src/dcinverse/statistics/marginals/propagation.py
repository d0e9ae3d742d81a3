"""The fixed-point equations of the direct problem (section 3 of the paper), rearranged.

The paper gives each edge a Gaussian factor of five numbers, but only their sums at a spin matter,
and an update in which every edge corrects the same sum overshoots by the spin's degree. Here the
Gaussian's precision is split into the part that a tree would have and the rest, Λ, which the
loops make. The equations are then belief propagation on a model with couplings J + Λ and fields
h − Λm, with the same fixed points as the paper's.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dpotrf, dpotri
from scipy.sparse.csgraph import connected_components

from dcinverse.base.model import Floats, Ising

# Keeps the precision of a pair that is all but locked together finite.
_LARGEST_PEARSON = 1 - 1e-9
_SMALLEST_WIDTH = 1e-4


@dataclass(frozen=True, eq=False)
class Sweep:
    """The moments in one state of the iteration, and the state that the equations propose."""

    state: Floats
    magnetizations: Floats
    deviations: Floats
    edge_pearson: Floats
    proposal: Floats


class Equations:
    """DC's equations or, with `matched_variances`, EP's.

    A state is a vector: the messages, atanh m, and the Gaussian's precision in units of its
    standard deviations, first on the diagonal and then on the edges.
    """

    def __init__(self, model: Ising, *, matched_variances: bool) -> None:
        self._model, self._matched_variances = model, matched_variances
        self._ends = np.array(np.nonzero(np.triu(model.couplings)))
        self._couplings = model.couplings[*self._ends]
        n, n_edges = model.n_spins, len(self._couplings)
        self._cuts = np.cumsum([2 * n_edges, n, n])
        self._excess_degrees = np.maximum(self._at_spins(np.ones(self._ends.shape)) - 1, 0)
        self.is_forest = n_edges == n - connected_components(model.couplings != 0)[0]

    def start(self) -> Sweep:
        """Independent spins, each in its own field."""
        zeros, fields = np.zeros(len(self._couplings)), self._model.fields
        state = np.concatenate([zeros, zeros, fields, self._tree_precision(zeros)])
        return Sweep(state, np.tanh(fields), np.exp(-_log_cosh(fields)), zeros, state)

    def sweep(self, state: Floats, eta: float) -> Sweep | None:
        """None if the state's precision is not positive definite, or its numbers overflow."""
        messages, totals, precision = np.split(state, self._cuts[:2])
        loops = self._loop_part(precision)
        if loops is None:
            return None
        m, deviations = np.tanh(totals), np.exp(-_log_cosh(totals))
        shift, extra_couplings = self._corrections(loops, totals, m, deviations)

        cavities = totals[self._ends] - messages.reshape(self._ends.shape)
        couplings = self._couplings + extra_couplings
        plus, minus = _log_cosh(cavities + couplings), _log_cosh(cavities - couplings)
        messages = (plus - minus)[::-1] / 2
        totals = self._model.fields + shift + self._at_spins(messages)
        pearson = _pearson(couplings, plus + minus)
        precision = loops + self._tree_precision(eta * pearson)
        proposal = np.concatenate([messages.ravel(), totals, precision])
        return (
            Sweep(state, m, deviations, pearson, proposal) if np.isfinite(proposal).all() else None
        )

    def covariance(self, sweep: Sweep) -> Floats:
        """On an edge that of its tilted pair; elsewhere from the Gaussian's Pearson coefficient."""
        precision = sweep.state[self._cuts[1] :]
        if self.is_forest:
            precision = self._tree_precision(sweep.edge_pearson)
        upper = self._upper_inverse(precision)
        pearson = np.zeros(self._model.couplings.shape)
        if upper is not None:
            pearson = np.triu(upper, 1) / np.sqrt(np.outer(upper.diagonal(), upper.diagonal()))
        pearson[*self._ends] = sweep.edge_pearson
        pearson += pearson.T + np.eye(len(pearson))
        return pearson * np.outer(sweep.deviations, sweep.deviations)

    def _loop_part(self, precision: Floats) -> Floats | None:
        """Λ: the precision, less that of a tree with the same covariances on its edges."""
        if self.is_forest or not precision[self._model.n_spins :].any():
            return np.zeros_like(precision)
        sigma = self._upper_inverse(precision)
        if sigma is None:
            return None
        variances = sigma.diagonal()
        scales = np.sqrt(variances[self._ends].prod(axis=0))
        tree = self._tree_precision(sigma[*self._ends] / scales)
        return precision - tree / np.concatenate([variances, scales])

    def _corrections(
        self, loops: Floats, totals: Floats, m: Floats, deviations: Floats
    ) -> tuple[Floats, Floats]:
        """What the loops add to the fields and to the couplings. The closure enters only here."""
        if self._matched_variances:
            # This closure feeds on itself: a linked spin that is all but frozen has run away.
            lost = (deviations < _SMALLEST_WIDTH) & (self._excess_degrees > 0)
            widths = np.where(lost, np.nan, np.maximum(deviations, _SMALLEST_WIDTH))
            shift = self._excess_degrees * (m / widths**2 - totals)
        else:
            widths = np.sqrt(np.divide(m, totals, out=np.ones_like(m), where=totals != 0))
            shift = np.zeros_like(m)
        on_spins, on_edges = np.split(loops, [len(m)])
        on_edges = on_edges / widths[self._ends].prod(axis=0)
        shift -= on_spins * m / widths**2 + self._at_spins(on_edges * m[self._ends[::-1]])
        return shift, on_edges

    def _tree_precision(self, pearson: Floats) -> Floats:
        pearson = np.clip(pearson, -_LARGEST_PEARSON, _LARGEST_PEARSON)
        slopes = pearson / (1 - pearson**2)
        return np.concatenate([1 + self._at_spins(np.tile(slopes * pearson, (2, 1))), -slopes])

    def _upper_inverse(self, precision: Floats) -> Floats | None:
        on_spins, on_edges = np.split(precision, [self._model.n_spins])
        matrix = np.diag(on_spins)
        matrix[*self._ends] = on_edges
        factor, indefinite = dpotrf(matrix)
        return None if indefinite else dpotri(factor, overwrite_c=True)[0]

    def _at_spins(self, at_ends: Floats) -> Floats:
        sums = np.bincount(self._ends.ravel(), at_ends.ravel(), self._model.n_spins)
        return sums.astype(np.float64, copy=False)


def _log_cosh(x: Floats) -> Floats:
    return np.logaddexp(x, -x) - np.log(2)


def _pearson(couplings: Floats, log_coshes: Floats) -> Floats:
    """Of a pair: sinh 2b / (2 √Π cosh(a ± b)), over the fields a of both, without overflow."""
    size = 2 * np.abs(couplings)
    return -np.sign(couplings) * np.expm1(-2 * size) / 4 * np.exp(size - log_coshes.sum(axis=0) / 2)
