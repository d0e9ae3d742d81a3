import json
import pickle
import subprocess
import sys

import networkx as nx
import numpy as np
import oracles
import pandas as pd
import pytest
from scipy import sparse
from threadpoolctl import threadpool_info, threadpool_limits

import dcinverse as dci
from dcinverse.base.model import Samples
from dcinverse.inference import dispatch
from dcinverse.inference.closed_form.closures import density_consistency
from dcinverse.statistics.empirical import empirical_moments

SPINS = oracles.independent_samples(oracles.model_on(nx.path_graph(4)), 500)
FRAME = pd.DataFrame((SPINS + 1) // 2, columns=list("abcd"))
PATH = nx.to_numpy_array(nx.path_graph(4)) > 0


def test_a_file_a_frame_an_array_and_moments_give_the_method_s_answer(tmp_path):
    FRAME.to_csv(tmp_path / "x.csv")
    moments = empirical_moments(Samples(SPINS))
    for data in (tmp_path / "x.csv", FRAME, SPINS, moments):
        fit = dci.fit(data, "dc")
        np.testing.assert_array_equal(fit.couplings, density_consistency(moments).couplings)
        assert (fit.n_samples, fit.warnings) == (500, ())


def test_a_weight_is_a_number_of_rows():
    weights = np.arange(500) % 3
    weighted, repeated = dci.fit(SPINS, "dc", weights=weights), SPINS.repeat(weights, axis=0)
    np.testing.assert_allclose(weighted.fields, dci.fit(repeated, "dc", ordered=False).fields)
    assert weighted.n_samples == len(repeated)


def test_every_form_of_graph(tmp_path):
    (tmp_path / "named.csv").write_text("source,target,weight\na,b,1\nc,b,2\nc,d,3\n")
    (tmp_path / "from0.txt").write_text("0 1\n1 2\n2 3\n")
    (tmp_path / "from1.txt").write_text("# a path\n1 2\n2 3\n3 4\n")
    labelled = pd.DataFrame(PATH, index=FRAME.columns, columns=FRAME.columns)
    for graph in (
        PATH,
        np.triu(PATH) * 0.5,
        sparse.csr_array(PATH),
        labelled.loc[list("badc"), list("cabd")],
        [("a", "b"), ("b", "c"), ("d", "c")],
        np.array([(0, 1), (1, 2), (2, 3)]),
        nx.path_graph(4),
        nx.path_graph("abcd"),
        *tmp_path.iterdir(),
    ):
        np.testing.assert_array_equal(dci.fit(FRAME, "dc-sparse", graph=graph).couplings != 0, PATH)


@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        ("cd", {}, "no method 'cd'"),
        ("dc", {"treshold": 1}, "Did you mean 'threshold'"),
        ("pl", {"penality": "l1"}, "Did you mean 'penalty'"),
        ("dc", {"penalty": "l1"}, "'dc' takes no penalty. Use 'pl'"),
        ("dc", {"graph": PATH}, "takes no graph"),
        ("pl", {"graph": [("a", "z")]}, "no variable 'z'"),
        ("pl", {"graph": [(1, 4)]}, "from 0 to 3"),
        ("pl", {"graph": np.eye(3)}, "must be 4 × 4"),
        ("dc", {"ordered": "yes"}, "True or False"),
        ("dc", {"weights": np.ones(3)}, "each of 500 rows"),
        ("dc", {"weights": -np.ones(500)}, "not negative"),
        ("dc", {"weights": np.full(500, 1 / 500)}, "--n-samples"),
    ],
)
def test_bad_options(method, options, message):
    with pytest.raises(dci.InputError, match=message):
        dci.fit(FRAME, method, **options)


def test_a_fit_records_how_to_repeat_it_and_can_be_pickled(tmp_path):
    FRAME.to_csv(tmp_path / "x.csv")
    fit = dci.fit(tmp_path / "x.csv", "pl", drop=("a",), penalty="l2", strength=np.float32(0.25))
    again = dci.fit(fit.source, fit.method, **json.loads(json.dumps(fit.options)))
    assert again.names == ("b", "c", "d")
    np.testing.assert_array_equal(again.couplings, fit.couplings)
    copy = pickle.loads(pickle.dumps(fit))
    np.testing.assert_array_equal(copy.coupling_errors, fit.coupling_errors)


def test_warnings_are_both_emitted_and_kept():
    with pytest.warns(dci.DcinverseWarning) as caught:
        fit = dci.fit(FRAME.assign(e=1), "dc")
    assert tuple(str(warning.message) for warning in caught) == fit.warnings
    assert caught[0].filename == __file__


def test_arrays_and_text_need_no_heavy_library(tmp_path):
    FRAME.to_csv(tmp_path / "x.csv")
    script = (
        "import sys, dcinverse as dci; dci.fit(sys.argv[1], 'dc'); dci.fit([[0, 1], [1, 0]], 'mf');"
        "print(*{'pandas', 'scipy', 'h5py', 'numba'} & set(sys.modules))"
    )
    run = subprocess.run([sys.executable, "-c", script, tmp_path / "x.csv"], capture_output=True)
    assert (run.returncode, run.stdout.strip()) == (0, b"")


def test_raw_products_are_not_taken_for_a_covariance():
    with pytest.raises(dci.InputError, match=r"entry \[0, 1\] is 0.7, more than"):
        dci.fit(dci.Moments([0.8, 0.8], [[0.36, 0.7], [0.7, 0.36]]), "mf")


def test_a_small_fit_keeps_to_one_thread_and_then_gives_the_rest_back(monkeypatch):
    def threads():
        return max(pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas")

    def spy(moments):
        seen.append(threads())
        return dci.Ising([[0]], [0])

    seen = []
    monkeypatch.setattr("dcinverse.inference.closed_form.closures.density_consistency", spy)
    with threadpool_limits(2):
        dispatch.infer("dc", dci.Moments([0], [[1]]))
        assert (seen, threads()) == ([1], 2)
