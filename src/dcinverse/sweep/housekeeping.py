"""The workflow's dealings with its own folder."""

import shlex
import sys
from pathlib import Path

from dcinverse.bundle import PACKAGE
from dcinverse.sweep.plan import Plan
from dcinverse.sweep.stages import STORE


def python_command(in_conda: bool) -> str:
    """The interpreter of the jobs. -P keeps a user's numpy.py or the like off its path."""
    if not in_conda:
        return f"{shlex.quote(sys.executable)} -P"
    # The conda environment holds the libraries alone; a link lends it this very package.
    link = Path(".snakemake/package/dcinverse").absolute()
    if link.resolve() != PACKAGE.resolve():
        link.parent.mkdir(parents=True, exist_ok=True)
        link.unlink(missing_ok=True)
        link.symlink_to(PACKAGE)
    return f"PYTHONPATH={shlex.quote(str(link.parent))} python -P"


def prune(plan: Plan) -> str:
    wanted = plan.stored_paths()
    unused = [path for path in Path(STORE).glob("*/*/*.h5") if path not in wanted]
    freed = sum(path.stat().st_size for path in unused)
    for path in unused:
        path.unlink()
        if not any(path.parent.iterdir()):
            path.parent.rmdir()
    return f"Deleted {len(unused)} files, {freed / 1e6:,.0f} MB."
