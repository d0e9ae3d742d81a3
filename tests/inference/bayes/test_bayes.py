import networkx as nx
import numpy as np
import oracles
import pytest

import dcinverse as dci
from dcinverse.base.model import Samples
from dcinverse.inference.bayes.conditional import ConditionalLikelihood
from dcinverse.inference.bayes.enumerated import EnumeratedLikelihood
from dcinverse.inference.bayes.evidence import Evidence
from dcinverse.inference.bayes.prior import Prior
from dcinverse.inference.bayes.tables import pair_skews
from dcinverse.statistics.empirical import empirical_moments


@pytest.mark.parametrize("exact", [False, True])
def test_expansions_agree_with_finite_differences(exact):
    states, chances = oracles.distribution(oracles.model_on(nx.wheel_graph(5)))
    samples = Samples(states.astype(np.int8), 1e7 * chances)
    moments = empirical_moments(samples)
    likelihood = EnumeratedLikelihood(moments) if exact else ConditionalLikelihood(samples, moments)
    point, direction = np.random.default_rng(0).normal(0, 0.3, (2, *likelihood.start.shape))
    rows = np.arange(len(point))
    low, high = (likelihood.evaluate(point + t * direction, rows)[0] for t in (-1e-3, 1e-3))
    middle, slopes = likelihood.evaluate(point, rows)
    hessian = likelihood.hessian(point, rows, likelihood.expand(point, rows, None))
    np.testing.assert_allclose(np.vecdot(slopes, direction), (high - low) / 2e-3, rtol=1e-4)
    bend = np.vecdot(direction, hessian(direction)[1])
    np.testing.assert_allclose(bend, (2 * middle - high - low) / 1e-6, rtol=1e-4)


def test_a_rare_pair_has_the_skew_of_a_poisson_count():
    moments = oracles.brute_moments(dci.Ising(np.zeros((2, 2)), [-4, -4]))
    assert pair_skews(moments) == pytest.approx([4], abs=0.01)


def test_the_learnt_prior_nears_the_true_one_of_normal_numbers():
    random = np.random.default_rng(1)
    values = random.normal(0, 0.2, 40_000) + random.normal(0, 0.2, 40_000)
    posterior = Prior(25, 2).learn(Evidence.normal(values, np.full(40_000, 0.04)))
    assert np.sqrt(np.mean((posterior.mean - values / 2) ** 2)) < 0.01
    assert posterior.variance.mean() == pytest.approx(0.02, rel=0.05)


def test_skewed_evidence_agrees_with_quadrature():
    seen, expected = 9, 1.5
    evidence = Evidence(*np.array([[0.0], [4 * (seen - expected)], [16 * expected], [4]]))
    prior = Prior(100, 2)
    posterior = prior.learn(evidence, steps=0)
    grid = np.linspace(-3, 3, 6001)
    likelihood = np.exp(4 * seen * grid - expected * np.expm1(4 * grid))
    centres, variances = prior.centres[1:, None], prior.spreads[1:, None] ** 2
    normals = np.exp(-((grid - centres) ** 2) / (2 * variances)) / np.sqrt(2 * np.pi * variances)
    slab, spike = 1e-3 * likelihood * (prior.even_weights[1:] @ normals), prior.even_weights[0]
    assert posterior.mean[0] == pytest.approx(slab @ grid / (slab.sum() + spike), rel=0.04)
    # Components too narrow to be told from the spike count for less.
    positive = slab[grid > 0].sum() / (slab.sum() + spike)
    assert positive - 0.05 < prior.probabilities(evidence, np.ones(1))[0] < positive
