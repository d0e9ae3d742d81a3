import csv
import errno
from pathlib import Path

import fits
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import dcinverse as dci
from dcinverse.output import results
from dcinverse.output.file_names import FILES


def snapshot(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.fixture
def earlier(tmp_path):
    """What a folder holds after one run, with a file of the user's own."""
    fits.ring(4).write_results(tmp_path)
    (tmp_path / "notes.txt").write_text("mine")
    return snapshot(tmp_path)


@pytest.mark.parametrize(("convention", "label"), [("pm1", "s = -1/+1"), ("01", "x = 0/1")])
def test_the_files_agree_with_the_fit_and_are_labelled(convention, label, tmp_path):
    fit = fits.three_spins()
    fit.write_results(tmp_path, convention=convention)
    assert {path.name for path in tmp_path.iterdir()} == set(FILES)
    couplings = pd.read_csv(tmp_path / "couplings.csv", index_col=0)
    fields = pd.read_csv(tmp_path / "fields.csv", index_col="name")
    edges = pd.read_csv(tmp_path / "edges.csv")
    graph = nx.read_graphml(tmp_path / "network.graphml")
    assert couplings.index.name == graph.graph["convention"] == label
    assert {*fields.pop("convention"), *edges.pop("convention")} == {label}
    for table, method in [(couplings, "couplings"), (fields, "fields"), (edges, "edges")]:
        expected = getattr(fit, f"{method}_frame")(convention=convention)
        pd.testing.assert_frame_equal(table, expected, check_names=False, check_dtype=False)
    assert graph.adj == fit.to_networkx(convention=convention).adj
    np.testing.assert_array_equal(dci.load(tmp_path).couplings, fit.couplings)


def test_probabilities_follow_the_columns_that_programs_already_read(tmp_path):
    fit = fits.weighed()
    fit.write_results(tmp_path, convention="01")
    assert (tmp_path / "edges.csv").read_text().splitlines() == [
        "source,target,coupling,standard_error,supported,convention,probability",
        "b,c,-2,0.2,True,x = 0/1,0.9999",
        "a,b,1,0.2,True,x = 0/1,0.93",
    ]
    assert fit.edges_frame(all_pairs=True).iloc[2, -2:].tolist() == [False, 0.31]
    assert nx.read_graphml(tmp_path / "network.graphml")["a"]["b"]["probability"] == 0.93
    assert dci.load(tmp_path).edge_probabilities[3, 2] == 0.62
    assert fits.three_spins().edge_probabilities is None


def test_all_pairs_are_listed_under_one_header(tmp_path, monkeypatch):
    monkeypatch.setattr(results, "_ROWS_AT_ONCE", 4)
    fits.ring(5).write_results(tmp_path, all_pairs=True)
    assert pd.read_csv(tmp_path / "edges.csv")["supported"].tolist() == [True] * 5 + [False] * 5


def test_names_stay_text_in_csv_and_graphml(tmp_path):
    fits.ring(10, names=fits.AWKWARD_NAMES).write_results(tmp_path)
    legible = [name.replace("\n", "\\n").replace("\0", "\\x00") for name in fits.AWKWARD_NAMES]
    marked = [f"'{name}" if name[0] in "=-@" else name for name in legible]
    tables = {}
    for name in ("couplings", "fields", "edges"):
        text = (tmp_path / f"{name}.csv").read_text("utf-8")
        assert text[0] == "\ufeff", "Excel needs this mark to read other scripts"
        tables[name] = list(csv.reader(text[1:].splitlines()))
    assert tables["couplings"][0][1:] == marked
    assert [row[0] for row in tables["couplings"][1:]] == marked
    assert [row[0] for row in tables["fields"][1:]] == marked
    assert {name for row in tables["edges"][1:] for name in row[:2]} == set(marked)
    assert list(nx.read_graphml(tmp_path / "network.graphml")) == legible


def test_a_second_run_replaces_its_own_files_only(earlier, tmp_path):
    fits.three_spins().write_results(tmp_path)
    now = snapshot(tmp_path)
    assert now.keys() == earlier.keys()
    assert [path.name for path in now if now[path] == earlier[path]] == ["notes.txt"]


def test_a_full_disk_leaves_all_as_it_was(earlier, tmp_path, monkeypatch):
    def full(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(results, "save", full)
    for folder in (tmp_path, tmp_path / "new" / "deeper"):
        with pytest.raises(dci.InputError, match=f"{folder}: No space left"):
            fits.three_spins().write_results(folder)
        assert snapshot(tmp_path) == earlier


def test_an_interruption_at_any_renaming_leaves_all_as_it_was(earlier, tmp_path, monkeypatch):
    rename = Path.replace

    def interrupting(source, target):
        rename(source, target)
        if not next(countdown):
            raise KeyboardInterrupt

    monkeypatch.setattr(Path, "replace", interrupting)
    monkeypatch.setattr(results, "render_report", lambda *arguments, command: "new")
    for turn in range(2 * len(FILES) + 1):
        countdown = iter(range(turn, -100, -1))
        with pytest.raises(KeyboardInterrupt):
            fits.three_spins().write_results(tmp_path)
        assert snapshot(tmp_path) == earlier


def test_obstacles_are_found_before_the_slow_work(tmp_path):
    fit = fits.three_spins(_find_uncertainty=lambda: pytest.fail("too late"))
    (tmp_path / "file").touch()
    (tmp_path / "edges.csv").mkdir()
    with pytest.raises(dci.InputError, match="file is a file"):
        fit.write_results(tmp_path / "file" / "results")
    with pytest.raises(dci.InputError, match=r"edges\.csv is a folder"):
        fit.write_results(tmp_path)
