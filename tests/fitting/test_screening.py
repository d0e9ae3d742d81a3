import re

import networkx as nx
import numpy as np
import oracles
import pytest

import dcinverse as dci
from dcinverse.base.model import Samples
from dcinverse.inference.registry import METHODS
from dcinverse.statistics.empirical import empirical_moments

pytestmark = pytest.mark.filterwarnings("ignore::dcinverse.DcinverseWarning")

SPINS = oracles.independent_samples(oracles.model_on(nx.path_graph(4), coupling=0.3), 400)
ONES = np.ones((400, 1), np.int8)

AWKWARD = {
    "constant": (np.hstack([ONES, SPINS, -ONES]), r"Constant.*s1, s6"),
    "duplicate": (np.hstack([SPINS, SPINS[:, [1]]]), "duplicates.*s2–s5"),
    "mirrored": (np.hstack([SPINS, -SPINS[:, [2]]]), "mirror.*s3–s5"),
    "few samples": (SPINS[:12].reshape(6, 8), "fewer samples than variables"),
    "one variable": (SPINS[:, 0], "one variable"),
}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("case", AWKWARD)
def test_awkward_data_give_a_finite_fit_or_an_error_and_either_says_why(case, method):
    data, words = AWKWARD[case]
    try:
        fit = dci.fit(data, method)
    except dci.NoPhysicalSolution as error:
        told = str(error)
    else:
        told = " ".join(fit.warnings)
        assert np.isfinite(fit.couplings).all()
        assert np.abs(fit.couplings).max() <= 3 or "concerns" in told
    assert re.search(words, told)


def test_constant_columns_leave_the_other_couplings_alone():
    data = AWKWARD["constant"][0]
    fit, plain = dci.fit(data, "pl"), dci.fit(SPINS, "pl")
    np.testing.assert_array_equal(fit.couplings, np.pad(plain.couplings, 1))
    np.testing.assert_array_equal(fit.coupling_errors, np.pad(plain.coupling_errors, 1))
    np.testing.assert_allclose(np.tanh(fit.fields[[0, -1]]), [1 - 1 / 400, 1 / 400 - 1])
    with pytest.raises(dci.InputError, match="every column is constant"):
        dci.fit(np.ones((10, 3)))


@pytest.mark.parametrize("case", ["constant", "mirrored"])
def test_moments_are_screened_like_their_samples(case):
    data = AWKWARD[case][0]
    assert dci.fit(empirical_moments(Samples(data)), "dc").warnings == dci.fit(data, "dc").warnings


def test_columns_that_differ_only_in_their_last_row_are_not_duplicates():
    spins = np.tile(SPINS[:, [0, 1, 0]], (30, 1))
    spins[-1, 2] *= -1
    (warning,) = dci.fit(spins, "dc").warnings
    assert re.search("1 huge coupling.*s1–s3", warning)


def test_duplicate_names_are_numbered():
    fit = dci.fit(SPINS, "dc", names=["a", "a", "a (2)", "b"])
    assert fit.names == ("a", "a (3)", "a (2)", "b")
    assert "Duplicate names" in fit.warnings[0]


def test_rows_in_time_order_are_noticed_but_sorted_ones_are_not():
    slow = SPINS.repeat(3, axis=0)
    assert "--ordered" in dci.fit(slow, "dc").warnings[0]
    assert dci.fit(slow, "dc", ordered=False).warnings == ()
    for order in (np.lexsort(SPINS.T), np.argsort(SPINS.sum(axis=1)), np.arange(400)):
        assert dci.fit(SPINS[order], "dc").warnings == ()
