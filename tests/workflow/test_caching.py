"""A run redoes what changed, and nothing else."""

import os
import re
import shutil

import h5py
import numpy as np
import pytest
from projects import EXACT, TABLE

HEAVY = ("graphs", "statistics", "infer-")


def after_fits(name):
    return {f"{name}/metrics", f"figures/{name}", "metrics"}


def from_statistics(name, *methods):
    return {f"{name}/statistics", *(f"{name}/infer-{m}" for m in methods), *after_fits(name)}


def heavy(jobs):
    return {job for job in jobs if any(stage in job for stage in HEAVY)}


def test_a_second_run_does_nothing(project):
    assert project.run() == set()
    assert "Nothing to be done" in project.output
    assert "mixes" not in project.output


def test_results_of_another_numpy_are_told_of_while_they_are_used(project):
    with h5py.File(*project.stored("exact/graphs-*"), "r+") as file:
        assert file.attrs["numpy_version"] == np.__version__
        file.attrs["numpy_version"] = "1.0"
    project.run("--dry-run")
    assert re.search(r"mixes .* numpy \S+ made \d+ stored files and 1.0 made 1 ", project.output)
    assert "scipy" not in project.output
    del project.config["experiments"]["exact"]
    project.run("--dry-run")
    assert "mixes" not in project.output


def test_a_new_method_runs_its_own_rule_and_what_follows(project):
    project.config["experiments"]["exact"]["methods"].append("sp")
    assert project.due() == project.run() == {"exact/infer-sp", *after_fits("exact")}


def test_more_instances_leave_the_old_ones_alone(project):
    times, rows = {path: path.stat().st_mtime_ns for path in project.stored()}, project.table
    project.config["experiments"]["sampled"]["instances"] = 5
    project.run(TABLE)
    assert {path.name for path in set(project.stored()) - times.keys()} == {"3-4.h5"}
    assert all(path.stat().st_mtime_ns == time for path, time in times.items())
    assert project.table.startswith(rows)
    assert project.metrics.instance.max() == 4


def test_a_new_experiment_leaves_the_others_alone(project):
    project.config["experiments"]["new"] = EXACT | {"methods": ["ip"]}
    assert project.due() == {"new/graphs", *from_statistics("new", "ip")}


def test_a_changed_grid_reruns_that_experiment_and_keeps_its_old_points(project):
    before = project.metrics
    project.config["experiments"]["sampled"]["betas"] = [0.1, 0.2, 0.6]
    assert project.due() == from_statistics("sampled", "dc", "pl")
    project.run(TABLE)
    assert project.metrics.query("beta > 0.1").reset_index(drop=True).equals(before)


def test_a_changed_seed_reruns_that_experiment(project):
    project.config["experiments"]["exact"]["seed"] = 2
    assert project.due() == {"exact/graphs", *from_statistics("exact", "mf", "dc")}


def test_a_changed_data_file_reruns_that_data_set_even_with_an_old_time_stamp(project):
    path = project.folder / "symptoms.csv"
    path.write_text("".join(path.read_text().splitlines(keepends=True)[:-50]))
    os.utime(path, (1, 1))
    assert project.due() == {"clinic/size", "clinic/infer-dc", "clinic/export-dc"}


@pytest.mark.parametrize(
    ("module", "old", "new", "expected"),
    [
        (
            "output/plots/style.py",
            "dpi=220",
            "dpi=50",
            {"figures/exact", "figures/sampled", "clinic/export-dc"},
        ),
        (
            "inference/closed_form/mean_field.py",
            "physical(-k,",
            "physical(-k / 2,",
            {"exact/infer-mf", *after_fits("exact")},
        ),
        (
            "inference/closed_form/mean_field.py",
            "return moments.magnetizations,",
            "return moments.magnetizations / 2,",
            {"exact/infer-mf", *after_fits("exact")},
        ),
        ("inference/closed_form/mean_field.py", "reaction = m *", "reaction = 2 * m *", set()),
        ("statistics/exact.py", "# Centre before", "# First centre, before", set()),
    ],
    ids=["a plot", "a method", "its helper", "an unused method in its file", "a comment"],
)
def test_an_edit_reruns_what_it_reaches(project, module, old, new, expected):
    project.edit(module, old, new)
    assert project.due() == expected


def test_an_edit_to_an_imported_helper_reruns_the_methods_that_use_it(project):
    project.edit(
        "inference/closed_form/pairs.py", "(only_i + only_j)) / 4", "(only_i + only_j)) / 5"
    )
    jobs = heavy(project.due())
    assert {"exact/infer-dc", "sampled/infer-dc", "clinic/infer-dc"} <= jobs
    assert all("infer-" in job and "mf" not in job for job in jobs)


def test_an_edit_to_the_sampler_leaves_exact_experiments_alone(project):
    project.edit(
        "statistics/gibbs.py", "shuffler = load(scales, 0),", "shuffler = 1 * load(scales, 0),"
    )
    assert {job for job in project.due() if "clinic" not in job} == from_statistics(
        "sampled", "dc", "pl"
    )


def test_new_time_stamps_on_code_and_data_recompute_nothing(project):
    project.use_a_checkout_of_its_own()
    for path in [*project.checkout.rglob("*"), project.folder / "symptoms.csv"]:
        path.touch()
    assert project.run() == set()


def test_a_stale_result_does_not_pass_for_fresh_without_snakemakes_records(project):
    original = project.table
    for seed in (2, 1):
        shutil.rmtree(project.folder / ".snakemake")
        project.config["experiments"]["exact"]["seed"] = seed
        jobs = project.run(TABLE)
        assert (project.table == original) == (seed == 1)
    assert jobs == {"metrics"}


def test_pruning_deletes_only_what_is_no_longer_used(project):
    kept = [path for path in project.stored() if "exact" not in path.parts]
    del project.config["experiments"]["exact"]
    project.run("prune")
    assert project.stored() == kept
