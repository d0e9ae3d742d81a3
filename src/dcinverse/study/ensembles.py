"""Random models: a graph, and distributions of couplings and fields, as a config names them."""

from collections.abc import Callable, Mapping
from typing import Any

import networkx as nx
import numpy as np
from numpy.random import Generator

from dcinverse.base.model import Floats, Ising
from dcinverse.study.seeds import stream

Spec = Mapping[str, Any]


def random_model(graph: Spec, couplings: Spec, fields: Spec, seed: int, instance: int) -> Ising:
    """One instance at β = 1. Each of its three parts has a random stream of its own."""

    def draw(kinds: Mapping[str, Callable[..., Any]], spec: Spec, stage: str, *size: int) -> Any:
        settings = {key: value for key, value in spec.items() if key != "kind"}
        random = np.random.default_rng(stream(seed, instance, stage))
        return kinds[spec["kind"]](random, *size, **settings)

    network = draw(GRAPHS, graph, "graph")
    n = network.number_of_nodes()
    i, j = np.nonzero(np.triu(nx.to_numpy_array(network, nodelist=range(n))))
    matrix = np.zeros((n, n))
    matrix[i, j] = matrix[j, i] = draw(DISTRIBUTIONS, couplings, "couplings", len(i))
    return Ising(matrix, draw(DISTRIBUTIONS, fields, "fields", n))


def _lattice(steps: list[tuple[int, int]]) -> Callable[..., nx.Graph]:
    """A side × side grid on which each site links to the sites `steps` away."""

    def build(random: Generator, side: int, periodic: bool = True, keep: float = 1) -> nx.Graph:
        edges = [
            (x * side + y, (x + dx) % side * side + (y + dy) % side)
            for x, y in np.ndindex(side, side)
            for dx, dy in steps
            if periodic or max(x + dx, y + dy) < side
        ]
        kept = random.permutation(len(edges))[: round(keep * len(edges))]
        return _from_edges(random, side * side, [edges[k] for k in kept])

    return build


def _from_edges(random: Generator, n: int, edges: list[tuple[int, int]]) -> nx.Graph:
    graph = nx.empty_graph(n)
    graph.add_edges_from(edges)
    return graph


GRAPHS: dict[str, Callable[..., nx.Graph]] = {
    "complete": lambda random, n: nx.complete_graph(n),
    "erdos_renyi": lambda random, n, degree: nx.gnp_random_graph(n, degree / (n - 1), random),
    "random_regular": lambda random, n, degree: nx.random_regular_graph(degree, n, random),
    "barabasi_albert": lambda random, n, k: nx.barabasi_albert_graph(n, k, random),
    "tree": lambda random, n: nx.random_labeled_tree(n, seed=random),
    "square": _lattice([(0, 1), (1, 0)]),
    "triangular": _lattice([(0, 1), (1, 0), (1, 1)]),
    "edge_list": _from_edges,
}

DISTRIBUTIONS: dict[str, Callable[..., Floats]] = {
    "normal": lambda random, size, scale: scale * random.standard_normal(size),
    "uniform": lambda random, size, scale: scale * random.random(size),
    "binary": lambda random, size, scale: scale * random.choice([-1.0, 1.0], size),
    "constant": lambda random, size, scale: np.full(size, float(scale)),
    "student_t": lambda random, size, scale: scale * random.standard_t(3, size),
}
