"""Pseudo-likelihood on a sparse graph, which is given or found by stepwise tests."""

import numpy as np

from dcinverse.base.model import Booleans, Caveat, Estimate, Samples
from dcinverse.base.progress import progress
from dcinverse.inference.algebra import checked_graph
from dcinverse.inference.graph_search import mutual_best
from dcinverse.inference.pl.joint_fit import JointFit
from dcinverse.inference.support import edge_threshold

# The gain in log-likelihood and the number of steps at which a fit stops, in the search and after.
_ROUGH, _FINE = (0.5, 4), (1e-6, 200)
# A round adds one edge to a spin at most. A complete graph takes about two rounds for each spin.
_MOST_ROUNDS_PER_SPIN = 5
# Adding and dropping can go round in circles; an edge dropped this often stays out.
_MOST_DROPS = 2


def pl_sparse(samples: Samples, *, graph: Booleans | None = None) -> Estimate:
    """Couplings on the edges of `graph` only; without one, on the edges that the data show."""
    fit = JointFit(samples)
    edges = _search(fit) if graph is None else checked_graph(graph, samples.n_spins)
    converged = fit.refit(edges, *_FINE)
    count = int(edges.sum()) // 2
    source = "that stepwise tests support" if graph is None else "of the given graph"
    reason = f"Pseudo-likelihood on the {count:,} edges {source}, under a weak prior."
    details = {"reason": reason, "edges": count, "converged": converged}
    unsettled = Caveat("Newton's method did not converge, so the couplings are rough.")
    return Estimate(fit.model(), details, () if converged else (unsettled,))


def _search(fit: JointFit) -> Booleans:
    """Each round drops the weakest edges or, if all hold, adds the strongest pairs."""
    n = fit.patterns.n_spins
    threshold = edge_threshold(fit.patterns.n_samples, n)
    edges, drops = np.zeros((n, n), bool), np.zeros((n, n), np.int8)
    with progress("Choosing edges") as advance:
        for _ in range(_MOST_ROUNDS_PER_SPIN * n):
            fit.refit(edges, *_ROUGH)
            margins = fit.statistics(edges) - threshold
            changed = mutual_best(np.where(edges, -margins, 0))
            drops[changed] += 1
            if not changed[0].size:
                changed = mutual_best(np.where(edges | (drops >= _MOST_DROPS), 0, margins))
            if not changed[0].size:
                break
            edges[changed] ^= True
            advance(1)
    return edges
