import json
import shlex
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from oracles import independent_samples, model_on

import dcinverse as dci
from dcinverse.cli.commands import main
from dcinverse.fitting.analyses import ANALYSES, COMPARISON_FILES


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Gives the exit status and all that was printed, in a folder with data and their fit."""

    def run(words):
        with pytest.raises(SystemExit) as ending:
            main(shlex.split(words))
        return ending.value.code, "".join(capsys.readouterr())

    monkeypatch.chdir(tmp_path)
    for seed, name in enumerate(("old", "new")):
        spins = independent_samples(model_on(nx.cycle_graph(5), seed), 400)
        pd.DataFrame(np.where(spins > 0, "y", "n"), columns=list("abcde")).to_csv(
            f"{name}.csv", index=False
        )
    dci.fit("old.csv", "dc").save("fit/model.h5")
    return run


def test_every_analysis_writes_what_python_gives(run):
    status, said = run(f"analyse fit {' '.join(ANALYSES)} --refits 2 --amount 2")
    assert status == 0, said
    files = {file for analysis in ANALYSES.values() for file in analysis.files}
    assert {path.name for path in Path("fit").iterdir()} == {"model.h5", *files}
    fit = dci.fit("old.csv", "dc")
    for file, column, expected in [
        ("centrality", "predictability", fit.centrality().predictability),
        ("stability", "mean", fit.stability(refits=2).frame()["mean"]),
        ("interventions", "raised", fit.interventions(2).raised),
        ("minima", "energy", dci.landscape(fit).energies),
        ("predictions", "c", fit.predict().c),
        ("log_likelihood", "log_likelihood", fit.log_likelihood()),
    ]:
        np.testing.assert_allclose(pd.read_csv(f"fit/{file}.csv")[column], expected, atol=1e-9)
    assert pd.read_csv("fit/information.csv").value[2] == pytest.approx(
        fit.multi_information().share
    )


def test_two_files_are_compared(run):
    status, said = run("compare old.csv new.csv -o change")
    assert (status, "Any difference: p < 0.001" in said) == (0, True)
    assert {path.name for path in Path("change").iterdir()} == set(COMPARISON_FILES)
    assert json.loads(Path("change/comparison.json").read_text())["groups"] == {
        "old": 400,
        "new": 400,
    }


def test_sampling_holds_what_is_given(run):
    assert run("sample fit -n 50 --given b=0 --given d=1 --convention 01 -o rows.csv")[0] == 0
    assert pd.read_csv("rows.csv")[["b", "d"]].drop_duplicates().to_numpy().tolist() == [[0, 1]]


def test_ln_z_needs_no_rows(run):
    Path("old.csv").unlink()
    status, said = run("analyse fit information")
    assert (status, "old.csv is not here" in said) == (0, True)
    assert pd.read_csv("fit/information.csv").quantity.tolist() == ["log_z", "entropy_bits"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("analyse fit stabilty", "Did you mean 'stability'"),
        ("analyse fit landscape --refits 3", "only to stability"),
        ("analyse fit stability --data new.csv", "does not give this model"),
        ("analyse fit information --data absent.csv", "absent.csv"),
        ("analyse fit centrality --communities new.csv", "there is no variable"),
        ("compare old.csv -o out", "only one group"),
        ("fit old.csv -o out --communities absent.csv", "absent.csv"),
        ("sample fit --given z=1", "no variable 'z'"),
        ("sample fit --given a", "NAME=1"),
    ],
)
def test_a_bad_request_gets_one_message_and_writes_nothing(run, words, message):
    before = set(Path().rglob("*"))
    status, said = run(words)
    assert (status, said.count("Error: "), message in said) == (1, 1, True), said
    assert set(Path().rglob("*")) == before
