"""Density Consistency on a sparse graph, which is given or learnt from the moments."""

import numpy as np

from dcinverse.base.model import Booleans, Caveat, Estimate, Floats, Integers, Moments
from dcinverse.inference.algebra import checked_graph, physical, symmetric_inverse
from dcinverse.inference.closed_form.closures import dc_closure, edge_terms
from dcinverse.inference.closed_form.pairs import pair_parameters
from dcinverse.inference.graph_search import learn_graph
from dcinverse.statistics.empirical import with_pseudocount

_TOLERANCE = 1e-10
_MOST_SWEEPS = 1000
# How much stronger than that of its pair alone the loops may make a coupling.
_LARGEST_GROWTH = 1.0


@np.errstate(divide="ignore", invalid="ignore")
def dc_sparse(moments: Moments, *, graph: Booleans | None = None) -> Estimate:
    """DC with couplings on the edges of `graph` only; without one, on the edges the data show."""
    moments = with_pseudocount(moments)
    m, sigma = moments.magnetizations, dc_closure(moments)
    scale = np.sqrt(np.outer(sigma.diagonal(), sigma.diagonal()))
    pearson = sigma / scale
    edges = learn_graph(moments, pearson) if graph is None else checked_graph(graph, len(m))
    completed, converged = select_covariance(pearson, edges)
    precision = symmetric_inverse(completed) / scale

    i, j = np.nonzero(edges)
    pair_couplings, shares = edge_terms(
        m[i], m[j], moments.covariance[i, j], sigma[i, i], sigma[j, j], sigma[i, j]
    )
    plain = pair_couplings - precision[i, j]
    bound = np.abs(pair_parameters(m[i], m[j], moments.covariance[i, j])[0]) + _LARGEST_GROWTH
    couplings = np.zeros_like(sigma)
    couplings[i, j] = np.clip(plain, -bound, bound)
    # What a coupling loses goes to the fields, so that each spin's mean field is unchanged.
    fields = precision @ m + np.bincount(i, shares + (plain - couplings[i, j]) * m[j], len(m))

    source = "that the moments support" if graph is None else "of the given graph"
    details = {
        "reason": f"Density Consistency on the {len(i) // 2:,} edges {source}.",
        "edges": len(i) // 2,
        "converged": converged,
    }
    capped = np.column_stack([i, j])[(np.abs(plain) > bound) & (i < j)]
    return Estimate(physical(couplings, fields, "DC-sparse"), details, _caveats(capped, converged))


def _caveats(capped: Integers, converged: bool) -> tuple[Caveat, ...]:
    caveats = []
    if capped.size:
        text = (
            "Density Consistency overshoots in loops of variables that almost always agree, so "
            "some couplings were capped, and are only rough."
        )
        caveats.append(Caveat(text, pairs=[(int(i), int(j)) for i, j in capped]))
    if not converged:
        caveats.append(Caveat("Covariance selection did not settle, so the couplings are rough."))
    return tuple(caveats)


def select_covariance(matrix: Floats, graph: Booleans) -> tuple[Floats, bool]:
    """Refill the entries off the graph so that the inverse is zero there; and whether it settled.

    This is the completion of largest determinant. Each step maximises over one row, by regressing
    a spin on its neighbours, so the matrix stays positive definite throughout.
    """
    completed = matrix.copy()
    rows = [(i, np.flatnonzero(row)) for i, row in enumerate(graph) if row.sum() < len(row) - 1]
    for _ in range(_MOST_SWEEPS):
        before = completed.copy()
        for spin, neighbours in rows:
            block = completed[neighbours]
            row = np.linalg.solve(block[:, neighbours], matrix[spin, neighbours]) @ block
            row[spin] = matrix[spin, spin]
            completed[spin] = completed[:, spin] = row
        if np.abs(completed - before).max() < _TOLERANCE:
            return completed, True
    return completed, False
