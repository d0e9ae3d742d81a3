import os
import shutil
import subprocess
import sys

import pytest

import dcinverse as dci
from dcinverse.bundle import PACKAGE
from dcinverse.study.plan.code import Code
from dcinverse.study.plan.digest import Sources

FILES = {
    "method.py": '''"""A module."""
import numpy as np
import tools
from kit import deep
from tools import shared as renamed

RATE = 0.5
TABLE = {}
TABLE["a"] = 10

def used(x: "Annotated") -> None:
    """Words."""
    from late import lazy
    return renamed(x) * RATE + tools.dotted() + deep() + lazy() + np.sin(x)  # a comment

def unused():
    return 20
''',
    "tools.py": "def shared(x): return 30\ndef dotted(): return 40\ndef other(): return 50\n",
    "late.py": "def lazy():\n    return 60\n",
    "kit/__init__.py": "from .inner import deep\n",
    "kit/inner.py": "def deep():\n    return 70\n",
}


def digest(folder, old="", new=""):
    assert any(old in text for text in FILES.values())
    for name, text in FILES.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text.replace(old, new))
    return Sources(folder).digest(["method:used"])


@pytest.mark.parametrize("old", ["0.5", "10", "30", "40", "60", "70"])
def test_follows_everything_that_the_function_reaches(tmp_path, old):
    assert digest(tmp_path, old, "1") != digest(tmp_path)


def test_notices_a_name_imported_from_elsewhere(tmp_path):
    assert digest(tmp_path, "import numpy as", "import cupy as") != digest(tmp_path)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("20", "1"),
        ("50", "1"),
        ("Words.", "Other"),
        ("a comment", ""),
        (" * ", "*"),
        ("A module", ""),
    ],
)
def test_ignores_the_rest_and_the_path(tmp_path, old, new):
    assert digest(tmp_path / "here", old, new) == digest(tmp_path / "there")


def test_a_remembered_digest_is_the_one_worked_out_and_survives_damage(tmp_path):
    expected = Code().of_step("trace")
    assert Code(tmp_path).of_step("trace") == expected
    (memo,) = tmp_path.iterdir()
    memo.write_text("0" * 12)
    assert Code(tmp_path).of_step("trace") == "0" * 12
    memo.write_bytes(b"\xff0")
    assert Code(tmp_path).of_step("trace") == expected


def test_a_syntax_error_names_its_line(tmp_path):
    with pytest.raises(dci.InputError, match=r"late\.py, line 2"):
        digest(tmp_path, "return 60", "return (")


AWKWARD = r"""
def used(x, *, width=0, flag=False):
    class Inner: pass
    for a, b in {**x, None: ()}.items():
        yield f"{a['k']!r:>{width}} {{}}" "\N{DEGREE SIGN}\U0001fae8" f"{b=:{width}.{x}f}{a:}"
    return lambda: 1
"""
EVERY_MODULE = """
import pathlib, sys
from dcinverse.study.plan.digest import Sources
package, folder = map(pathlib.Path, sys.argv[1:])
paths = [path.relative_to(package.parent).with_suffix("") for path in package.rglob("*.py")]
modules = [".".join(path.parts) + ":" for path in paths]
sources = Sources(folder)
print(len(sources.modules_reached(modules)), sources.digest(modules))
print(sources.digest(["awkward:used"]))
"""


@pytest.mark.parametrize("version", ["3.11", "3.12", "3.13"])
def test_is_the_same_in_every_python(tmp_path, version):
    if sys.version.startswith(version) or not shutil.which(f"python{version}"):
        pytest.skip(f"needs python{version}, beside another")
    (tmp_path / "awkward.py").write_text(AWKWARD)
    environment = os.environ | {"PYTHONPATH": str(PACKAGE.parent), "PYENV_VERSION": version}
    here, there = (
        subprocess.check_output([python, "-c", EVERY_MODULE, PACKAGE, tmp_path], env=environment)
        for python in (sys.executable, f"python{version}")
    )
    assert int(here.split()[0]) > 100
    assert here.splitlines() == there.splitlines()


@pytest.mark.parametrize(
    ("old", "new"),
    [("=0", "=0.0"), ("False", "None"), ("!r", "!s"), (" {{", "{{"), ("**x", "0: x")],
)
def test_tells_apart_what_is_nearly_the_same(tmp_path, old, new):
    digests = set()
    for text in (AWKWARD, AWKWARD.replace(old, new)):
        (tmp_path / "awkward.py").write_text(text)
        digests.add(Sources(tmp_path).digest(["awkward:used"]))
    assert len(digests) == 2
