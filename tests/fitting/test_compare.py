import json
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from fits import AWKWARD_NAMES
from matplotlib.figure import Figure
from oracles import independent_samples, model_on
from sklearn.linear_model import LogisticRegression

import dcinverse as dci

pytestmark = pytest.mark.filterwarnings("ignore::dcinverse.DcinverseWarning")

MODEL = model_on(nx.cycle_graph(6), seed=2, coupling=0.4)
NAMES = list("abcdef")


def rows(n, seed, shift=0.0, edge=0.0, scale=1.0):
    couplings = scale * MODEL.couplings
    couplings[[0, 3], [3, 0]] += edge
    spins = independent_samples(dci.Ising(couplings, MODEL.fields + shift), n, seed)
    return pd.DataFrame((spins > 0).astype(float), columns=NAMES)


def stacked(**tables):
    return pd.concat([t.assign(arm=label) for label, t in tables.items()], ignore_index=True)


def with_gaps(table, seed):
    return table.mask(np.random.default_rng(seed).random(table.shape) < 0.1)


NULLS = {
    "fields and sizes": lambda k: ([rows(400, k), rows(120, 1000 + k, shift=-0.3)], None),
    "far apart": lambda k: ([rows(300, k, shift=0.6), rows(300, 1000 + k, shift=-0.6)], None),
    "three groups": lambda k: ([rows(150, 1000 * g + k, shift=0.2 * g) for g in range(3)], None),
    "missing": lambda k: ([rows(300, k), with_gaps(rows(300, 1000 + k, shift=-0.3), k)], None),
    "copied rows": lambda k: (
        [rows(100, 1000 * g + k).loc[np.arange(100).repeat(4)] for g in range(2)],
        np.arange(200).repeat(4),
    ),
}


@pytest.mark.parametrize("case", NULLS)
def test_groups_with_the_same_couplings_are_seldom_called_different(case):
    found = [dci.compare(tables, cluster=ids) for tables, ids in map(NULLS[case], range(40))]
    # At a true rate of 5%, 6 or more of 40 has a chance of 1.4%.
    assert sum(result.p_value <= 0.05 for result in found) < 6
    assert sum(result.strength_p_value <= 0.05 for result in found) < 6
    assert 0.92 < np.mean([result.tests.edges.p_values > 0.05 for result in found]) < 0.99


def test_a_covariate_that_only_names_the_group_changes_nothing():
    table = stacked(old=rows(300, 0), new=rows(300, 1, edge=0.4))
    adjusted = dci.compare(table.assign(dose=2.5 * (table.arm == "new")), "arm", covariates="dose")
    assert adjusted.p_value == pytest.approx(dci.compare(table, "arm").p_value)


def test_one_changed_edge_is_found_and_measured():
    found = dci.compare(stacked(old=rows(2000, 0), new=rows(2000, 1, 0.2, edge=0.4)), group="arm")
    edges = found.edges_frame()
    top, sign = edges.iloc[0], 1 if found.groups == ("old", "new") else -1
    assert found.p_value < 0.01
    assert edges.different.tolist() == [True] + [False] * 14
    assert (top.source, top.target, top.first_group) == ("a", "d", found.groups[0])
    assert top.low < sign * 4 * 0.4 < top.high
    assert found.edges_frame(convention="pm1").difference[0] == pytest.approx(top.difference / 4)
    assert set(found.variables_frame().query("different").name) == {"a", "d"}
    assert "a–d" in repr(found)


def test_a_groups_couplings_are_those_of_logistic_regressions():
    table = rows(20_000, 0)
    slopes = [
        LogisticRegression(C=1e6).fit(table.drop(columns=y), table[y]).coef_[0][0] for y in "ab"
    ]
    edges = dci.compare([table, rows(100, 1)]).edges_frame().set_index(["source", "target"])
    assert edges.first_coupling["a", "b"] == pytest.approx(np.mean(slopes), abs=0.005)


def test_weaker_couplings_show_in_overall_strength():
    found = dci.compare({"full": rows(3000, 0), "half": rows(3000, 1, scale=0.5)})
    strength = found.strength_frame().iloc[0]
    assert found.strength_p_value < 0.001
    assert strength.low < -0.5 * 4 * np.abs(np.triu(MODEL.couplings)).sum() < strength.high


def test_pairing_narrows_the_intervals():
    before = rows(600, 0).assign(id=range(600))
    after = pd.concat([before[:450], rows(150, 1).assign(id=range(450, 600))])[::-1]
    paired = dci.compare([before, after], cluster="id").edges_frame().standard_error
    apart = dci.compare([before[NAMES], after[NAMES]]).edges_frame().standard_error
    # Only a quarter of the rows differ.
    assert paired.mean() / apart.mean() == pytest.approx(0.5, abs=0.12)


def test_a_covariate_that_varies_in_one_group_only_is_no_difference_once_it_is_given():
    parts = [rows(1500, k, shift).assign(age=shift) for k, shift in enumerate((-0.6, 0.6))]
    table = stacked(mixed=pd.concat(parts), even=rows(3000, 2).assign(age=0.0))
    assert dci.compare(table, "arm", drop="age").p_value < 0.01
    assert dci.compare(table, "arm", covariates="age").edges_frame().q_value.min() > 0.05


def test_counts_columns_in_another_order_and_files_give_the_same_answer(tmp_path):
    first, second = rows(300, 0), rows(200, 1)
    expected = dci.compare([first, second]).edges_frame().difference
    counted = stacked(x=first, y=second).value_counts().reset_index(name="n")
    first.to_csv(tmp_path / "x.csv", index=False)
    second[NAMES[::-1]].to_csv(tmp_path / "y.csv", index=False)
    files = dci.compare([tmp_path / "x.csv", tmp_path / "y.csv"])
    for found in (dci.compare(counted, "arm", counts="n"), files):
        assert (found.groups, found.sizes) == (("x", "y"), (300, 200))
        np.testing.assert_allclose(found.edges_frame().difference, expected, atol=1e-6)


def test_a_variable_that_is_constant_in_a_group_is_no_difference():
    with pytest.warns(dci.DcinverseWarning, match="Group 2 has only one value of c"):
        found = dci.compare([rows(400, 0), rows(400, 1).assign(c=0.0)])
    edges = found.edges_frame().query("source == 'c' or target == 'c'")
    assert len(edges) == 5
    assert not edges.different.any()


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (rows(50, 0), {}, "only one group"),
        ([rows(50, 0)], {}, "two groups or more"),
        (stacked(x=rows(50, 0)), {"group": "arm"}, "same in every row"),
        (stacked(x=rows(50, 0), y=rows(50, 1)), {"group": "army"}, "Did you mean 'arm'"),
        (stacked(x=rows(50, 0), y=rows(3, 1)), {"group": "arm"}, "group y has only 3 rows"),
        (rows(100, 0).assign(age=range(100)), {"group": "age"}, "100 groups"),
        ([rows(50, 0), rows(50, 1)[NAMES[:5]]], {}, "group 2: .* absent: f"),
        ([rows(50, 0), rows(50, 1)], {"group": "a"}, "either one table"),
        ([rows(50, 0), rows(50, 1)], {"cluster": range(7)}, "cluster has 7 values"),
        ([rows(50, 0), rows(50, 1)], {"fdr": 5}, "between 0 and 1"),
        ([rows(50, 0), rows(50, 1)], {"method": "pl"}, "no option 'method'"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_requests(data, options, message):
    with pytest.raises(dci.InputError, match=message):
        dci.compare(data, **options)


def test_files_and_pictures_keep_a_users_words_as_text(tmp_path):
    names, labels = AWKWARD_NAMES[:6], ["<b>$x_{$", "=1+1"]
    tables = [rows(500, 0), rows(500, 1, edge=0.8)]
    found = dci.compare({g: t.set_axis(names, axis=1) for g, t in zip(labels, tables, strict=True)})
    found.write_results(tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<b>Yes:</b>" in page
    assert "<script>" not in page
    assert "<b>$" not in page
    written = pd.read_csv(tmp_path / "differences.csv")
    assert set(written.second_group) == {"'=1+1"}
    np.testing.assert_allclose(written.difference, found.edges_frame().difference)
    assert json.loads((tmp_path / "comparison.json").read_text())["p_value"] == found.p_value
    with warnings.catch_warnings(action="error"):
        for group in (None, labels[0]):
            axes = found.plot(group, Figure().subplots())
            axes.figure.savefig(tmp_path / "picture.png")
    assert axes.get_title() == labels[0]


def test_the_published_groups(public_data):
    found = dci.compare(public_data("ADHD.rda"), group="group")
    assert found.sizes == (209, 146)
    assert not found.tests.overlapping
    assert np.isfinite(found.edges_frame().select_dtypes("number")).all(axis=None)
