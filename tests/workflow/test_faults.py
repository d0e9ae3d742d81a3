"""After a fault, the next run ends with the right results or says how to get them."""

import os
import signal
import subprocess
import time

import pytest
from projects import EXACT, TABLE, Project

# Mean field, but it waits in mid-job for as long as a file tells it to.
WAITING = """
import pathlib, time
from dcinverse.inference.closed_form.mean_field import naive_mean_field

def infer(moments):
    pathlib.Path("started").touch()
    while pathlib.Path("wait").exists():
        time.sleep(0.05)
    return naive_mean_field(moments)
"""
FLAKY = """
import itertools
import dcinverse as dci

calls = itertools.count()

def infer(moments):
    call = next(calls)
    if call == 0:
        raise ZeroDivisionError("unlucky")
    if call == 1:
        return dci.Ising([[0]], [0])
    return "nonsense" if call == 2 else dci.fit(moments, "mf").model
"""


def add_method(project, source):
    (project.folder / "mine.py").write_text(source)
    project.config["methods"] = {"mine": {"function": "mine.py:infer"}}
    project.config["experiments"]["exact"]["methods"].append("mine")


def errors_of(project, method):
    return project.metrics.query("experiment == 'exact' and method == @method").delta_j.tolist()


def test_kill_nine_in_mid_job(project):
    add_method(project, WAITING)
    (project.folder / "wait").touch()
    process = project.start(TABLE)
    while not (project.folder / "started").exists():
        assert process.poll() is None, process.communicate()[0]
        time.sleep(0.05)
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
    (project.folder / "wait").unlink()

    assert "--unlock" in project.fail()
    project.run("--unlock")
    assert "exact/statistics" not in project.run(TABLE)
    assert errors_of(project, "mine") == errors_of(project, "mf")


def test_a_full_disk(built, tmp_path):
    private = ["unshare", "--map-root-user", "--mount"]
    if subprocess.run([*private, "true"], capture_output=True).returncode:
        pytest.skip("needs a mount namespace, to make a small disk")
    project = Project(tmp_path / "project", {"experiments": built.config["experiments"]})
    # Fill a small disk, keep what survived on it, and go on with that on the large one.
    script = """store=$1/results/store/sampled; shift; mkdir -p "$store"
        mount -t tmpfs -o size=24k none "$store"; "$@"; status=$?
        cp -a "$store" "$store.saved"; umount "$store"; rmdir "$store"; mv "$store.saved" "$store"
        exit $status"""
    output = project.fail(TABLE, within=[*private, "sh", "-c", script, "sh", project.folder])
    assert "could not make results/store/sampled/statistics-" in output
    assert "No space left on device. Free some space" in output
    assert not list(project.folder.rglob(".partial*"))
    assert "sampled/graphs" not in project.run(TABLE)
    assert project.table == built.table


def test_deleted_files_are_rebuilt_when_needed(built, project):
    for path in [*project.stored("sampled/[sm]*"), project.folder / TABLE]:
        path.unlink()
    assert "sampled/statistics" in project.run(TABLE)
    assert project.table == built.table


def test_a_truncated_file_is_named_with_its_remedy(built, project):
    (path,) = project.stored("sampled/statistics-*")
    os.truncate(path, path.stat().st_size // 2)
    output = project.fail(TABLE)
    assert f"{path.relative_to(project.folder)} is damaged" in output
    assert "Delete it and run again" in output
    path.unlink()
    project.run(TABLE)
    assert project.table == built.table


def test_instances_on_which_a_method_fails_are_recorded(project):
    add_method(project, FLAKY)
    project.run(TABLE)
    rows = project.metrics.query("method == 'mine'")
    assert rows.physical.tolist() == [False] * 3 + [True] * 3
    assert rows.note.iloc[0] == "failed with ZeroDivisionError: unlucky"
    assert errors_of(project, "mine")[3:] == errors_of(project, "mf")[3:]
    assert "3 of 6 fits by mine:infer" in project.output


def test_a_bad_data_file_is_named_and_spares_the_rest(tmp_path):
    config = {"experiments": {"a": EXACT}, "datasets": {"d": {"path": "empty.csv"}}}
    project = Project(tmp_path / "project", config)
    (project.folder / "empty.csv").touch()
    assert "Error: empty.csv: " in project.fail("results/datasets/d/auto/model.h5", TABLE)
    assert len(project.metrics) == 12
