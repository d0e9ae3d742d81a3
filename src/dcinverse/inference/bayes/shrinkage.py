"""Shrink a DC estimate under the learnt priors, one parameter at a time."""

from dataclasses import replace

import numpy as np

from dcinverse.base.model import Floats, Ising, Moments
from dcinverse.inference.algebra import symmetric_inverse
from dcinverse.inference.bayes.beliefs import Beliefs, symmetric
from dcinverse.inference.bayes.evidence import Evidence
from dcinverse.inference.bayes.prior import COUPLING_RANGE, FIELD_RANGE, Prior
from dcinverse.inference.bayes.tables import pair_tables
from dcinverse.inference.closed_form.dc_sparse import select_covariance
from dcinverse.statistics.empirical import with_pseudocount


def shrink_density_consistency(model: Ising, moments: Moments, n_samples: float) -> Beliefs:
    """Pairs off the model's graph are judged by the correlation that the graph leaves over."""
    moments = with_pseudocount(moments)
    m, covariance = moments.magnetizations, moments.covariance
    scale = np.sqrt(np.outer(covariance.diagonal(), covariance.diagonal()))
    graph = model.couplings != 0
    explained = scale * select_covariance(covariance / scale, graph)[0]
    precision = symmetric_inverse(explained)
    leftover = precision @ (covariance - explained) @ precision

    i, j = np.triu_indices(len(m), 1)
    edges = graph[i, j]
    counts = n_samples * pair_tables(m[i], m[j], covariance[i, j]) + 0.25
    curvature = np.where(
        edges, 16 / (1 / counts).sum(axis=0), n_samples / (precision[i, i] * precision[j, j])
    )
    slope, skew = np.where(edges, 0, [curvature * leftover[i, j], 4 * m[i] * m[j]])
    evidence = Evidence(model.couplings[i, j], slope, curvature, skew)
    return _shrunk(model, evidence, m, precision.diagonal(), n_samples)


def _shrunk(
    model: Ising, evidence: Evidence, m: Floats, precisions: Floats, n_samples: float
) -> Beliefs:
    """The fields take up the mean pull that the couplings lose, and share in their errors."""
    prior = Prior(n_samples, COUPLING_RANGE)
    couplings = prior.learn(evidence)
    shifted = model.fields + (model.couplings - symmetric(couplings.mean)) @ m
    fields = Prior(n_samples, FIELD_RANGE).learn(Evidence.normal(shifted, precisions / n_samples))
    spreads = np.where(evidence.point == 0, couplings.variance, couplings.error**2)
    errors = np.sqrt(fields.error**2 + symmetric(spreads) @ m**2)
    return Beliefs(couplings, replace(fields, error=errors), prior, evidence)
