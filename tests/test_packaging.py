import re
import tomllib

import yaml

from dcinverse.bundle import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
# Snakemake needs these to plan the run and write its report; the rules do not.
OUTSIDE_THE_RULES = ("snakemake", "jsonschema", "pyyaml")


def test_the_conda_environment_keeps_in_step_with_pyproject():
    environment = yaml.safe_load((ROOT / "envs" / "dcinverse.yaml").read_bytes())
    found = {line.replace(" ", "").replace("-base", "") for line in environment["dependencies"]}
    expected = {line for line in PROJECT["dependencies"] if not line.startswith(OUTSIDE_THE_RULES)}
    assert found == expected | {f"python{PROJECT['requires-python']}"}


def test_every_dependency_is_pinned_by_name_and_version_alone():
    lines = (ROOT / "constraints.txt").read_text().splitlines()
    pins = [re.fullmatch(r"([\w-]+)==[\w.]+", line) for line in lines if not line.startswith("#")]
    assert all(pins)
    assert {line.split(">=")[0] for line in PROJECT["dependencies"]} <= {pin[1] for pin in pins}
