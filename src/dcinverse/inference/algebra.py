"""Linear algebra and checks that the methods share."""

import numpy as np

from dcinverse.base.errors import InputError, NoPhysicalSolution
from dcinverse.base.model import Booleans, Floats, Ising

# The paper adds this to the diagonal of C before inverting it.
JITTER = 1e-10

# Below this size, importing SciPy costs more than its Cholesky inverse saves.
_CHOLESKY_FROM = 500


def jittered(covariance: Floats) -> Floats:
    matrix = covariance.copy()
    matrix[np.diag_indices_from(matrix)] += JITTER
    return matrix


def symmetric_inverse(matrix: Floats) -> Floats:
    if len(matrix) >= _CHOLESKY_FROM:
        from scipy.linalg.lapack import dpotrf, dpotri

        factor, indefinite = dpotrf(matrix.T)
        if not indefinite:
            triangle, _ = dpotri(factor, overwrite_c=True)
            triangle[np.diag_indices_from(triangle)] /= 2
            return triangle.T + triangle
    try:
        inverse = np.linalg.inv(matrix)
    except np.linalg.LinAlgError:
        raise NoPhysicalSolution("the covariance matrix cannot be inverted.") from None
    return (inverse + inverse.T) / 2


def without_diagonal(matrix: Floats) -> Floats:
    """Zero the diagonal in place."""
    np.fill_diagonal(matrix, 0)
    return matrix


def checked_graph(graph: Booleans, n_spins: int) -> Booleans:
    """A symmetric adjacency matrix with an empty diagonal."""
    edges = np.array(graph, dtype=bool)
    if edges.shape != (n_spins, n_spins):
        raise InputError(f"graph must have shape ({n_spins}, {n_spins}), not {edges.shape}.")
    np.fill_diagonal(edges, False)
    return edges | edges.T


def physical(couplings: Floats, fields: Floats, method: str) -> Ising:
    """The model, unless a root or a logarithm of a negative number left a hole in it."""
    if not (np.isfinite(couplings).all() and np.isfinite(fields).all()):
        pairs = np.count_nonzero(~np.isfinite(couplings)) // 2
        holes = f"{pairs} of the couplings" if pairs else "some of the fields"
        raise NoPhysicalSolution(
            f"{method} has no physical solution for these data: its equations give no real, "
            f"finite value for {holes}. Try the method 'auto'."
        )
    return Ising(couplings, fields)
