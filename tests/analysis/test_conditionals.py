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
