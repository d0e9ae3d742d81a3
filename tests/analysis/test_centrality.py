from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from oracles import independent_samples, model_on

import dcinverse as dci
from dcinverse.analysis.centrality import centrality
from dcinverse.analysis.communities import find_communities, given_communities
from dcinverse.analysis.stability import DROPPED, case_dropping

NAMES = ("a", "b", "c")


def test_the_sums_are_weighted_degrees():
    couplings, codes = model_on(nx.complete_graph(300)).couplings, np.arange(300) % 3
    whole = nx.from_numpy_array(couplings)
    bridges = whole.edge_subgraph((i, j) for i, j in whole.edges if codes[i] != codes[j])
    found = centrality(couplings, codes)
    for prefix, graph in (("", whole), ("bridge_", bridges)):
        weights = [[edge["weight"] for edge in graph[i].values()] for i in range(300)]
        assert found[f"{prefix}strength"].values == pytest.approx(np.abs(weights).sum(axis=1))
        assert found[f"{prefix}expected_influence"].values == pytest.approx(np.sum(weights, axis=1))
    assert found["strength"].low is None


@pytest.mark.parametrize("method", ["pl", "auto"])
def test_intervals_hold_the_truth_and_are_not_vast(method):
    model, codes = model_on(nx.gnm_random_graph(10, 14, seed=0), coupling=0.25), np.arange(10) % 2
    truth, held, gaps, reaches = centrality(model.couplings, codes), [], [], []
    for seed in range(12):
        fit = dci.fit(independent_samples(model, 800, seed), method)
        # Without predictability, which takes refits.
        table = replace(fit, _training=None).centrality(codes, convention="pm1")
        for name, true in truth.items():
            low, value, high = (table[name + end] for end in ("_low", "", "_high"))
            held.append((low <= true.values) & (true.values <= high))
            gaps.append(value - true.values)
            reaches.append((high - low) / 2)
    assert np.reshape(held, (12, 4, 10)).mean(axis=(0, 2)).min() > 0.88
    assert np.mean(reaches) < 4 * np.sqrt(np.mean(np.square(gaps)))


def test_communities_follow_the_edges_whatever_their_sign():
    graph = nx.disjoint_union_all([nx.complete_graph(n) for n in (3, 1, 5)])
    graph.add_edge(0, 4, weight=0.1)
    signs = np.where(np.arange(9) % 2, -1, 1)
    found = find_communities(nx.to_numpy_array(graph) * np.outer(signs, signs), None)
    assert found.codes.tolist() == [1, 1, 1, 2, 0, 0, 0, 0, 0]
    assert find_communities(np.zeros((2, 2)), None).codes.tolist() == [0, 1]


@pytest.mark.parametrize(
    "given",
    [{"a": "x", "c": "x", "b": 2}, {"x": ["c", "a"], 2: {"b"}}, [["a", "c"], ["b"]], ["x", 2, "x"]],
)
def test_ways_to_give_communities(given):
    found = given_communities(given, NAMES)
    assert (found.codes.tolist(), found.labels[1]) == ([0, 1, 0], "2")


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"a": 1, "b": 1, "d": 2}, "no variable 'd'"),
        ({"a": 1, "b": None}, "b, c had none"),
        ([["a", "b"], ["b", "c"]], "'b' is in both"),
        ([1, 2], "2 labels for 3 variables"),
        (3, "must give"),
    ],
)
def test_bad_communities(given, message):
    with pytest.raises(dci.InputError, match=message):
        given_communities(given, NAMES)


def test_the_coefficient_is_the_last_share_before_the_order_is_lost():
    couplings = model_on(nx.complete_graph(30)).couplings

    def refit(dropped, random):
        if dropped > 0.7:
            raise dci.NoPhysicalSolution
        order = random.permutation(30) if dropped > 0.4 else np.arange(30)
        return couplings[np.ix_(order, order)]

    found = case_dropping(couplings, np.zeros(30, int), refit, 3, 0)
    assert found.coefficients["strength"] == DROPPED[DROPPED <= 0.4].max()
    assert found.coefficients["bridge_strength"] == 0
    assert not found.correlations["strength"][-1].any()


def test_the_deciding_share_gets_every_refit_and_the_others_few():
    couplings = model_on(nx.complete_graph(30)).couplings

    def refit(dropped, random):
        lost = random.random() < (0.2 if dropped > 0.5 else 0)
        return -couplings if lost else couplings

    found = case_dropping(couplings, np.arange(30) % 2, refit, 100, 0)
    made = np.isfinite(found.correlations["expected_influence"]).sum(axis=1)
    assert found.coefficients["expected_influence"] == DROPPED[5]
    assert found.coefficients["strength"] == DROPPED[9]
    assert (made[5], made[9], made[:5].max()) == (100, 100, 5)
