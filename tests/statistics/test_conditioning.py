import networkx as nx
import numpy as np
import pytest
from fits import three_spins
from oracles import distribution, model_on

import dcinverse as dci


def test_samples_follow_the_conditional_distribution():
    model = model_on(nx.complete_graph(5))
    spins = dci.sample(model, 40_000, seed=1, thin=5, given={1: 1, 3: 0})
    states, p = distribution(model)
    p = p * (states[:, 1] == 1) * (states[:, 3] == -1)
    assert spins.dtype == np.int8
    assert (spins[:, [1, 3]] == [1, -1]).all()
    assert spins.T @ spins.astype(float) / len(spins) == pytest.approx(
        states.T * p @ states / p.sum(), abs=0.02
    )


def test_a_fit_lends_its_names():
    fit = three_spins()
    by_name = dci.sample(fit, 20, seed=1, given={"c": True})
    assert (by_name == dci.sample(fit.model, 20, seed=1, given={2: 1})).all()
    assert dci.sample(fit, 2, given={"a": 1, "b": -1, "c": 1}).tolist() == [[1, -1, 1]] * 2


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"d": 1}, "no variable 'd'"),
        ({3: 1}, "from 0 to 2"),
        ({-1: 1}, "from 0 to 2"),
        ({"a": 2}, "not at 2"),
        ({"a": "yes"}, "not at 'yes'"),
        ({"a": 1, 0: -1}, "twice"),
        (["a"], "must map"),
    ],
)
def test_bad_requests(given, message):
    with pytest.raises(dci.InputError, match=message):
        dci.sample(three_spins(), 5, given=given)


def test_a_bare_model_has_no_names():
    with pytest.raises(dci.InputError, match="Give the fit"):
        dci.sample(three_spins().model, 5, given={"a": 1})
