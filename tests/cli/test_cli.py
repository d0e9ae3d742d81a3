import inspect
import io
import re
import runpy
import shlex
import signal
import subprocess
import sys
from dataclasses import fields
from pathlib import Path
from pkgutil import resolve_name

import fits
import numpy as np
import pandas as pd
import pytest

import dcinverse as dci
from dcinverse.base.cores import thread_count
from dcinverse.cli import commands as cli
from dcinverse.cli.flags import METHOD_OPTIONS
from dcinverse.fitting import fit as fitting
from dcinverse.inference.registry import METHODS
from dcinverse.output import results
from dcinverse.reading.options import ReadOptions, remedy

EXAMPLES = Path(__file__).parents[2] / "examples"
SYMPTOMS = EXAMPLES / "symptoms.csv"
COMMAND = [sys.executable, "-m", "dcinverse"]


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Runs a command in an empty folder, and gives its status, output and errors."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        with pytest.raises(SystemExit) as ending:
            cli.main([str(word) for word in words])
        return ending.value.code, *capsys.readouterr()

    return run


def test_one_command_recovers_the_network_of_the_example(tmp_path):
    done = subprocess.run([*COMMAND, "fit", SYMPTOMS, "-o", tmp_path], capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    read, method, result, report = done.stdout.decode().splitlines()
    assert read.startswith("Read 2,000 samples of 12 variables")
    assert method.startswith("Method: auto")
    assert result == "Result: 18 supported edges; match to the data: good."
    assert str(tmp_path / "report.html") in report
    truth = runpy.run_path(str(EXAMPLES / "simulate_symptoms.py"))["COUPLINGS"]
    edges = pd.read_csv(tmp_path / "edges.csv", index_col=["source", "target"])["coupling"]
    found = {frozenset(pair): coupling for pair, coupling in edges.items()}
    assert found == pytest.approx({frozenset(pair): j for pair, j in truth.items()}, abs=0.12)


def test_standard_input_and_options_give_what_python_gives(run, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(SYMPTOMS.read_bytes())))
    flags = "-m pl --penalty l2 --strength 0.1 --drop guilt,panic --drop worry --convention 01"
    assert run("fit", "-", "-o", "out", *flags.split())[0] == 0
    fit = dci.fit(SYMPTOMS, "pl", penalty="l2", strength=0.1, drop=["guilt", "panic", "worry"])
    np.testing.assert_allclose(pd.read_csv("out/couplings.csv", index_col=0), 4 * fit.couplings)
    assert f"dcinverse fit - -o out {flags}" in Path("out/report.html").read_text("utf-8")


@pytest.mark.parametrize(
    "option", [o for o in fields(ReadOptions) if o.name != "group"], ids=lambda option: option.name
)
def test_the_flag_that_a_message_names_reaches_the_reader(option, run, monkeypatch):
    def stop(data, method, **options):
        raise dci.InputError(repr(ReadOptions(**options)))

    monkeypatch.setattr(fitting, "fit", stop)
    for value in (
        [True, False] if option.type == bool | None else [{"scale": "ordinal"}.get(option.name, 2)]
    ):
        flag = shlex.split(remedy(option.name, value).partition(" (")[0])
        expected = ReadOptions(**{option.name: value})
        assert run("fit", "x", "-o", "out", *flag) == (1, "", f"Error: {expected!r}\n")


def test_every_option_of_every_method_has_a_flag():
    functions = [fitting.fit, *(resolve_name(method.function) for method in METHODS.values())]
    parameters = [p for f in functions for p in inspect.signature(f).parameters.values()]
    keywords = {p.name for p in parameters if p.kind is p.KEYWORD_ONLY}
    assert keywords - {"weights", "threads"} == set(METHOD_OPTIONS)


def test_warnings_are_printed_once_in_plain_words(run):
    pd.read_csv(SYMPTOMS, usecols=range(3)).assign(never=0).to_csv("flat.csv", index=False)
    status, _, errors = run("fit", "flat.csv", "-o", "out", "-m", "dc")
    assert status == 0
    assert "never" in errors
    assert errors.splitlines() == [f"Warning: {text}" for text in dci.load("out").warnings]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("fit absent.csv -o new/out", "absent.csv does not exist"),
        ("fit edges.csv -o out -m dcc", "Did you mean 'dc'"),
        ("fit edges.csv -o out --convention 12", "no convention '12'"),
        ("fit absent.csv -o edges.csv/out", "edges.csv is a file"),
        (f"fit absent.csv -o {'x' * 300}", "cannot write in"),
        ("fit edges.csv -o .", "would overwrite the input"),
        ("sample ..", "model.h5 does not exist"),
        ("sample edges.csv", "is not HDF5"),
        ("sample model.h5 -n 0 -o new/s.csv", "at least 1"),
        ("sample model.h5 -o .", "is a folder"),
        ("sample . -o model.h5", "would overwrite the input"),
        ("init edges.csv", "is a file"),
    ],
)
def test_bad_input_gets_one_line_and_changes_nothing(words, message, run):
    Path("edges.csv").write_text("a,b\n0,1\n1,0\n")
    fits.three_spins().save("model.h5")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    status, output, errors = run(*words.split())
    assert (status, output) == (1, "")
    assert re.fullmatch(f"Error: .*{message}.*\n", errors)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_signal_in_mid_write_leaves_nothing(number, status, run, monkeypatch):
    monkeypatch.setattr(fitting, "fit", lambda *arguments: fits.three_spins(warnings=()))
    monkeypatch.setattr(results, "save", lambda *arguments: signal.raise_signal(number))
    handler = signal.signal(number, signal.default_int_handler)
    try:
        assert run("fit", "x", "-o", "out")[::2] == (status, "Stopped.\n")
    finally:
        signal.signal(number, handler)
    assert not list(Path().iterdir())


def test_samples_are_those_of_the_model_under_its_names(run):
    fit = fits.three_spins(names=("=a", "b,", "c"))
    fit.save("model.h5")
    expected = dci.sample(fit.model, 50, seed=3, thin=7)
    words = ["sample", "model.h5", "-n", 50, "--seed", 3, "--thin", 7]
    table = pd.read_csv(io.StringIO(run(*words)[1]))
    assert list(table) == ["'=a", "b,", "c"]
    np.testing.assert_array_equal(table, expected)
    assert run(*words, "--convention", "01", "-o", "s.csv") == (0, "", "")
    np.testing.assert_array_equal(pd.read_csv("s.csv"), expected > 0)


@pytest.mark.parametrize(
    ("method", "options", "advice"),
    [
        ("pl", {}, "The default method"),
        ("auto", {"calibrate": False}, "without --no-calibrate"),
        ("auto", {}, "--method ml"),
        ("ml", {}, "poorly.\n"),
    ],
)
def test_sampling_a_model_that_misses_its_data_gets_a_warning(run, method, options, advice):
    goodness = fits.three_spins().goodness
    goodness.comparisons["means"].model[:] = 0.9
    fits.three_spins(goodness=goodness, method=method, options=options).save("model.h5")
    status, _, errors = run("sample", "model.h5", "-n", 1)
    assert status == 0
    assert advice in errors


def test_a_closed_pipe_is_quiet(tmp_path):
    fits.three_spins().save(tmp_path / "model.h5")
    words = [*COMMAND, "sample", tmp_path, "-n", "100000", "--thin", "5"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"a,b,c\n"
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


def test_init_names_the_next_step(run):
    status, output, _ = run("init", "my work")
    assert status == 0
    assert Path("my work/Snakefile").is_file()
    assert "cd 'my work' && snakemake" in output


def test_inspect_shows_each_column_and_writes_nothing(run):
    Path("x.csv").write_text("id,a\x1b,b,arm\np1,no,yes,u\np2,yes,,v\np3,no,no,u\np4,no,yes,v\n")
    status, output, errors = run("inspect", "x.csv", "--group", "arm")
    assert (status, errors, list(Path().iterdir())) == (0, "", [Path("x.csv")])
    assert [re.split(r"  +", line) for line in output.splitlines()[2:6]] == [
        ["id", "set aside", "ids"],
        ["a\\x1b", "variable", "yes", "no", "25.0%", "0", "their sense"],
        ["b", "variable", "yes", "no", "66.7%", "1", "their sense"],
        ["arm", "group"],
    ]
    assert run("inspect", "x.csv", "--drop", "c")[0] == 1


def test_version(run):
    assert run("--version") == (0, f"dcinverse {dci.__version__}\n", "")


def test_help_has_examples_and_does_not_load_numpy():
    words = [sys.executable, "-X", "importtime", *COMMAND[1:], "fit", "--help"]
    done = subprocess.run(words, capture_output=True, text=True, check=True)
    assert "dcinverse fit answers.csv" in done.stdout
    assert "typer" in done.stderr
    assert "numpy" not in done.stderr


def test_the_fit_keeps_to_the_threads_that_are_asked_for(run, monkeypatch):
    seen, infer = set(), fitting.infer
    monkeypatch.setattr(
        fitting, "infer", lambda *a, **k: seen.add(thread_count()) or infer(*a, **k)
    )
    assert run("fit", SYMPTOMS, "-m", "dc", "-o", "out", "--threads", 5)[0] == 0
    assert seen == {5}
    status, _, errors = run("sample", "out", "--threads", 0)
    assert (status, "threads must be a whole number of at least 1" in errors) == (1, True)
