"""What a fit makes of clusters, survey weights, covariates and a chosen share of false edges."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit
from sklearn.linear_model import LogisticRegression
from typer.testing import CliRunner

import dcinverse as dci
from dcinverse.cli.commands import app
from dcinverse.fitting import preparation

N = 8
CHAIN = np.diag(np.full(N - 1, 0.3), 1)
MODEL = dci.Ising(CHAIN + CHAIN.T, np.linspace(-0.3, 0.3, N))
PAIRS = np.triu_indices(N, 1)


def people(count, seed=0):
    return dci.sample(MODEL, count, seed=seed, thin=10)


@pytest.mark.parametrize("method", ["auto", "pl", "ml", "dc"])
def test_a_person_repeated_in_a_cluster_counts_once(method):
    spins = people(300)
    once = dci.fit(spins, method)
    repeated = dci.fit(np.repeat(spins, 6, axis=0), method, cluster=np.repeat(np.arange(300), 6))
    ratios = repeated.coupling_errors[PAIRS] / once.coupling_errors[PAIRS]
    assert np.median(ratios) == pytest.approx(1, abs=0.12)
    assert repeated.couplings == pytest.approx(once.couplings, abs=0.02)


def test_an_id_that_repeats_is_pointed_out():
    frame = pd.DataFrame(np.repeat(people(60), 4, axis=0), columns=list("abcdefgh"))
    frame.insert(0, "person", [f"P{row // 4}" for row in range(240)])
    with pytest.warns(dci.DcinverseWarning) as caught:
        dci.fit(frame)
    assert any("person" in str(one.message) and "cluster" in str(one.message) for one in caught)
    assert "60 clusters" in dci.fit(frame, cluster="person").uncertainty.basis


@pytest.mark.parametrize("method", ["auto", "pl"])
def test_sampling_weights_undo_a_selection_whatever_their_scale(method):
    spins = people(12_000)
    chances = np.where(spins[:, 0] == spins[:, -1], 0.6, 0.1)
    kept = np.random.default_rng(0).random(len(spins)) < chances
    naive = dci.fit(spins[kept], method)
    fit, scaled = (
        dci.fit(spins[kept], method, sampling_weights=scale / chances[kept]) for scale in (1, 1000)
    )
    assert naive.couplings[0, -1] > 0.7
    assert abs(fit.couplings[0, -1]) < 2.5 * fit.coupling_errors[0, -1]
    assert scaled.coupling_errors == pytest.approx(fit.coupling_errors, rel=1e-3)
    # Kish's effective size, which unequal weights make smaller than the number of rows.
    size = (1 / chances[kept]).sum() ** 2 / (chances[kept] ** -2).sum()
    even = dci.fit(people(round(size), seed=1), method)
    ratios = fit.coupling_errors[PAIRS] / even.coupling_errors[PAIRS]
    assert np.median(ratios) == pytest.approx(1, abs=0.15)


@pytest.mark.filterwarnings("ignore:The fit has")
def test_a_sampling_weight_that_swamps_the_rest_is_pointed_out():
    with pytest.warns(dci.DcinverseWarning, match="200 samples tell as little as 2 would"):
        dci.fit(people(200), "dc", sampling_weights=np.r_[1e5, 1e5, np.ones(198)])


@pytest.mark.filterwarnings("ignore:With only one variable")
@pytest.mark.parametrize("n_spins", [1, 4])
def test_an_edge_that_is_only_age_disappears(n_spins):
    random = np.random.default_rng(1)
    age = random.normal(50, 10, 3000)
    up = random.random((3000, n_spins)) < expit(0.12 * (age[:, None] - 50))
    frame = pd.DataFrame(up.astype(int), columns=list("abcd")[:n_spins])
    fit = dci.fit(frame.assign(age=age), covariates="age")
    assert dci.fit(frame).supported.sum() == n_spins * (n_spins - 1)
    assert not fit.supported.any()
    peers = [LogisticRegression(C=1e6).fit(age[:, None], column).coef_[0] for column in up.T]
    assert 2 * fit.effects.values == pytest.approx(np.array(peers), abs=0.004)


@pytest.mark.parametrize("method", ["auto", "pl"])
def test_supported_edges_are_the_most_that_the_false_share_allows(method):
    spins, counts = people(150), []
    for fdr in (0.005, 0.05, 0.2):
        fit = dci.fit(spins, method, fdr=fdr)
        doubts = np.sort(1 - fit.edge_probabilities[PAIRS])
        counts.append(len(fit.edges_frame()))
        assert doubts[: counts[-1]].mean() <= fdr
        assert doubts[: counts[-1] + 1].mean() > fdr or doubts[counts[-1]] >= 0.5
    assert counts[0] < counts[2]


@pytest.mark.parametrize("fdr", [0, 1, 5, "0.05", True, np.nan])
def test_a_false_share_is_between_0_and_1(fdr):
    with pytest.raises(dci.InputError, match="fdr must be a number between 0 and 1"):
        dci.fit(people(50), fdr=fdr)


@pytest.mark.filterwarnings("ignore::dcinverse.DcinverseWarning")
def test_the_command_warns_of_a_model_worse_than_independence(tmp_path):
    np.save(path := tmp_path / "coins.npy", np.random.default_rng(0).integers(2, size=(60, 22)))
    for method, warned in [("mf", True), ("auto", False)]:
        words = ["fit", str(path), "--method", method, "-o", str(tmp_path / method)]
        result = CliRunner().invoke(app, words)
        assert result.exit_code == 0
        assert ("worse than independent" in " ".join(result.output.split())) == warned


def test_a_size_limit_is_checked_before_missing_values_are_filled(monkeypatch):
    monkeypatch.setattr(preparation, "complete", lambda *_: pytest.fail("filled first"))
    values = np.random.default_rng(0).choice([0, 1, np.nan], size=(40, 320), p=[0.45, 0.45, 0.1])
    with pytest.raises(dci.InputError, match="300"):
        dci.fit(values, "ml")
