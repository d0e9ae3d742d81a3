"""Quadratic models of many costs at once: stacks of Hessians, with a row of unknowns for each."""

import numpy as np

from dcinverse.base.model import Booleans, Floats


def solve_within(matrices: Floats, vectors: Floats, free: Booleans) -> Floats:
    """Solve each system in its `free` unknowns alone; the others are zero."""
    width = free.sum(axis=1).max()
    if 2 * width > free.shape[1]:
        chosen = np.broadcast_to(np.arange(free.shape[1]), free.shape)
    else:
        chosen = np.argsort(~free, axis=1, kind="stable")[:, :width]
        matrices = matrices[np.arange(len(free))[:, None, None], chosen[..., None], chosen[:, None]]
    used = np.take_along_axis(free, chosen, axis=1)
    matrices = matrices * used[:, None]
    np.einsum("sii->si", matrices)[~used] = 1
    solved = np.linalg.solve(matrices, np.take_along_axis(vectors, chosen, axis=1)[..., None])
    solutions = np.zeros(free.shape)
    np.put_along_axis(solutions, chosen, solved[..., 0] * used, axis=1)
    return solutions


def bfgs_update(hessians: Floats, steps: Floats, changes: Floats) -> None:
    """Correct the Hessians in place, by the `changes` of gradient that the `steps` brought."""
    expected = (hessians @ steps[..., None])[..., 0]
    modelled, seen = (expected * steps).sum(axis=1), (changes * steps).sum(axis=1)
    usable = (seen > 1e-3 * modelled) & (modelled > 0)
    vectors = np.stack([changes, expected], axis=1)
    scales = np.divide(
        [1, -1], np.c_[seen, modelled], out=np.zeros((len(seen), 2)), where=usable[:, None]
    )
    hessians += (vectors * scales[..., None]).transpose(0, 2, 1) @ vectors


def least_slopes(at: Floats, gradients: Floats, lasso: Floats) -> Floats:
    """The subgradient of least size."""
    return gradients + np.where(at == 0, -gradients.clip(-lasso, lasso), lasso * np.sign(at))


def lasso_steps(
    hessians: Floats, gradients: Floats, at: Floats, lasso: Floats, free: Booleans
) -> Floats:
    """Descend the quadratic model plus the L1 penalty, by Newton steps that keep every sign."""
    point, slopes = at.copy(), least_slopes(at, gradients, lasso)
    signs = np.where(at == 0, -np.sign(slopes), np.sign(at))
    moving = free & ((signs != 0) | (lasso == 0))
    rest = np.arange(len(at))
    while rest.size:
        here, matrices = point[rest], hessians[rest]
        slopes = (matrices @ (here - at[rest])[..., None])[..., 0] + (gradients + lasso * signs)[
            rest
        ]
        steps = -solve_within(matrices, slopes, moving[rest])
        crossing = (signs[rest] * (here + steps) < 0) & (lasso[rest] > 0)
        shares = np.divide(-here, steps, out=np.ones_like(here), where=crossing)
        share = shares.min(axis=1, keepdims=True)
        stopped = crossing & (shares == share)
        point[rest] = np.where(stopped, 0, here + share * steps)
        moving[rest] &= ~stopped
        rest = rest[stopped.any(axis=1)]
    return point - at
