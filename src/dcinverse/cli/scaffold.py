"""A folder in which `snakemake` runs the installed workflow."""

from pathlib import Path

from dcinverse.base.atomic import atomic_path
from dcinverse.base.errors import InputError, listing
from dcinverse.bundle import ROOT

# The rules stay in the package, so the folder goes on working after an upgrade.
_SNAKEFILE = """\
# Runs the installed dcinverse workflow on the config.yaml in this folder.

from dcinverse.bundle import SNAKEFILE


include: SNAKEFILE


rule default:
    localrule: True
    input:
        rules.all.input,
"""


def init(directory: Path) -> None:
    """Write a Snakefile, the paper's config and the profiles. Nothing is ever overwritten."""
    files = {"Snakefile": _SNAKEFILE.encode(), "config.yaml": (ROOT / "config.yaml").read_bytes()}
    for path in sorted(ROOT.glob("profiles/*/config.yaml")):
        files[f"profiles/{path.parent.name}/config.yaml"] = path.read_bytes()
    if directory.exists() and not directory.is_dir():
        raise InputError(f"{directory} is a file. Name a folder.")
    if taken := [name for name in files if (directory / name).exists()]:
        raise InputError(f"{directory} already holds {listing(taken)}. Name a new folder.")
    for name, content in files.items():
        with atomic_path(directory / name) as scratch:
            scratch.write_bytes(content)
