import networkx as nx
import numpy as np
import pytest
from oracles import distribution, independent_samples, model_on

import dcinverse as dci
from dcinverse.analysis import conditionals
from dcinverse.analysis.conditionals import chances, log_likelihoods
from dcinverse.analysis.interventions import interventions

MODEL = model_on(nx.complete_graph(6))


def rows_with_gaps():
    random = np.random.default_rng(0)
    rows = independent_samples(MODEL, 30) * (
        random.random((30, 6)) > np.linspace(0, 1, 30)[:, None]
    )
    return np.vstack([rows, rows[:3]]).astype(np.int8)


def mass(row, shift):
    states, p = distribution(dci.Ising(MODEL.couplings, MODEL.fields + shift))
    return p[((states == row) | (row == 0)).all(axis=1)].sum()


def expected(rows, shifts):
    def chance(row, shift, spin):
        up, unknown = (np.where(np.arange(6) == spin, value, row) for value in (1, 0))
        return mass(up, shift) / mass(unknown, shift)

    pairs = list(zip(rows, np.zeros(rows.shape) if shifts is None else shifts, strict=True))
    table = [[chance(row, shift, spin) for spin in range(6)] for row, shift in pairs]
    return np.array(table), np.log([mass(row, shift) for row, shift in pairs])


@pytest.mark.parametrize("shifted", [False, True])
@pytest.mark.parametrize(("enumerated", "tolerance"), [(16, 1e-10), (2, 0.04)])
def test_rows_against_enumeration(shifted, enumerated, tolerance, monkeypatch):
    monkeypatch.setattr(conditionals, "MOST_GAPS_ENUMERATED", enumerated)
    rows = rows_with_gaps()
    shifts = np.random.default_rng(1).normal(0, 0.5, rows.shape) if shifted else None
    table, logs = expected(rows, shifts)
    assert chances(MODEL, rows, shifts) == pytest.approx(table, abs=tolerance)
    values, errors, sure = log_likelihoods(MODEL, rows, shifts)
    assert values == pytest.approx(logs)
    assert sure
    assert not errors.any()


def test_rows_with_a_continuous_covariate_share_the_work_on_ln_z():
    blocks = dci.Ising(np.kron(np.eye(4), MODEL.couplings), np.tile(MODEL.fields, 4))
    random, rows = np.random.default_rng(0), independent_samples(MODEL, 100)
    shifts = np.outer(random.normal(size=100), random.normal(0, 0.3, 6))
    exact = 4 * np.log([mass(row, shift) for row, shift in zip(rows, shifts, strict=True)])
    values, errors, sure = log_likelihoods(blocks, np.tile(rows, 4), np.tile(shifts, 4))
    assert sure
    assert 0 < errors.max() < 0.04
    assert (np.abs(values - exact) <= 4 * errors + 1e-9).all()


def test_a_covariate_that_tips_the_model_into_another_phase_is_not_missed():
    model = dci.Ising(0.1 * (1 - np.eye(18)), np.full(18, -0.35))
    rows, shifts = np.ones((60, 18), np.int8), np.linspace(0, 0.7, 60)[:, None] * np.ones(18)
    log_zs = [dci.log_partition(dci.Ising(model.couplings, model.fields + s)).value for s in shifts]
    exact = model.couplings.sum() / 2 + (model.fields + shifts).sum(axis=1) - log_zs
    assert log_likelihoods(model, rows, shifts)[0] == pytest.approx(exact, abs=0.2)


def active(model):
    states, p = distribution(model)
    return p @ (states > 0).sum(axis=1)


def test_interventions_against_changed_models():
    found = interventions(MODEL, 1.5, None, 0)
    assert found.expected == pytest.approx(active(MODEL))
    assert found.errors is None
    for side, sign in enumerate((-1, 1)):
        # A 0/1 field is twice a ±1 field.
        changed = [dci.Ising(MODEL.couplings, MODEL.fields + sign * 0.75 * e) for e in np.eye(6)]
        assert found.changes[side] == pytest.approx([active(m) - active(MODEL) for m in changed])


def test_the_errors_of_interventions_are_the_spread_of_refits():
    refits = (dci.fit(independent_samples(MODEL, 2000, seed), "ml").model for seed in range(60))
    spread = np.std([interventions(model, 1, None, 0).changes for model in refits], axis=0)
    assert interventions(MODEL, 1, 2000, 0).errors == pytest.approx(spread, rel=0.3)


def test_interventions_on_a_large_model_are_sampled():
    blocks = dci.Ising(np.kron(np.eye(5), MODEL.couplings), np.tile(MODEL.fields, 5))
    exact = np.tile(interventions(MODEL, 1, None, 0).changes, 5)
    assert interventions(blocks, 1, None, 0).changes == pytest.approx(exact, abs=0.03)
