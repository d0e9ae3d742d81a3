"""What the first release stored still opens, and the folder that it made still runs."""

import json
import shutil
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path

import h5py
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import dcinverse as dci

HERE = Path(__file__).parent
RELEASED = HERE / "study" / "results"


def assert_holds(found, expected, place):
    """`found` may have gained members, but has lost and changed none."""
    if isinstance(expected, dict):
        for name, value in expected.items():
            member = found[name] if isinstance(found, Mapping) else getattr(found, name)
            assert_holds(member, value, f"{place}.{name}")
    elif isinstance(expected, float):
        assert found == pytest.approx(expected, rel=1e-12), place
    else:
        assert np.asarray(found).tolist() == expected, place


def test_the_stored_model_opens_whole_and_survives_being_written_again(tmp_path):
    expected = json.loads((HERE / "model.json").read_text())
    fit = dci.load(HERE / "model.h5")
    assert_holds(fit, expected, "fit")
    fit.write_results(tmp_path)
    assert_holds(dci.load(tmp_path), expected, "fit")
    with h5py.File(tmp_path / "model.h5") as file:
        assert file["couplings"][()].tolist() == expected["couplings"]
        assert file["fields"][()].tolist() == expected["fields"]
        assert file["names"].asstr()[()].tolist() == expected["names"]


def snakemake(folder, *arguments):
    command = [sys.executable, "-m", "snakemake", *arguments]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def test_every_key_of_the_config_is_taken(tmp_path):
    folder = shutil.copytree(HERE / "study", tmp_path / "study")
    (folder / "pairs.txt").write_text("guilt worry\nworry insomnia\n")
    plan = snakemake(folder, "--dry-run", "--configfile", HERE / "every-key.yaml")
    for product in ("figures/both.pdf", "figures/listed.png", "datasets/text/lasso/report.html"):
        assert f"results/{product}" in plan


def store_columns(results):
    """For each stage, the sets of columns that its files have."""
    found = {}
    for path in results.glob("store/glass/*/*.h5"):
        with h5py.File(path) as file:
            assert {"format_version", "package_version", "parameters"} <= set(file.attrs)
            found.setdefault(path.parent.name.rpartition("-")[0], []).append(set(file))
    return found


def test_the_finished_folder_runs_and_its_files_keep_their_columns(tmp_path):
    folder = shutil.copytree(HERE / "study", tmp_path / "study")
    snakemake(folder)
    results = folder / "results"
    for old in RELEASED.rglob("*.*"):
        assert (results / old.relative_to(RELEASED)).is_file()
    for old in RELEASED.rglob("*.csv"):
        before, after = pd.read_csv(old), pd.read_csv(results / old.relative_to(RELEASED))
        assert [column for column in after if column in before] == list(before), old.name
    stages = store_columns(results)
    for stage, (columns,) in store_columns(RELEASED).items():
        assert all(columns <= found for found in stages[stage]), stage

    # Chains may round differently on another processor, but a closed form of a file may not.
    old, new = (place / "datasets" / "answers" / "dc" for place in (RELEASED, results))
    np.testing.assert_allclose(dci.load(new).couplings, dci.load(old).couplings, atol=1e-9)
    for name in ("couplings.csv", "fields.csv"):
        before, after = (pd.read_csv(place / name, index_col=0) for place in (old, new))
        pd.testing.assert_frame_equal(after[list(before)], before)
    before, after = (nx.read_graphml(place / "network.graphml") for place in (old, new))
    assert set(after.nodes["worry"]) >= set(before.nodes["worry"])
    strongest = max(before.edges, key=lambda edge: before.edges[edge]["weight"])
    assert set(after.edges[strongest]) >= set(before.edges[strongest])
    assert pd.read_csv(results / "metrics.csv")["physical"].tolist() == [True] * 8
