import os
import pickle
import platform
import subprocess
import sys
import zlib

import networkx as nx
import numpy as np
import oracles
import pytest
from scipy import stats

import dcinverse as dci
from dcinverse.base.jit import kernel
from dcinverse.base.simd import load, store
from dcinverse.statistics.gibbs import _ERROR_OF_ROUGH_SURPRISE, _exp2, _rough_surprise
from dcinverse.study.protocol import chain_at_each_beta

DENSE = oracles.model_on(nx.complete_graph(7), coupling=0.3)
# Its degrees run from 0 to 5, so its neighbour lists are padded in every way.
UNEVEN = oracles.model_on(nx.disjoint_union(nx.wheel_graph(6), nx.empty_graph(1)), coupling=0.4)


def scaled(model, factor):
    return dci.Ising(factor * model.couplings, factor * model.fields)


def p_value_of_states(spins, model):
    """Pearson's test of the whole distribution."""
    _, probabilities = oracles.distribution(model)
    codes = (spins > 0) @ (1 << np.arange(model.n_spins))[::-1]
    counts = np.bincount(codes, minlength=len(probabilities))
    return stats.chisquare(counts, probabilities * len(spins)).pvalue


@pytest.mark.parametrize("model", [DENSE, UNEVEN], ids=["dense", "uneven"])
def test_states_follow_the_model_and_an_error_of_one_percent_would_show(model):
    def draw(source):
        return dci.sample(source, 3_000_000, seed=1, thin=8)

    assert p_value_of_states(draw(model), model) > 1e-3
    assert p_value_of_states(draw(scaled(model, 1.01)), model) < 1e-6


def test_moments_of_fifty_spins_are_exact_and_an_error_of_one_percent_would_show():
    model = oracles.model_on(nx.random_regular_graph(4, 50, seed=1), coupling=0.35, field=0.2)
    _, means, products = oracles.decomposed(model)
    i, j = np.array(list(products)).T

    def p_value(source):
        spins = dci.sample(source, 300_000, seed=2, thin=25)
        features = np.hstack([spins, spins[:, i] * spins[:, j]])
        gap = features.mean(axis=0) - np.concatenate([means, list(products.values())])
        hotelling = len(spins) * gap @ np.linalg.solve(np.cov(features[::3].T), gap)
        return stats.chi2.sf(hotelling, len(gap))

    assert p_value(model) > 1e-3
    assert p_value(scaled(model, 1.01)) < 1e-6


@pytest.mark.skipif(platform.machine() != "x86_64", reason="names x86 processors")
@pytest.mark.parametrize(("cpu", "features"), [("x86-64", ""), ("x86-64", "+avx2,+fma")])
def test_is_correct_without_avx512(cpu, features, tmp_path):
    script = (
        "import pickle, sys, dcinverse; model = pickle.load(sys.stdin.buffer); "
        "pickle.dump(dcinverse.sample(model, 500_000, seed=1, thin=8), sys.stdout.buffer)"
    )
    target = {
        "NUMBA_CPU_NAME": cpu,
        "NUMBA_CPU_FEATURES": features,
        "NUMBA_CACHE_DIR": str(tmp_path),
    }
    output = subprocess.check_output(
        [sys.executable, "-c", script], input=pickle.dumps(UNEVEN), env=os.environ | target
    )
    assert p_value_of_states(pickle.loads(output), UNEVEN) > 1e-3


def test_many_processes_may_fill_the_compile_cache_at_once(tmp_path):
    script = "import dcinverse as d; print(d.sample(d.Ising([[0]], [0.2]), 999, seed=1).sum())"
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}

    def start():
        return subprocess.Popen(
            [sys.executable, "-c", script], env=environment, stdout=subprocess.PIPE
        )

    answers = [int(process.communicate()[0]) for process in [start() for _ in range(4)]]
    filled = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*.nb?")}
    answers.append(int(start().communicate()[0]))
    assert set(answers) == {dci.sample(dci.Ising([[0]], [0.2]), 999, seed=1).sum()}
    assert len(filled) == 2
    assert all(path.stat().st_mtime_ns == time for path, time in filled.items())


def test_the_exponential_is_accurate():
    @kernel
    def apply(rows):
        for row in range(len(rows)):
            store(rows, row, _exp2(load(rows, row)))

    x = np.linspace(0, 64, 16 * 999, dtype=np.float32).reshape(-1, 16)
    found = x.copy()
    apply(found)
    np.testing.assert_allclose(found, np.exp2(x.astype(float)), rtol=3e-7)


def test_the_rough_logarithm_is_as_good_as_the_sampler_takes_it_to_be():
    @kernel
    def apply(rows):
        for row in range(len(rows)):
            store(rows, row, _rough_surprise(load(rows, row)))

    x = np.geomspace(2.0**-24, 2.0**32, 16 * 9999, dtype=np.float32).reshape(-1, 16)
    found = x.copy()
    apply(found)
    assert np.abs(found + np.log2(x.astype(float))).max() < 0.9 * _ERROR_OF_ROUGH_SURPRISE


def test_a_seed_gives_the_samples_that_the_release_gave():
    ring = 0.2 * nx.to_numpy_array(nx.circulant_graph(150, [1, 2, 40]))
    model = dci.Ising(ring * np.cos(np.add.outer(*[np.arange(150)] * 2)), np.sin(np.arange(150)))
    assert zlib.crc32(dci.sample(model, 64, seed=1, thin=5, burn_in=10)) == 765771783


def test_rare_flips_have_the_right_rate_and_huge_fields_do_no_harm():
    spins = dci.sample(dci.Ising(np.zeros((4, 4)), [5, -5, 1e6, -1e30]), 4_000_000, seed=1, thin=1)
    flips = (spins != [1, -1, 1, -1]).sum(axis=0)
    assert flips[:2] == pytest.approx(4e6 / (1 + np.exp(10)), rel=0.25)
    assert not flips[2:].any()


def test_a_seed_fixes_the_samples():
    first, again, other = (dci.sample(DENSE, 37, seed=seed) for seed in (1, 1, 2))
    assert (first.shape, first.dtype) == ((37, 7), np.int8)
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_each_lane_has_its_own_temperature_whatever_runs_beside_it():
    def chains(betas):
        return {b: s.spins for b, s, _ in chain_at_each_beta(DENSE, betas, 1, 0, 50_000, 8, 100)}

    many = chains([k / 20 for k in range(1, 21)])
    assert np.array_equal(chains([0.9])[0.9], many[0.9])
    for beta in (0.3, 0.9):
        assert p_value_of_states(many[beta], scaled(DENSE, beta)) > 1e-3


@pytest.mark.parametrize(
    "bad", [{"n_samples": 0}, {"n_samples": 2.5}, {"thin": 0}, {"burn_in": -1}, {"seed": "a"}]
)
def test_bad_arguments_are_named(bad):
    with pytest.raises(dci.InputError, match=next(iter(bad))):
        dci.sample(DENSE, **({"n_samples": 5} | bad))
