"""Groups of variables that are more strongly linked to each other than to the rest."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from dcinverse.base.errors import InputError, listing, suggestion
from dcinverse.base.model import Booleans, Floats, Integers

# Louvain's method is random. Small networks get several tries; large ones lose their weakest edges.
_MOST_TRIES = 10
_EDGES_IN_ALL_TRIES = 3000
_MOST_EDGES = 10_000
_ROUNDING_NOISE = 1e-7


@dataclass(frozen=True, eq=False)
class Communities:
    """Variable i is in the community `labels[codes[i]]`. `modularity` is None for a user's own."""

    codes: Integers
    labels: tuple[str, ...]
    modularity: float | None = None


def find_communities(couplings: Floats, supported: Booleans | None) -> Communities:
    """By Louvain's method on |coupling|, numbered from the largest. A lone variable is its own."""
    import networkx as nx

    edges = np.abs(couplings) > _ROUNDING_NOISE if supported is None else supported
    first, second = np.nonzero(np.triu(edges, 1))
    weights = np.abs(couplings[first, second])
    if len(weights) > _MOST_EDGES:
        kept = np.sort(np.argpartition(-weights, _MOST_EDGES)[:_MOST_EDGES])
        first, second, weights = first[kept], second[kept], weights[kept]
    graph = nx.empty_graph(len(couplings))
    graph.add_weighted_edges_from(
        zip(first.tolist(), second.tolist(), weights.tolist(), strict=True)
    )
    modularity, found = 0.0, [{spin} for spin in graph]
    if weights.any():
        seeds = range(int(np.clip(_EDGES_IN_ALL_TRIES // len(weights), 1, _MOST_TRIES)))
        tries = [nx.community.louvain_communities(graph, seed=seed) for seed in seeds]
        scores = [nx.community.modularity(graph, partition) for partition in tries]
        modularity, found = max(scores), tries[int(np.argmax(scores))]
    codes = np.empty(len(couplings), np.intp)
    for code, members in enumerate(sorted(found, key=lambda group: (-len(group), min(group)))):
        codes[list(members)] = code
    return Communities(codes, tuple(str(code + 1) for code in range(len(found))), modularity)


def given_communities(given: Any, names: Sequence[str]) -> Communities:
    """From {name: label}, {label: names}, lists of names, or a label for each variable in turn."""
    assigned: dict[str, str] = {}
    known = set(names)
    for name, label in _assignments(given, names):
        if name not in known:
            raise InputError(
                f"communities: there is no variable {name!r}. {suggestion(name, names)}"
            )
        if label is None or str(label) in ("", "nan", "<NA>"):
            continue
        if assigned.setdefault(name, str(label)) != str(label):
            raise InputError(f"communities: {name!r} is in both {assigned[name]!r} and {label!r}.")
    if left_out := [name for name in names if name not in assigned]:
        raise InputError(f"communities: give one to every variable; {listing(left_out)} had none.")
    codes = {label: code for code, label in enumerate(dict.fromkeys(assigned.values()))}
    return Communities(np.array([codes[assigned[name]] for name in names]), tuple(codes))


def _assignments(given: Any, names: Sequence[str]) -> Iterable[tuple[str, Any]]:
    if not _is_many(given):
        raise InputError(
            "communities must give each variable's label, as in {'worry': 'anxiety', ...}, or "
            f"each label's variables, as in {{'anxiety': ['worry', ...]}}; not {given!r}."
        )
    keyed = isinstance(given, Mapping) or hasattr(given, "to_dict")
    items = list(given.items()) if keyed else list(enumerate(given, 1))
    if all(_is_many(value) for _, value in items):
        return [(str(name), label) for label, members in items for name in members]
    if keyed:
        return [(str(name), label) for name, label in items]
    if len(items) != len(names):
        raise InputError(f"communities has {len(items):,} labels for {len(names):,} variables.")
    return [(name, label) for name, (_, label) in zip(names, items, strict=True)]


def _is_many(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)
