"""What a data set can ask for beyond its fit."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest
from projects import Project
from scipy import stats

import dcinverse as dci
from dcinverse.bundle import ROOT

FUSSY = """
import dcinverse as dci

def infer(moments):
    if moments.n_samples < 1000:
        raise dci.NoPhysicalSolution("too few rows.")
    return dci.Ising(0 * moments.covariance, 0 * moments.magnetizations)
"""
TELLING = """
import os
import dcinverse as dci

def infer(samples):
    raise dci.NoPhysicalSolution(f"{os.environ['OMP_NUM_THREADS']} cores")
"""
TABLE = pd.read_csv(ROOT / "examples" / "symptoms.csv").iloc[:, :6]
TRAIN, TEST = TABLE[:1200], TABLE[1200:]
CONFIG = {
    "methods": {"fussy": {"function": "fussy.py:infer", "label": "Coins, $x^$"}},
    "datasets": {
        "split": {
            "path": "train.csv",
            "test": "test.csv",
            "methods": ["dc"],
            "drop": "half",
            "analyses": {
                "centrality": {"communities": "sides.csv"},
                "interventions": None,
                "comparison": {"group": "half"},
            },
        },
        "folded": {"path": "test.csv", "folds": 3, "methods": ["fussy", "dc"]},
    },
}


def sides(labels):
    names = [*TABLE, "never"]
    return "".join(f"{name},{label}\n" for name, label in zip(names, labels, strict=True))


@pytest.fixture(scope="module")
def asked(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("asked") / "project", CONFIG)
    (project.folder / "fussy.py").write_text(FUSSY)
    (project.folder / "sides.csv").write_text(sides("abababa"))
    TRAIN.assign(never=0, half=np.arange(1200) % 2).to_csv(
        project.folder / "train.csv", index=False
    )
    backwards = TEST.assign(never=np.arange(800) % 2).iloc[:, ::-1]
    backwards.to_csv(project.folder / "test.csv", index=False)
    # As if an earlier run had found a solution.
    (project.folder / "results/datasets/folded/fussy").mkdir(parents=True)
    (project.folder / "results/datasets/folded/fussy/edges.csv").touch()
    project.run("--cores", "2")
    return project


def held_out(project):
    return pd.read_csv(project.folder / "results/held_out.csv", index_col=["dataset", "method"])


def test_a_second_file_is_scored_by_name_on_the_variables_that_varied(asked):
    fit, spins, share = dci.fit(TRAIN, "dc"), 2 * TEST.to_numpy() - 1, TRAIN.mean()
    chances = (1 + spins * np.tanh(spins @ fit.couplings + fit.fields)) / 2
    score, baseline = np.log([chances, np.where(TEST, share, 1 - share)]).sum(axis=2)
    table = held_out(asked).loc["split"]
    for method, column, values in [
        ("dc", "score", score),
        ("dc", "gain", score - baseline),
        ("independent", "score", baseline),
        ("independent", "gap", baseline - score),
    ]:
        found = table.loc[method, [column, f"{column}_error"]].tolist()
        assert found == pytest.approx([values.mean(), stats.sem(values)])
    assert table.loc["dc", ["rows", "values_per_row", "gap"]].tolist() == [800, 6, 0]
    assert (asked.folder / "results/held_out.pdf").read_bytes().startswith(b"%PDF")


def test_folds_score_rows_unseen_and_a_method_with_no_solution_is_a_finding(asked):
    table, results = held_out(asked).loc["folded"], asked.folder / "results/datasets/folded"
    assert table.physical.to_dict() == {"fussy": False, "dc": True, "independent": True}
    assert np.isnan(table.score["fussy"])
    assert "by fussy: too few rows" in asked.output
    assert not list((results / "fussy").iterdir())
    rows = pd.read_csv(asked.folder / "test.csv")
    seen = 7 * dci.IsingEstimator("dc").fit(rows).score(rows)
    assert seen - 0.2 < table.score["dc"] < seen - 0.01
    assert (results / "dc/report.html").is_file()


@pytest.mark.filterwarnings("ignore::dcinverse.DcinverseWarning")
def test_analyses_give_the_answers_of_the_python_calls(asked):
    results, data = asked.folder / "results", asked.folder / "train.csv"
    expected = dci.fit(data, "dc", drop="half").centrality(asked.folder / "sides.csv")
    found = pd.read_csv(results / "datasets/split/dc/centrality/centrality.csv")
    assert found.bridge_strength.tolist() == pytest.approx(expected.bridge_strength.tolist())
    expected = dci.compare(data, "half").edges_frame()
    found = pd.read_csv(results / "comparisons/split/differences.csv")
    assert found.difference.tolist() == pytest.approx(expected.difference.tolist())


def test_asking_for_something_else_reruns_no_fit(asked, tmp_path):
    project = asked.copied_to(tmp_path / "project")
    project.config["datasets"]["folded"]["folds"] = 2
    project.config["datasets"]["split"]["analyses"]["landscape"] = {}
    (project.folder / "sides.csv").write_text(sides("aaabbbb"))
    scores = {"folded/scores-fussy", "folded/scores-dc", "held_out"}
    analyses = {"split/centrality-dc", "split/landscape-dc", "split/solved"}
    assert project.run() == scores | analyses


def test_an_edit_to_an_analysis_reruns_no_fit(asked, tmp_path):
    project = asked.copied_to(tmp_path / "project")
    for module in ("interventions.py", "comparison/findings.py"):
        project.edit(f"analysis/{module}", "import numpy as np\n", "import numpy as np\nprint()\n")
    due = project.due()
    assert {"split/interventions-dc", "split/comparison"} <= due
    assert not any(stage in job for job in due for stage in ("size", "infer", "scores"))


def test_where_nothing_is_compared_no_solution_is_a_failure(asked, tmp_path):
    project = asked.copied_to(tmp_path / "project")
    project.config["datasets"] = {"folded": {"path": "test.csv", "methods": ["fussy"]}}
    assert "Error: fitting test.csv by fussy: too few rows" in project.fail()


def test_ratings_and_a_folder_of_families(tmp_path):
    datasets = {
        "rated": {"path": "ratings.csv", "scale": "ordinal", "methods": ["mf"], "folds": 2},
        "pfam": {"path": "families/{name}.fasta", "methods": ["mf"], "columns": "1:20"},
    }
    project = Project(tmp_path / "project", {"datasets": datasets})
    (project.folder / "families").mkdir()
    for name in ("one", "two"):
        shutil.copy(ROOT / "examples/family.fasta", project.folder / f"families/{name}.fasta")
    shutil.copy(ROOT / "examples/ratings.csv", project.folder)
    contacts = "results/datasets/pfam-one/mf/contacts.csv"
    project.run("results/held_out.csv", contacts)
    expected = dci.fit(ROOT / "examples/family.fasta", "mf", columns="1:20").contacts()
    found = pd.read_csv(project.folder / contacts)
    assert found.score.tolist() == pytest.approx(expected.score.tolist(), abs=1e-5)
    gain, error = held_out(project).loc[("rated", "mf"), ["gain", "gain_error"]]
    assert gain > 2 * error
    assert "pfam-two/infer-mf" in project.due()


def test_a_large_fit_gets_threads_and_memory_once_it_is_measured(tmp_path):
    config = {
        "methods": {"mine": {"function": "mine.py:infer", "needs": "samples"}},
        "datasets": {"wide": {"path": "wide.npy", "methods": ["mine"]}},
    }
    project = Project(tmp_path / "project", config)
    (project.folder / "mine.py").write_text(TELLING)
    np.save(project.folder / "wide.npy", np.random.default_rng(0).random((600, 500)) < 0.5)
    assert "by mine: 2 cores" in project.fail("--cores", "2")
    (log,) = project.folder.glob("logs/wide/infer-mine-*/model.log")
    usage = json.loads(log.read_text().splitlines()[-1])
    assert usage["granted_threads"] == 2
    assert usage["granted_mb"] > 2000
