import io
import pickle
import warnings
from dataclasses import replace

import fits
import matplotlib as mpl
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from oracles import brute_moments, distribution, independent_samples, model_on
from scipy.special import expit

import dcinverse as dci
from dcinverse.output.plots.pictures import PICTURES

pytestmark = pytest.mark.filterwarnings("ignore::dcinverse.DcinverseWarning")

NAMES = list("abcdef")
MODEL = dci.Ising(
    0.2 * nx.to_numpy_array(nx.barbell_graph(3, 0)) * np.add.outer(*[np.arange(6) / 5 + 0.2] * 2),
    np.full(6, -0.1),
)
SPINS = independent_samples(MODEL, 3000)
ANSWERS = pd.DataFrame(np.where(SPINS > 0, "yes", "no"), columns=NAMES)


@pytest.fixture(scope="module")
def fit():
    return dci.fit(ANSWERS, "ml")


@pytest.fixture(scope="module")
def loaded(fit, tmp_path_factory):
    folder = tmp_path_factory.mktemp("fit")
    fit.write_results(folder)
    return dci.load(folder), folder


def test_centrality_is_in_zero_one_weights_and_is_kept(fit, loaded):
    table, weights = fit.centrality(), fit.couplings_frame(convention="01")
    np.testing.assert_allclose(table.strength, weights.abs().sum())
    np.testing.assert_allclose(
        table.bridge_expected_influence[:3], weights.iloc[:3, 3:].sum(axis=1)
    )
    np.testing.assert_allclose(
        fit.centrality(convention="pm1").strength_low, table.strength_low / 4
    )
    assert table.community.tolist() == [1, 1, 1, 2, 2, 2]
    pd.testing.assert_frame_equal(loaded[0].centrality(), table)
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(fit)).centrality(), table)
    written = pd.read_csv(loaded[1] / "nodes.csv", index_col="name")
    np.testing.assert_allclose(written[table.columns], table)


def test_predictability_is_near_the_models_own(fit):
    states, p = distribution(MODEL)
    wrong = p @ ((states @ MODEL.couplings + MODEL.fields > 0) != (states > 0))
    truth, table = 1 - wrong / ((1 - np.abs(p @ states)) / 2), fit.centrality()
    assert ((table.predictability_low < truth) & (truth < table.predictability_high)).sum() >= 5
    assert (table.predictability_high - table.predictability_low).max() < 0.15


def test_overfitting_does_not_pass_for_predictability():
    noise = np.random.default_rng(0).integers(2, size=(200, 30))
    noise[:, 0] = 1
    found = dci.fit(noise, "pl").centrality().predictability
    assert found.iloc[0] == 0
    assert found.mean() < 0.03


def test_a_users_communities_reach_every_output(fit, tmp_path):
    (tmp_path / "scales.csv").write_text("item;scale\na;x\nb;y\nc;y\nd;y\ne;y\nf;y\n")
    table = fit.centrality(tmp_path / "scales.csv")
    assert table.bridge_strength["a"] == pytest.approx(table.strength["a"])
    fit.write_results(tmp_path, communities=tmp_path / "scales.csv")
    assert dci.load(tmp_path).communities().tolist() == list("xyyyyy")
    pd.testing.assert_frame_equal(fit.centrality(tmp_path / "nodes.csv"), table)
    assert "The communities were given" in (tmp_path / "report.html").read_text(encoding="utf-8")
    axes = fit.plot(ax=Figure().subplots(), communities=table.community)
    assert len({patch.get_facecolor() for patch in axes.patches}) == 2
    assert [text.get_text() for text in axes.get_legend().get_texts()] == ["x", "y"]


def test_the_published_communities(public_data):
    found = dci.fit(public_data("ability.csv")).communities()
    for kind in ("rotate", "reason"):
        items = found.index[found.index.str.startswith(kind)]
        assert found.index[found == found[items[0]]].equals(items)


def test_stability_is_high_for_clear_data_and_nil_for_noise():
    assert dci.fit(ANSWERS, "dc").stability(refits=8).coefficient > 0.6
    noise = np.random.default_rng(0).integers(2, size=(300, 8))
    found = dci.fit(noise, "dc").stability(refits=20)
    assert found.coefficient < 0.3
    assert (
        found.plot(Figure().subplots()).lines[0].get_ydata().tolist()
        == found.frame()["mean"][:10].tolist()
    )


def test_new_rows_are_coded_as_the_fitted_ones(fit, loaded):
    new = ANSWERS[10:14][NAMES[::-1]].assign(other=5)
    expected = expit(2 * (SPINS[10:14] @ fit.couplings + fit.fields))
    for one in (fit, loaded[0]):
        found = one.predict(new)
        np.testing.assert_allclose(found, expected)
        assert (found.index.tolist(), found.columns.tolist()) == ([10, 11, 12, 13], NAMES)
    for row in (new.iloc[0], new.iloc[0].to_dict(), SPINS[10], SPINS[10:11]):
        np.testing.assert_allclose(fit.predict(row), expected[:1])
    np.testing.assert_allclose(fit.predict()[10:14], expected)


def test_a_misspelt_name_does_not_pass_for_a_missing_value(fit):
    with pytest.warns(dci.DcinverseWarning, match="have bb, which the fit does not know"):
        fit.predict({"a": "yes", "bb": "no"})


def test_a_value_that_is_not_given_is_predicted(fit):
    states, p = distribution(fit.model)
    given = p * (states[:, 0] > 0)
    found = fit.predict({"a": "yes"}).iloc[0]
    np.testing.assert_allclose(found[1:], given @ (states[:, 1:] > 0) / given.sum())
    assert fit.log_likelihood({"a": "yes"})[0] == pytest.approx(np.log(given.sum()))


def test_the_mean_log_likelihood_of_maximum_likelihood_is_minus_its_entropy(fit):
    assert fit.log_likelihood().mean() == pytest.approx(-dci.log_partition(fit).entropy, abs=1e-5)


def test_a_fit_to_moments_takes_rows_of_zeros_and_ones():
    fit = dci.fit(brute_moments(MODEL), "ml")
    states, p = distribution(MODEL)
    np.testing.assert_allclose(fit.log_likelihood((states + 1) // 2), np.log(p), atol=1e-4)
    assert fit.centrality().columns.tolist()[:3] == ["community", "strength", "expected_influence"]
    assert fit.interventions().columns.tolist() == ["lowered", "raised"]


def test_the_published_landscape(public_data):
    fit = dci.fit(public_data("testdata_1.dat"), "ml", transpose=True)
    found = dci.landscape(fit.model)
    minima = found.minima_frame().sort_index()
    assert minima.basin_size.to_dict() == {1: 50, 32: 9, 97: 11, 128: 58}
    np.testing.assert_allclose(minima.energy, [-2.7445, -1.9652, -2.1851, -2.8204], atol=1e-4)
    merges = found.barriers_frame().set_index(["source", "target"]).merge_energy
    pairs = [(1, 97), (32, 128), (1, 128)]
    np.testing.assert_allclose(merges[pairs], [-1.5871, -1.5235, -1.4270], atol=1e-4)
    assert fit.multi_information().share == pytest.approx(0.9045, abs=1e-4)


def test_the_disconnectivity_graph_joins_minima_where_they_merge():
    found = dci.landscape(model_on(nx.complete_graph(8), coupling=1))
    axes = found.plot(Figure().subplots())
    np.testing.assert_allclose(axes.collections[0].get_offsets()[:, 1], found.energies)
    heights = {round(line.get_ydata()[1], 9) for line in axes.lines[:-1]}
    assert heights == set(found.barriers_frame().merge_energy.round(9))


def test_few_rows_for_the_patterns_are_warned_of():
    with pytest.warns(dci.DcinverseWarning, match="too few to count"):
        dci.fit(ANSWERS[:80], "dc").multi_information()


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda fit: fit.stability(), "saved fit does not hold"),
        (lambda fit: fit.predict(), "has no rows"),
        (lambda fit: fit.predict({"a": "maybe"}), "holds maybe"),
        (lambda fit: fit.predict({"z": "yes"}), "absent"),
        (lambda fit: fit.effects_frame(), "no covariates"),
        (lambda fit: fit.interventions(-1), "amount must be"),
        (lambda fit: fit.plot("netwrok"), "Did you mean 'network'"),
        (lambda fit: fit.plot(ax=3), "axes"),
        (lambda fit: fit.centrality("nowhere.csv"), "nowhere.csv: .* cannot be read"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_requests(loaded, ask, message):
    with pytest.raises(dci.InputError, match=message):
        ask(loaded[0])


@pytest.mark.parametrize("kind", sorted({*PICTURES, "interventions"} - {"effects"}))
def test_every_picture_takes_any_names(fit, kind):
    awkward = replace(fit, names=fits.AWKWARD_NAMES[:6])
    axes = Figure().subplots()
    with warnings.catch_warnings(action="error"):
        # The oldest Matplotlib calls pyparsing by names that it has since changed.
        warnings.filterwarnings("ignore", r"'\w+' (argument is )?deprecated", DeprecationWarning)
        assert awkward.plot(kind, axes, communities=fits.AWKWARD_NAMES[2:4] * 3) is axes
        axes.figure.savefig(io.BytesIO(), dpi=30)
    assert axes.collections or axes.lines


def test_the_picture_of_centrality_shows_the_table(fit):
    mpl.use("agg")
    axes = fit.plot("centrality")
    table = fit.centrality().loc[[label.get_text() for label in axes.get_yticklabels()]]
    bars, dots = axes.collections
    np.testing.assert_allclose(dots.get_offsets()[:, 0], table.strength)
    np.testing.assert_allclose(
        np.array(bars.get_segments())[..., 0], table[["strength_low", "strength_high"]]
    )
    assert table.strength.is_monotonic_decreasing


def test_a_notebook_shows_the_strongest_edges_as_text():
    page = fits.three_spins(names=("<i>", "b", "c"))._repr_html_()
    assert "2 supported edges" in page
    assert page.index("−0.500") < page.index("&lt;i&gt;") < page.index("Mind the gap.")


def test_an_edge_that_is_only_age_goes_once_age_is_given():
    random, names = np.random.default_rng(0), list("abc")
    age = random.uniform(20, 70, 2000)
    log_odds = np.outer(age - 45, [0.08, -0.08, 0])
    table = pd.DataFrame(random.random((2000, 3)) < expit(log_odds), columns=names).assign(age=age)
    assert dci.fit(table, drop="age").supported[0, 1]
    fit = dci.fit(table, covariates="age")
    assert not fit.supported.any()
    effects = fit.effects_frame(convention="01").set_index("name").loc[names]
    assert (np.abs(effects.effect - [0.08, -0.08, 0]) < 3 * effects.standard_error).all()
    assert effects.standard_error.max() < 0.01
    np.testing.assert_allclose(fit.predict(table), expit(log_odds), atol=0.06)
    truth = np.log(expit(np.where(table[names], log_odds, -log_odds))).sum(axis=1)
    assert fit.log_likelihood(table).mean() == pytest.approx(truth.mean(), abs=0.005)
    assert len(fit.plot("effects", Figure().subplots()).get_yticklabels()) == 3
    with pytest.raises(dci.InputError, match="same in every row"):
        dci.fit(table.assign(age=40), covariates="age")


@pytest.mark.filterwarnings("ignore:Missing constructor")
def test_the_published_covariate_against_logistic_regressions(public_data):
    import rdata
    from sklearn.linear_model import LogisticRegression

    path, covariate = public_data("Bird.parasites.rda"), "scale.prop.zos"
    table = rdata.read_rda(path)["Bird.parasites"].rename(columns=str)
    effects = dci.fit(path, covariates=covariate).effects_frame(convention="01")
    assert len(effects) == 4
    for row in effects.itertuples():
        peer = LogisticRegression(C=1e6).fit(table.drop(columns=row.name), table[row.name])
        assert row.effect == pytest.approx(peer.coef_[0, -1], abs=1.5 * row.standard_error)
