import networkx as nx
import numpy as np
import pytest
from scipy import stats

from dcinverse.study.ensembles import random_model

ONE = {"kind": "constant", "scale": 1}


def graph(instance=0, **spec):
    return nx.from_numpy_array(random_model(spec, ONE, ONE, 1, instance).couplings)


def degrees(network):
    return {degree for _, degree in network.degree}


@pytest.mark.parametrize("periodic", [True, False])
def test_square_lattice(periodic):
    expected = nx.grid_2d_graph(4, 4, periodic=periodic)
    assert nx.is_isomorphic(graph(kind="square", side=4, periodic=periodic), expected)


def test_triangular_lattice():
    torus = graph(kind="triangular", side=5)
    assert degrees(torus) == {6}
    assert set(nx.triangles(torus).values()) == {6}
    assert graph(kind="triangular", side=4, periodic=False).number_of_edges() == 12 + 12 + 9


def test_dilution_keeps_that_share_of_the_lattice():
    first, second = (graph(k, kind="square", side=4, keep=0.7) for k in range(2))
    assert first.number_of_edges() == second.number_of_edges() == 22
    assert set(second.edges) != set(first.edges) < set(graph(kind="square", side=4).edges)


def test_random_graphs():
    assert degrees(graph(kind="complete", n=7)) == {6}
    assert degrees(graph(kind="random_regular", n=20, degree=4)) == {4}
    assert nx.is_tree(graph(kind="tree", n=30))
    scale_free = graph(kind="barabasi_albert", n=200, k=2)
    assert scale_free.number_of_edges() == 2 * 198
    assert max(degrees(scale_free)) > 15
    edges = [graph(k, kind="erdos_renyi", n=20, degree=3).number_of_edges() for k in range(200)]
    assert np.mean(edges) == pytest.approx(30, abs=1.2)


@pytest.mark.parametrize(
    ("kind", "law"),
    [
        ("normal", stats.norm(0, 2)),
        ("uniform", stats.uniform(0, 2)),
        ("student_t", stats.t(3, 0, 2)),
    ],
)
def test_couplings_follow_their_law(kind, law):
    model = random_model({"kind": "complete", "n": 80}, {"kind": kind, "scale": 2}, ONE, 1, 0)
    assert stats.kstest(model.couplings[np.triu_indices(80, 1)], law.cdf).pvalue > 0.01


def test_other_fields_leave_the_couplings_alone():
    tree, binary = {"kind": "tree", "n": 30}, {"kind": "binary", "scale": 0.5}
    first, second = (random_model(tree, binary, fields, 1, 0) for fields in (ONE, binary))
    assert np.array_equal(first.couplings, second.couplings)
    assert set(second.fields) == {-0.5, 0.5}
