"""Fits made by hand, so that what is written about them can be checked value by value."""

from dataclasses import replace

import numpy as np
from scipy.spatial.distance import squareform

import dcinverse as dci
from dcinverse.assessment.goodness import Comparison, Goodness
from dcinverse.base.model import Uncertainty

AWKWARD_NAMES = (
    "<script>alert(1)</script>",
    "=SUM(A1:A9)",
    "$5 or $\\frac{",
    "睡眠",
    "قلق",
    'a,"b";c',
    "{{ 7*7 }} &amp;",
    "-2+3",
    "two\nlines\x00",
    "@" + "long " * 60 + "name",
)


def made_fit(couplings, fields, *, supported=None, goodness=None, evidence=(), **changes):
    """With errors of 0.05 on couplings and 0.1 on fields, if `supported` is given.

    `evidence` is the edges' probabilities, and which pairs are absent.
    """
    n = len(fields)
    errors = 0.05 * (1 - np.eye(n)), np.full(n, 0.1)
    uncertainty = (
        None if supported is None else Uncertainty(*errors, supported, "By decree.", *evidence)
    )
    fit = dci.Fit(
        model=dci.Ising(couplings, fields),
        names=tuple(f"v{i}" for i in range(n)),
        method="pl",
        n_samples=500,
        summary="Read 500 samples: yes became +1.",
        options={"penalty": "l2"},
        details={"reason": "It was asked for.", "converged": True},
        warnings=("Mind the gap.",),
        _find_uncertainty=lambda: uncertainty,
        _find_goodness=lambda: goodness,
    )
    return replace(fit, **changes)


def three_spins(**changes):
    """a–b and b–c are supported, and a–c is not."""
    couplings = np.array([[0, 0.25, 0.02], [0.25, 0, -0.5], [0.02, -0.5, 0]])
    data = np.array([0.1, 0.2, 0.3])
    comparisons = {
        "means": Comparison(data, data + 0.01, np.full(3, 0.02)),
        "active": Comparison(np.array([0.1, 0.2, 0.3, 0.4]), np.full(4, 0.25), np.full(4, 0.01)),
    }
    settings = {
        "supported": np.abs(couplings) > 0.1,
        "goodness": Goodness(comparisons, -0.6, -0.65, 2.5, None, "By eye."),
        "names": ("a", "b", "c"),
        "source": "data/answers.csv",
    }
    return made_fit(couplings, [0.1, -0.2, 0.3], **settings | changes)


def weighed(**changes):
    """a–b and b–c are present, a–c and c–d undecided, and a–d and b–d absent."""
    couplings = squareform([0.25, 0.02, 0.001, -0.5, 0.002, -0.01])
    chances = squareform([0.93, 0.31, 0.02, 0.9999, 0.001, 0.62])
    absent = (chances < 0.1) & (chances > 0)
    settings = {"supported": chances > 0.9, "evidence": (chances, absent), "names": tuple("abcd")}
    return made_fit(couplings, np.zeros(4), **settings | changes)


def ring(n, **changes):
    couplings = 0.4 * np.roll(np.eye(n), 1, axis=1) * (n > 1)
    couplings += couplings.T
    return made_fit(couplings, np.linspace(-1, 1, n), supported=couplings != 0, **changes)
