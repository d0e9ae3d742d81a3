"""A program that uses every name, member, argument and flag of the first release."""

import runpy
import sys
from importlib.metadata import entry_points
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import dcinverse as dci

pytestmark = pytest.mark.filterwarnings("ignore::dcinverse.DcinverseWarning")

NAMES = ["a", "b", "c", "d"]
CHAIN = [("a", "b"), ("b", "c"), ("c", "d")]
COUPLINGS = np.diag([0.5, -0.4, 0.3], 1) + np.diag([0.5, -0.4, 0.3], -1)
FIELDS = np.array([0.1, -0.2, 0.0, 0.2])
FILES = {"couplings.csv", "fields.csv", "edges.csv", "network.graphml", "model.h5", "report.html"}


@pytest.fixture(scope="module")
def model():
    return dci.Ising(couplings=COUPLINGS, fields=FIELDS)


@pytest.fixture(scope="module")
def table(model):
    spins = dci.sample(model=model, n_samples=2000, seed=1, thin=5, burn_in=100)
    assert spins.dtype == np.int8
    assert set(np.unique(spins)) == {-1, 1}
    return pd.DataFrame((spins + 1) // 2, columns=NAMES)


@pytest.fixture(autouse=True)
def _beside_the_data(table, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table.to_csv("table.csv", index=False)
    Path("pairs.txt").write_text("a b\nb c\nc d\n")


@pytest.fixture
def command(monkeypatch):
    def run(*words):
        monkeypatch.setattr(sys, "argv", ["dcinverse", *map(str, words)])
        with pytest.raises(SystemExit) as ending:
            runpy.run_module("dcinverse", run_name="__main__")
        return ending.value.code or 0

    return run


def test_names():
    errors = {"DcinverseError", "DcinverseWarning", "InputError", "NoPhysicalSolution"}
    classes = {"Fit", "Ising", "IsingEstimator", "Moments"}
    functions = {"exact_moments", "fit", "load", "marginals", "sample"}
    assert errors | classes | functions | {"__version__"} <= set(dci.__all__)
    assert isinstance(dci.__version__, str)
    assert issubclass(dci.DcinverseError, ValueError)
    assert issubclass(dci.InputError, dci.DcinverseError)
    assert issubclass(dci.NoPhysicalSolution, dci.DcinverseError)
    assert issubclass(dci.DcinverseWarning, UserWarning)
    assert entry_points(group="console_scripts", name="dcinverse")


def test_models_moments_and_marginals(model):
    exact = dci.exact_moments(model=model)
    assert (model.n_spins, exact.n_spins, exact.n_samples) == (4, 4, None)
    for method in ("dc", "bp"):  # Both are exact on a tree.
        found = dci.marginals(model=model, method=method, tolerance=1e-10, max_iterations=1000)
        assert found.converged
        assert found.iterations > 0
        assert_allclose(found.magnetizations, exact.magnetizations, atol=1e-8)
    assert dci.marginals(model, "dc", eta=0.5).eta == 0.5
    assert dci.marginals(model, "ep").covariance.shape == (4, 4)
    moments = dci.Moments(
        magnetizations=exact.magnetizations, covariance=exact.covariance, n_samples=10**6
    )
    assert_allclose(dci.fit(moments).couplings, model.couplings, atol=0.02)
    from_exact = dci.fit(exact, "dc")
    assert_allclose(from_exact.fields, model.fields, atol=0.01)
    assert from_exact.coupling_errors is from_exact.supported is from_exact.n_samples is None


CLOSED_FORMS = ["ip", "mf", "tap", "sp", "ep", "sm", "sm4", "dc"]


@pytest.mark.parametrize("method", [*CLOSED_FORMS, "pl", "ml", "dc-sparse", "pl-sparse", "auto"])
def test_methods(table, method):
    fit = dci.fit(data=table, method=method)
    assert fit.method == method
    assert_allclose(np.diag(fit.couplings, 1), np.diag(COUPLINGS, 1), atol=0.25)


def test_documented_details(table):
    assert "reason" in dci.fit(table).details
    assert {"exact", "converged"} <= set(dci.fit(table, "ml").details)
    assert "edges" in dci.fit(table, "dc-sparse").details
    assert dci.fit(table, "pl", penalty="l2", strength=0.01).details["strength"] == 0.01


def test_members_of_a_fit():
    fit = dci.fit("table.csv", ordered=False)
    assert isinstance(fit, dci.Fit)
    assert isinstance(fit.model, dci.Ising)
    assert (fit.names, fit.n_samples, fit.source) == (tuple(NAMES), 2000, "table.csv")
    assert (fit.method, fit.options["ordered"]) == ("auto", False)
    assert isinstance(fit.warnings, tuple)
    for text in (fit.summary, fit.uncertainty.basis, fit.goodness.basis):
        assert isinstance(text, str)
    assert fit.coupling_errors.shape == fit.supported.shape == (4, 4)
    assert fit.field_errors.shape == fit.fields.shape == (4,)
    assert set(fit.goodness.comparisons) >= {"means", "correlations", "triplets", "active"}
    assert fit.goodness.held_out_pseudolikelihood > fit.goodness.independent_pseudolikelihood
    assert 0 < fit.goodness.entropy_bits < 4
    assert fit.goodness.log_z > 0

    assert_allclose(fit.couplings_frame(convention="01").loc[NAMES, NAMES], 4 * fit.couplings)
    assert_allclose(fit.fields_frame(convention="pm1").loc[NAMES, "field"], fit.fields)
    assert "standard_error" in fit.fields_frame()
    edges = fit.edges_frame(convention="pm1", all_pairs=True)
    assert list(edges)[:5] == ["source", "target", "coupling", "standard_error", "supported"]
    assert len(edges) == 6
    assert "convention" in edges.attrs
    graph = fit.to_networkx(convention="pm1", all_pairs=False)
    assert graph["b"]["c"]["weight"] == -graph["b"]["c"]["coupling"] == -fit.couplings[1, 2]

    fit.save(path="one.h5")
    fit.write_results(directory="out", convention="01", all_pairs=True)
    assert {path.name for path in Path("out").iterdir()} >= FILES
    for place in ("one.h5", "out"):
        assert_array_equal(dci.load(path=place).couplings, fit.couplings)


def test_weights_and_graphs(table):
    counted = table.value_counts().reset_index()
    weighted = dci.fit(counted[NAMES], "dc", weights=counted["count"])
    assert_allclose(weighted.couplings, dci.fit(table, "dc").couplings, atol=1e-9)
    for graph in (CHAIN, [(0, 1), (1, 2), (2, 3)], nx.Graph(CHAIN), COUPLINGS != 0, "pairs.txt"):
        assert_array_equal(dci.fit(table, "dc-sparse", graph=graph).couplings != 0, COUPLINGS != 0)


def test_the_estimator(table):
    given = {"penalty": "l2", "strength": 0.01, "graph": CHAIN, "ordered": False, "missing": [9]}
    estimator = dci.IsingEstimator(method="pl", threshold=0.5, positive=None, **given)
    assert estimator.get_params(deep=True).items() >= given.items()
    assert estimator.set_params(threshold=None, positive=1) is estimator
    assert estimator.fit(X=table, y=None, sample_weight=np.ones(2000)) is estimator
    assert_array_equal(estimator.couplings_, estimator.result_.couplings)
    assert len(estimator.fields_) == estimator.n_features_in_ == 4
    assert -np.log(2) < estimator.score(X=table, y=None, sample_weight=np.ones(2000)) < -0.4
    assert estimator.sample(n_samples=7, random_state=1).shape == (7, 4)


def text(table):
    counted = table.value_counts().reset_index(name="seen").replace({"a": {0: "nö", 1: "ja"}})
    counted[NAMES[1:]] = counted[NAMES[1:]].map({0: "nö", 1: "ja"}.get)
    lines = counted.assign(e="?", f="-9").to_csv(sep=";", index=False)
    Path("data").write_text(f"1;2\n{lines}", encoding="cp1252")
    return {
        **{"format": "text", "encoding": "cp1252", "delimiter": ";", "skip_rows": 1},
        **{"header": True, "transpose": False, "columns": "a:d,e", "drop": "e", "counts": "seen"},
        **{"missing": "-9", "positive": "ja", "min_count": 2, "ordered": False},
    }


def array(table):
    with Path("data").open("wb") as file:
        np.savez(file, raster=5.0 * table.to_numpy().reshape(40, 50, 4), other=np.eye(3))
    return {"variable": "raster", "spin_axis": 2, "names": "a,b,c,d", "threshold": 2.5}


def transposed(table):
    np.savetxt("data", table.to_numpy().T, "%d")
    return {"transpose": True, "header": False, "names": "a,b,c,d", "ordered": True}


def moments(table):
    with Path("data").open("wb") as file:
        np.savez(file, means=table.mean(), covariance=table.cov(ddof=0))
    return {"n_samples": 2000, "names": "a,b,c,d"}


def flags(options):
    for name, value in options.items():
        flag = name.replace("_", "-")
        yield f"--{flag}" if value is True else f"--no-{flag}" if not value else f"--{flag}={value}"


@pytest.mark.parametrize("write", [text, array, transposed, moments])
def test_reading_options_as_keywords_and_flags(table, command, write):
    options, expected = write(table), dci.fit(table, "dc").couplings
    assert command("fit", "data", "--output", "out", "--method", "dc", *flags(options)) == 0
    for fit in (dci.fit("data", "dc", **options), dci.load("out")):
        assert fit.names == tuple(NAMES)
        assert_allclose(fit.couplings, expected, atol=1e-6)


LASSO = {"penalty": "l1", "strength": "ebic", "tolerance": 1e-5, "graph": "pairs.txt"}


@pytest.mark.parametrize(("method", "options"), [("pl", LASSO), ("ml", {"effort": 0.5})])
def test_methods_options_as_keywords_and_flags(command, method, options):
    words = ["-o", "out", "-m", method, "--convention", "01", "--all-pairs", *flags(options)]
    assert command("fit", "table.csv", *words) == 0
    expected = 4 * dci.fit("table.csv", method, **options).couplings
    assert_allclose(pd.read_csv("out/couplings.csv", index_col=0), expected, atol=1e-6)
    assert len(pd.read_csv("out/edges.csv")) == 6


def test_the_other_commands(command, capsys):
    stored = Path(__file__).with_name("model.h5")
    common = ["--seed", 1, "--thin", 2, "--burn-in", 10, "--convention", "01"]
    assert command("sample", stored, "--n-samples", 20, "--output", "long.csv", *common) == 0
    assert command("sample", stored.parent, "-n", 20, "-o", "short.csv", *common) == 0
    rows = pd.read_csv("long.csv")
    assert rows.equals(pd.read_csv("short.csv"))
    assert (tuple(rows), len(rows)) == (dci.load(stored).names, 20)
    assert set(rows.to_numpy().ravel()) == {0, 1}

    assert command("init", "new") == 0
    made = [
        "Snakefile",
        "config.yaml",
        "profiles/default/config.yaml",
        "profiles/slurm/config.yaml",
    ]
    assert all(Path("new", name).is_file() for name in made)
    assert command("--version") == command("-h") == command("fit", "--help") == 0
    assert dci.__version__ in capsys.readouterr().out
    assert command("fit", "absent.csv", "-o", "out") == 1
    assert command("fit", "table.csv", "-o", "out", "--no-such-flag") == 2
