import gzip
import re
from dataclasses import fields
from pathlib import Path

import pytest
import yaml

import dcinverse as dci
from dcinverse.bundle import ROOT
from dcinverse.fitting.analyses import ANALYSES, options_of
from dcinverse.reading.options import ReadOptions
from dcinverse.study.ensembles import DISTRIBUTIONS, GRAPHS
from dcinverse.study.plan.config import load_config
from dcinverse.study.plan.costs import light_rules
from dcinverse.study.plan.plan import Plan
from dcinverse.study.plan.stages import split_into_batches
from dcinverse.study.store import write_rows

SMALL = {
    "graph": {"kind": "tree", "n": 5},
    "couplings": {"kind": "normal"},
    "betas": [0.5],
    "instances": 2,
    "statistics": {"kind": "trace"},
    "methods": ["dc"],
}


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text("def infer(moments, rate=1): ...")
    Path("edges.txt").write_text("0 1\n1 2 0.5\n")


def load(**given):
    return load_config(ROOT / "config.yaml", given)


def test_the_default_is_the_paper_at_full_size():
    config = load()
    counts = [config.experiments[name].instances for name in config.default_experiments]
    assert counts == [30] * 2 + [50] * 4 + [20] * 5
    for name in ["fig3a", "fig3b", "fig3c", "fig3d", "fig4"]:
        chain = {"kind": "gibbs", "samples": 100_000, "thin": 100, "burn_in": 100_000}
        assert config.experiments[name].statistics == chain


def test_a_users_experiments_or_data_replace_the_paper():
    config = load(experiments={"mine": SMALL})
    assert list(config.experiments) == list(config.figures) == ["mine"]
    assert not load(datasets={"mine": {"path": "edges.txt"}}).experiments
    assert load(seed=2).experiments["fig1a"].ensemble["seed"] == 2


def test_the_spelling_of_a_config_does_not_change_its_keys():
    def key(text):
        experiment = SMALL | yaml.safe_load(text)
        return Plan(load(experiments={"a": experiment})).stage("a", "metrics").key

    plain = key("{betas: [0.5, 1], statistics: {kind: gibbs, samples: 1000}, methods: [dc, mf]}")
    assert plain == key(
        "{betas: [1.0, 5e-1], statistics: {samples: 1e3, thin: 100, kind: gibbs}, methods: [mf,dc]}"
    )
    assert plain != key(
        "{betas: [0.5, 1], statistics: {kind: gibbs, samples: 1001}, methods: [dc, mf]}"
    )


@pytest.mark.parametrize(
    ("change", "key", "remedy"),
    [
        ("{instanses: 3}", "instanses", "Did you mean 'instances'"),
        ("{methods: [dc, tpa]}", "methods", "Did you mean 'tap'"),
        ("{methods: [dc, dc]}", "methods", "'dc' is listed twice"),
        ("{methods: dc}", "methods", "should be a list"),
        ("{methods: [pl]}", "methods", "kind: gibbs"),
        ("{betas: [0]}", "betas.0", "above 0"),
        ("{betas: [.nan]}", "betas", "finite"),
        ("{instances: 2.5}", "instances", "whole number"),
        ("{couplings: {kind: gaussian}}", "couplings.kind", "Choose from: normal"),
        ("{graph: {kind: erdos_reny}}", "graph.kind", "Did you mean 'erdos_renyi'"),
        ("{graph: {kind: square, n: 16}}", "graph.n", "side"),
        ("{graph: {kind: erdos_renyi, n: 5}}", "graph.degree", "missing; add it"),
        ("{graph: {kind: erdos_renyi, n: 5, degree: 5}}", "graph.degree", "Lower it"),
        ("{graph: {kind: random_regular, n: 5, degree: 3}}", "graph.degree", "even"),
        ("{graph: {kind: barabasi_albert, n: 3, k: 3}}", "graph.k", "Lower it"),
        ("{graph: {kind: square, side: 2}}", "graph.side", "periodic: false"),
        ("{graph: {kind: tree, n: 40}}", "statistics", "too large; the limit is 32"),
        ("{graph: {kind: edge_list, path: none.txt}}", "graph.path", "no file none.txt"),
        ("{graph: {kind: edge_list, path: edges.txt}}", "graph.path", "edges.txt, line 2"),
        ("{statistics: {kind: gibbs}}", "statistics.samples", "missing"),
        ("{statistics: {kind: gibbs, samples: 1e12}}", "statistics.samples", "Lower it"),
        ("{sample_sizes: [10]}", "sample_sizes", "use gibbs"),
        ("{statistics: {kind: gibbs, samples: 9}, sample_sizes: [10]}", "sample_sizes", "Lower it"),
    ],
)
def test_a_faulty_experiment_is_told_with_its_key_and_remedy(change, key, remedy):
    with pytest.raises(dci.InputError, match=f"at experiments.a.{key}: .*{re.escape(remedy)}"):
        load(experiments={"a": SMALL | yaml.safe_load(change)})


@pytest.mark.parametrize(
    ("change", "key", "remedy"),
    [
        ("{experiment: {}}", "experiment", "Did you mean 'experiments'"),
        ("{experiments: {}}", "experiments", "nothing to run"),
        ("{experiments: {a/b: $}}", "experiments", "letters, digits"),
        ("{experiments: {all: $}}", "experiments.all", "choose another"),
        ("{experiments: {a: {samples_of: b, methods: [dc]}}}", "experiments.a.samples_of", "'b'"),
        (
            "{experiments: {a: $, b: {samples_of: a, methods: [dc], betas: [2]}}}",
            "experiments.b.betas",
            "Add it",
        ),
        ("{figures: {f: {panels: [fig1]}}}", "figures.f.panels", "Did you mean"),
        ("{methods: {dc: {method: mf}}}", "methods.dc", "taken"),
        ("{methods: {m: {label: M}}}", "methods.m", "either"),
        ("{methods: {m: {function: 'mine.py:fit'}}}", "methods.m.function", "defines no 'fit'"),
        (
            "{methods: {m: {function: 'mine.py:infer', options: {rat: 1}}}}",
            "methods.m.options.rat",
            "'rate'",
        ),
        ("{methods: {m: {method: dc, true_graph: true}}}", "methods.m.true_graph", "remove"),
        ("{datasets: {d: {path: none.csv}}}", "datasets.d.path", "no file none.csv"),
        ("{datasets: {d: {path: edges.txt, test: none.csv}}}", "datasets.d.test", "no file"),
        ("{datasets: {d: {path: edges.txt, test: ./edges.txt}}}", "datasets.d.test", "folds: 5"),
        ("{datasets: {d: {path: edges.txt, test: mine.py, folds: 2}}}", "datasets.d.folds", "both"),
        ("{datasets: {d: {path: edges.txt, folds: 1}}}", "datasets.d.folds", "at least 2"),
        ("{datasets: {d: {path: edges.txt, treshold: 1}}}", "datasets.d.treshold", "'threshold'"),
    ],
)
def test_other_faults_are_told_with_their_key_and_remedy(change, key, remedy):
    with pytest.raises(dci.InputError, match=f"at {key}: .*{re.escape(remedy)}"):
        load(**yaml.safe_load(change.replace("$", str(SMALL))))


def test_the_schema_keeps_in_step_with_the_code():
    schema = yaml.safe_load((ROOT / "workflow/schemas/config.schema.yaml").read_bytes())["$defs"]
    assert schema["graph"]["properties"]["kind"]["enum"] == list(GRAPHS)
    assert schema["distribution"]["properties"]["kind"]["enum"] == list(DISTRIBUTIONS)
    own = {"path", "methods", "convention", "test", "folds", "analyses"}
    own |= {"ordered", "graph", "fdr", "calibrate", "structure"}
    reading = {f.name for f in fields(ReadOptions)} - {"group"}
    assert schema["dataset"]["properties"].keys() - own == reading


def test_the_schema_has_every_analysis_with_its_options():
    schema = yaml.safe_load((ROOT / "workflow/schemas/config.schema.yaml").read_bytes())["$defs"]
    described = schema["analyses"]["properties"]
    assert schema["analyses"]["items"]["enum"] == list(described) == [*ANALYSES, "comparison"]
    for name in ANALYSES:
        assert {*described[name]["properties"], "data"} == {*options_of(name), "data"}


@pytest.mark.parametrize(
    ("asked", "key", "remedy"),
    [
        ("[centralty]", ".0", "Did you mean 'centrality'"),
        ("[comparison]", "", "group: sex"),
        ("{comparison: {fdr: 0.1}}", ".comparison.group", "missing"),
        ("{landscape: {seed: 1}}", ".landscape.seed", "remove it"),
        ("{centrality: {communities: none.csv}}", ".centrality.communities", "no file"),
    ],
)
def test_a_faulty_analysis_is_told_with_its_key_and_remedy(asked, key, remedy):
    with pytest.raises(dci.InputError, match=f"at datasets.d.analyses{key}: .*{remedy}"):
        load(datasets={"d": {"path": "edges.txt", "analyses": yaml.safe_load(asked)}})


def test_calibrate_reaches_only_the_methods_that_take_it():
    entry = {"path": "edges.txt", "methods": ["auto", "dc"], "calibrate": False}
    plan = Plan(load(datasets={"d": entry}))
    options = [plan.data.fit("d", method).settings["options"] for method in entry["methods"]]
    assert options == [{"calibrate": False}, {}]
    with pytest.raises(dci.InputError, match=r"datasets\.d\.calibrate: only auto"):
        load(datasets={"d": entry | {"methods": ["dc"]}})


def test_a_sorters_folder_counts_by_the_files_that_are_read():
    Path("sorted").mkdir()
    read = ["spike_times.npy", "spike_clusters.npy", "params.py", "cluster_group.tsv"]
    for name in [*read, "recording.bin"]:
        Path("sorted", name).touch()
    for path in ("sorted", "sorted/spike_times.npy"):
        dataset = load(datasets={"d": {"path": path, "bin": 0.02}}).datasets["d"]
        assert [file.name for file in dataset.files] == read


def test_a_measured_data_set_asks_for_what_its_size_needs():
    plan = Plan(load(datasets={"d": {"path": "edges.txt"}})).data
    fit, stored = plan.fit("d", "auto"), Path(plan.size("d").path(None))
    assert (fit.cost().threads, fit.cost().mem_mb() < 1500) == (1, True)
    for size, least_mb in [
        ({"variables": 5000, "rows": 2000}, 5000),
        ({"variables": 1000, "rows": 500, "levels": 21, "scale": "categorical"}, 15_000),
    ]:
        write_rows(stored, "size", {}, [size])
        assert (fit.cost().threads, fit.cost().mem_mb() > least_mb) == (4, True)


def test_only_light_work_stays_on_the_login_node():
    def light(**given):
        return light_rules(list(load(**given).experiments.values()))

    assert light() == {"graphs", "evaluate", "summaries"}
    assert light(experiments={"a": SMALL | {"instances": 10**7}}) == {"graphs", "evaluate"}
    wide = {"graph": {"kind": "tree", "n": 5000}, "statistics": {"kind": "gibbs", "samples": 10}}
    assert light(experiments={"a": SMALL | wide}) == {"summaries"}


def test_batches_on_disk_are_kept_when_instances_are_added():
    for name in ["0-9", "10-12", "20-39"]:
        Path(f"{name}.h5").touch()
    expected = [range(10), range(10, 13), range(13, 20), range(20, 25)]
    assert split_into_batches(25, 10, ".") == expected


def test_a_folder_of_families_is_a_data_set_for_each_file():
    Path("f").mkdir()
    Path("f/a b.fa").write_bytes(gzip.compress(b">x\nAC-d\nE\n>y\nACDE\n"))
    Path("f/long.fa").write_text(f"# STOCKHOLM 1.0\nx {'A' * 600}\ny C\n\nx {'A' * 400}\n//\n")
    Path("f/table.fa").write_text(">50,sex\n0,1\n")
    for name in ("a b", "long"):
        Path(f"{name}.pdb").write_text(name)
    config = load(datasets={"pfam": {"path": "f/{name}.fa", "structure": "{name}.pdb"}})
    aligned = {name: dataset.aligned for name, dataset in config.datasets.items()}
    assert aligned == {"pfam-a_b": True, "pfam-long": True, "pfam-table": False}
    assert "structure" not in config.datasets["pfam-table"].options
    assert config.datasets["pfam-long"].files == [Path("f/long.fa"), Path("long.pdb")]
    plan = Plan(config).data
    assert "results/datasets/pfam-long/auto/contacts.csv" in plan.files("pfam-long", "auto")
    assert not any("contacts" in file for file in plan.files("pfam-table", "auto"))
    for entry, message in [
        ({"path": "g/{name}.fa"}, "no file fits"),
        ({"path": "f"}, "f is a folder. Name its files"),
        ({"path": "f/{name}.fa", "structure": "{name}.cif"}, "no file a b.cif"),
        ({"path": "f/long.fa", "folds": 2}, "relatives"),
    ]:
        with pytest.raises(dci.DcinverseError, match=message):
            load(datasets={"pfam": entry})
