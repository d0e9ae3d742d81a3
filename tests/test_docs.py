"""The examples of the manual run, and its links lead somewhere."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

import dcinverse
from dcinverse.bundle import ROOT
from dcinverse.study.plan.config import load_config
from dcinverse.study.plan.plan import Plan

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), ROOT / "examples" / "README.md"]
NUMBER = re.compile(r"(-?\d+(?:\.\d+)?)")


def blocks(page, language):
    return re.findall(f"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)


def commands(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", "").splitlines()
    found = (re.match(r"(?:\./run )?((?:.*\| )?dcinverse .*)", line) for line in lines)
    return [match[1] for match in found if match]


def pages_with(find):
    chosen = [page for page in PAGES if find(page)]
    return pytest.mark.parametrize("page", chosen, ids=[page.stem for page in chosen])


@pytest.fixture(autouse=True)
def _beside_the_examples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pages_with(lambda page: blocks(page, "python"))
def test_python_examples(page):
    script = "\n".join(blocks(page, "python"))
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    if page.stem == "tutorial":
        # Its conclusions rest on the output that it shows.
        shown, printed = (NUMBER.split(t) for t in ("".join(blocks(page, "text")), done.stdout))
        assert printed[::2] == shown[::2]
        expected = pytest.approx([float(number) for number in shown[1::2]], rel=0.12, abs=0.03)
        assert [float(number) for number in printed[1::2]] == expected


@pages_with(commands)
def test_commands(page):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    script = ["bash", "-e", "-c", "\n".join(commands(page))]
    done = subprocess.run(script, env=os.environ | {"PATH": path}, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pages_with(lambda page: blocks(page, "yaml"))
def test_configs(page):
    Path("my_methods.py").write_text("".join(blocks(page, "python")[:1]), encoding="utf-8")
    for block in blocks(page, "yaml"):
        assert Plan(load_config(ROOT / "config.yaml", yaml.safe_load(block))).stored_paths()


@pages_with(lambda page: True)
def test_links(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_reference_holds_every_public_name():
    listed = re.findall(r"^::: dcinverse\.(\w+)$", (ROOT / "docs/api.md").read_text("utf-8"), re.M)
    assert {*listed, "__version__"} == set(dcinverse.__all__)
