import warnings

import networkx as nx
import numpy as np
import oracles
import pytest
from scipy.signal import lfilter

import dcinverse as dci
from dcinverse.statistics.mixing import autocorrelation_time
from dcinverse.study.protocol import chain_at_each_beta


def magnet(coupling, n=30, gauge=1):
    signs = np.resize([1, gauge], n)
    return dci.Ising(coupling / n * np.outer(signs, signs) * (1 - np.eye(n)), 0.01 * signs)


@pytest.mark.parametrize("memory", [0, 0.5, 0.9])
def test_autocorrelation_time_of_an_autoregression(memory):
    series = lfilter([1], [1, -memory], np.random.default_rng(0).normal(size=(4, 50_000)))
    assert autocorrelation_time(series) == pytest.approx((1 + memory) / (1 - memory), rel=0.1)


@pytest.mark.parametrize("gauge", [1, -1], ids=["ferromagnet", "hidden order"])
def test_frozen_chains_are_warned_of(gauge):
    with pytest.warns(dci.DcinverseWarning, match="have not mixed"):
        dci.sample(magnet(3, gauge=gauge), 10, seed=1)


def test_correlated_samples_are_warned_of():
    with pytest.warns(dci.DcinverseWarning, match=r"not independent: their autocorrelation time"):
        dci.sample(magnet(1.2), 50_000, seed=1, thin=1)


def test_chains_that_mix_raise_no_false_alarm():
    models = [oracles.model_on(nx.cycle_graph(20), seed, field=seed / 4) for seed in range(30)]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for seed, model in enumerate(models):
            dci.sample(model, 100, seed=seed)
    assert not caught


def test_a_lone_chain_stuck_in_one_state_is_found_out():
    hot, cold = (m for _, _, m in chain_at_each_beta(magnet(1), [0.5, 3], 1, 0, 5000, 10, 5000))
    assert hot.mixed
    assert cold.autocorrelation_time < 1.5
    assert not cold.mixed
