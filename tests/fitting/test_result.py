import subprocess
import sys

import fits
import networkx as nx
import numpy as np
import oracles
import pytest

import dcinverse as dci
from dcinverse.output import tables


def test_both_conventions_give_the_same_distribution():
    model = oracles.model_on(nx.complete_graph(4))
    fit = fits.made_fit(model.couplings, model.fields)
    states, expected = oracles.distribution(model)
    x = (states + 1) // 2
    w = fit.couplings_frame(convention="01").to_numpy()
    tau = fit.fields_frame(convention="01")["field"].to_numpy()
    weights = np.exp((x @ np.triu(w) * x).sum(axis=1) + x @ tau)
    np.testing.assert_allclose(weights / weights.sum(), expected)


def test_errors_are_converted_where_they_can_be_and_left_out_where_not():
    fit = fits.three_spins()
    assert fit.edges_frame(convention="01")["standard_error"].tolist() == [0.2, 0.2]
    assert fit.fields_frame().loc["b"].tolist() == [-0.2, 0.1]
    assert list(fit.fields_frame(convention="01")) == ["field"]


@pytest.mark.parametrize("table", ["couplings_frame", "fields_frame", "edges_frame"])
def test_every_frame_shows_its_convention(table):
    frame = getattr(fits.three_spins(), table)
    assert "s = -1/+1" in repr(frame())
    assert frame(convention="01").attrs["convention"] == "x = 0/1"
    with pytest.raises(dci.InputError, match="pm1, 01"):
        frame(convention="spin")


def test_edges_are_the_supported_pairs_strongest_first():
    fit = fits.three_spins()
    assert fit.edges_frame().to_numpy().tolist() == [
        ["b", "c", -0.5, 0.05, True],
        ["a", "b", 0.25, 0.05, True],
    ]
    assert fit.edges_frame(all_pairs=True).iloc[2].tolist() == ["a", "c", 0.02, 0.05, False]


def test_a_table_of_no_edges_can_still_be_filtered():
    edges = fits.ring(1).edges_frame()
    assert edges[edges["supported"]].shape == (0, 5)


def test_without_errors_the_strongest_couplings_are_the_edges(monkeypatch):
    fit = fits.three_spins(supported=None)
    assert fit.coupling_errors is fit.field_errors is fit.supported is None
    assert fit.edges_frame()["coupling"].tolist() == [-0.5, 0.25, 0.02]
    monkeypatch.setattr(tables, "MAX_UNJUDGED_EDGES", 2)
    assert fit.edges_frame()["coupling"].tolist() == [-0.5, 0.25]


def test_the_graph_has_signed_couplings_and_positive_weights():
    graph = fits.three_spins().to_networkx(convention="01")
    assert graph.graph["convention"] == "x = 0/1"
    assert list(graph.edges) == [("a", "b"), ("b", "c")]
    assert (graph["b"]["c"]["coupling"], graph["b"]["c"]["weight"]) == (-2, 2)
    assert graph.nodes["a"]["field"] == pytest.approx(0.2 - 0.54)


def test_slow_work_waits_until_it_is_wanted_and_is_done_once():
    calls = []
    fit = fits.three_spins(_find_uncertainty=lambda: calls.append(1))
    assert "3 variables to 500 samples" in repr(fit)
    assert "Mind the gap." in repr(fit)
    assert fit.couplings_frame().loc["a", "b"] == 0.25
    assert not calls
    assert fit.supported is fit.field_errors is None
    assert calls == [1]


def test_tables_do_not_wait_for_the_goodness_of_fit():
    fit = fits.three_spins(_find_goodness=lambda: pytest.fail("not wanted"))
    assert (len(fit.fields_frame()), len(fit.edges_frame()), len(fit.to_networkx())) == (3, 2, 3)


def test_a_fit_and_its_estimator_load_no_heavy_library():
    heavy = {"h5py", "jinja2", "matplotlib", "networkx", "pandas", "sklearn"}
    code = f"import sys, dcinverse as d; d.Fit, d.IsingEstimator; print({heavy} & {{*sys.modules}})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
