"""What a run makes."""

import json
import shutil
import subprocess
import sys

import h5py
import numpy as np
import oracles
import pandas as pd
import pytest
import yaml
from projects import EXACT, SAMPLED, Project

import dcinverse as dci
from dcinverse.bundle import ROOT
from dcinverse.cli.scaffold import init
from dcinverse.study.store import read_models


def test_the_table_holds_the_errors_that_brute_force_gives(built):
    rows = built.metrics.query("experiment == 'exact' and method == 'mf'")
    models = dict(read_models(*built.stored("exact/graphs-*")))
    assert len(built.metrics) == 24
    assert len(rows) == 6
    for row in rows.itertuples():
        model = models[row.instance]
        truth = dci.Ising(row.beta * model.couplings, row.beta * model.fields)
        gap = truth.couplings + np.linalg.inv(oracles.brute_moments(truth).covariance)
        expected = np.linalg.norm(np.triu(gap, 1)) / np.linalg.norm(np.triu(truth.couplings))
        assert row.delta_j == pytest.approx(expected, rel=1e-6)


def test_sampled_fits_are_near_the_truth(built):
    rows = built.metrics.query("experiment == 'sampled' and beta == 0.6")
    assert rows.delta_j.max() < 0.3
    assert set(rows.samples) == {2000}


def test_each_experiment_gets_a_figure_and_the_paper_is_not_run(built):
    made = {path.name for path in (built.folder / "results/figures").iterdir()}
    assert made == {f"{a}.{b}" for a in ("exact", "sampled") for b in ("pdf", "png", "csv")}


def test_every_file_tells_its_format_parameters_seed_and_code(built):
    assert len(built.stored()) == 12
    for path in built.stored():
        with h5py.File(path) as file:
            assert file.attrs["format_version"] == 1
            assert file.attrs["package_version"] == dci.__version__
            parameters = json.loads(file.attrs["parameters"])
        assert parameters["code"]
        if "clinic" in path.parts:
            assert parameters["content"]
        else:
            assert (parameters["seed"], parameters["graph"]) == (1, EXACT["graph"])


def test_jobs_keep_to_the_memory_and_threads_granted(built):
    for log in (built.folder / "logs").rglob("*.log"):
        usage = json.loads(log.read_text().splitlines()[-1])
        assert usage["threads"] in (1, None), log
        assert usage["granted_threads"] == 1, log
        assert (usage["peak_mb"] or 0) <= usage["granted_mb"], log


def test_a_data_set_gets_the_answer_of_the_python_call(built):
    folder = built.folder / "results/datasets/clinic/dc"
    expected = dci.fit(built.folder / "symptoms.csv", "dc")
    found = pd.read_csv(folder / "couplings.csv", index_col=0)
    assert tuple(found.index) == expected.names
    np.testing.assert_allclose(found, expected.couplings, atol=1e-10)
    assert (folder / "network.pdf").read_bytes().startswith(b"%PDF")


def test_the_report_has_captions(project):
    project.run("--report", "report.html")
    page = (project.folder / "report.html").read_text()
    assert "3 instances: erdos_renyi graph" in page
    assert "data set" in page


def test_a_faulty_config_stops_before_any_job(tmp_path):
    project = Project(tmp_path / "project", {"experiments": {"a": EXACT | {"methods": ["cd"]}}})
    assert "at experiments.a.methods: there is no method 'cd'" in project.fail()
    assert not (project.folder / "results").exists()


def test_a_miniature_of_the_paper_and_of_figure_five(tmp_path):
    config = yaml.safe_load((ROOT / "config.yaml").read_bytes())
    kept = {"fig1a": ["sm", "dc"], "fig3a": ["dc"], "fig4": ["dc"]}
    kept["fig5a"] = ["dc", "auto", "true-graph"]
    config["experiments"] = {name: config["experiments"][name] for name in kept}
    for name, experiment in config["experiments"].items():
        experiment |= {"betas": [0.2, 0.4], "instances": 3, "methods": kept[name]}
        if "graph" in experiment:
            experiment["graph"] = experiment["graph"] | {"n": 10}
        else:
            experiment["sample_sizes"] = [100, 1000]
    config["experiments"]["fig3a"]["statistics"] = {"kind": "gibbs", "samples": 1000}
    for name, panel in zip(("figure1", "figure3", "figure4", "figure5"), kept, strict=True):
        config["figures"][name]["panels"] = [panel]
    del config["figures"]["figure2"]
    project = Project(tmp_path / "project", config)

    assert not any("5" in job for job in project.run("--config", "quick=true"))
    claims = (project.folder / "results/claims.md").read_text(encoding="utf-8")
    assert "Quick preset" in claims
    assert "weak fields | 2 of 2 | **holds**" in claims
    whole = project.metrics.query("samples == 1000").groupby("experiment").delta_j.apply(list)
    assert whole["fig4"] == whole["fig3a"]

    assert all("5" in job for job in project.run("figure5", "--config", "quick=true"))
    errors = pd.read_csv(project.folder / "results/figures/figure5.csv").groupby("method").delta_j
    assert errors.mean()["true-graph"] < errors.mean()["dc"]


def test_a_graph_from_a_file(tmp_path):
    graph = {"kind": "edge_list", "path": "ring.txt"}
    project = Project(tmp_path / "p", {"experiments": {"a": EXACT | {"graph": graph}}})
    (project.folder / "ring.txt").write_text("a b\nb c\nc d\nd a\n")
    project.run("results/metrics.csv")
    _, model = next(read_models(*project.stored("a/graphs-*")))
    assert np.argwhere(np.triu(model.couplings)).tolist() == [[0, 1], [0, 3], [1, 2], [2, 3]]


def test_published_data_sets(tmp_path, public_data):
    files = {"lsat": "lsat6.csv", "court": "US_SupremeCourt_n9_N895.txt"}
    datasets = {name: {"path": file, "methods": ["ml"]} for name, file in files.items()}
    project = Project(tmp_path / "project", {"datasets": datasets})
    for file in files.values():
        shutil.copy(public_data(file), project.folder)
    project.run("--until", "infer_ml")
    lsat, court = (dci.load(*project.stored(f"{name}/infer-ml-*")) for name in files)
    assert lsat.names == ("Q1", "Q2", "Q3", "Q4", "Q5")
    expected = np.loadtxt(public_data("hi_ussc_unsorted.txt"))
    np.testing.assert_allclose(court.fields, expected, atol=1e-3)


def test_numbers_depend_on_neither_cores_nor_batches(built, tmp_path):
    experiments = {"exact": EXACT | {"batch": 2}, "sampled": SAMPLED | {"batch": 1}}
    project = Project(tmp_path / "project", {"experiments": experiments})
    project.run("results/metrics.csv", "--cores", "1")
    assert len(project.stored("sampled/statistics-*")) == 3
    assert project.table == built.table


def test_a_new_folder_runs_its_own_config_with_no_arguments(tmp_path):
    init(tmp_path)
    (tmp_path / "config.yaml").write_text(yaml.safe_dump({"experiments": {"mine": EXACT}}))
    subprocess.run([sys.executable, "-m", "snakemake"], cwd=tmp_path, check=True)
    assert (tmp_path / "results/figures/mine.pdf").is_file()
    with pytest.raises(dci.InputError, match="already holds Snakefile"):
        init(tmp_path)
