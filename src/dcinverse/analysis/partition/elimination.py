"""Exact sums over the states of a sparse model, one spin at a time."""

import heapq
from collections import defaultdict

import numpy as np

from dcinverse.base.model import Floats, Ising

_SIGNS = np.array([-1.0, 1.0])


def elimination_order(couplings: Floats, most_entries: float) -> list[int] | None:
    """Fewest neighbours first. None if the tables would hold more than `most_entries` in all."""
    if np.count_nonzero(couplings) > 2 * np.log2(most_entries) * len(couplings):
        return None
    neighbours = {spin: set(np.flatnonzero(row).tolist()) for spin, row in enumerate(couplings)}
    queue = sorted((len(around), spin) for spin, around in neighbours.items())
    order, entries = [], 0
    while queue:
        degree, spin = heapq.heappop(queue)
        if spin not in neighbours or degree != len(neighbours[spin]):
            continue
        if (entries := entries + 2 ** (degree + 1)) > most_entries:
            return None
        order.append(spin)
        around = neighbours.pop(spin)
        for other in around:
            neighbours[other] = (neighbours[other] | around) - {spin, other}
            heapq.heappush(queue, (len(neighbours[other]), other))
    return order


def eliminate(model: Ising, order: list[int]) -> tuple[float, float]:
    """ln Z and the entropy.

    A table has an axis for each spin of its scope. It holds the log of the weight summed over the
    spins that are gone, and their entropy given the scope.
    """
    couplings, fields = model.couplings[np.ix_(order, order)], model.fields[order]
    waiting: defaultdict[int, list[tuple[list[int], Floats, Floats]]] = defaultdict(list)
    log_z = entropy = 0.0
    for spin in range(model.n_spins):
        tables = [([spin], fields[spin] * _SIGNS, np.zeros(2)), *waiting.pop(spin, [])]
        for other in (spin + np.flatnonzero(couplings[spin, spin:])).tolist():
            pair = couplings[spin, other] * np.outer(_SIGNS, _SIGNS)
            tables.append(([spin, other], pair, np.zeros((2, 2))))
        scope = sorted({member for members, _, _ in tables for member in members})
        logs, entropies = np.zeros((2, *[2] * len(scope)))
        for members, table_logs, table_entropies in tables:
            shape = [2 if member in members else 1 for member in scope]
            logs += table_logs.reshape(shape)
            entropies += table_entropies.reshape(shape)
        total = np.logaddexp(logs[0], logs[1])
        logs -= total
        expected = (np.exp(logs) * (entropies - logs)).sum(axis=0)
        if len(scope) > 1:
            waiting[scope[1]].append((scope[1:], total, expected))
        else:
            log_z, entropy = log_z + float(total), entropy + float(expected)
    return log_z, entropy
