"""The package as users get it: in a clean environment, away from the checkout."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import yaml

from dcinverse.bundle import ROOT


@pytest.fixture(autouse=True)
def _only_when_asked(request):
    if not request.config.getoption("--installed"):
        pytest.skip("downloads every dependency; ask for it with --installed")


def wheel(run, folder):
    run(sys.executable, "-m", "uv", "build", "--wheel", "--out-dir", folder, ROOT)
    return next(folder.glob("*.whl"))


def git_url(run, folder):
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize(("version", "source"), [("3.11", git_url), ("3.13", wheel)])
def test_fit_and_init_and_a_method_of_ones_own(version, source, tmp_path):
    # Compiling bytecode as it is needed is far quicker than compiling every library's, or none.
    unset = ("PYTHONPATH", "PYTHONDONTWRITEBYTECODE")
    environment = {name: value for name, value in os.environ.items() if name not in unset}
    environment["PYENV_VERSION"] = version

    def run(*command, cwd=tmp_path):
        done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout + done.stderr

    if not shutil.which(f"python{version}"):
        pytest.skip(f"needs python{version}")
    run(f"python{version}", "-m", "venv", "--without-pip", "venv")
    install = [sys.executable, "-m", "uv", "pip", "install"]
    run(*install, "--python", "venv", source(run, tmp_path))
    programs = tmp_path / "venv" / "bin"

    run(programs / "dcinverse", "fit", ROOT / "examples" / "symptoms.csv", "-o", "fit")
    assert len(pd.read_csv(tmp_path / "fit" / "edges.csv")) > 5

    run(programs / "dcinverse", "init", "study")
    study = tmp_path / "study"
    assert re.search(r"^figure +4$", run(programs / "snakemake", "-n", cwd=study), re.MULTILINE)

    # The example of the manual, on a shortened Figure 2.
    manual = (ROOT / "docs" / "extending.md").read_text(encoding="utf-8")
    code, settings = (
        re.search(f"```{kind}\n(.*?)```", manual, re.S)[1] for kind in ("python", "yaml")
    )
    Path(study / "my_methods.py").write_text(code, encoding="utf-8")
    config = yaml.safe_load((study / "config.yaml").read_bytes())
    config["methods"] |= yaml.safe_load(settings)["methods"]
    for panel in "abcd":
        config["experiments"][f"fig2{panel}"] |= {"instances": 2, "methods": ["dc", "ridge"]}
    (study / "config.yaml").write_text(yaml.safe_dump(config))
    run(programs / "snakemake", "figure2", cwd=study)
    drawn = pd.read_csv(study / "results" / "figures" / "figure2.csv")
    assert set(drawn.query("physical == 2").method) == {"dc", "ridge"}
