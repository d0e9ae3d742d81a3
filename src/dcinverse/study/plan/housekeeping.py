"""The workflow's dealings with its own folder."""

import sys
from pathlib import Path

from dcinverse.bundle import PACKAGE
from dcinverse.study.plan.plan import Plan
from dcinverse.study.plan.stages import STORE


def interpreter_variables(in_conda: bool) -> dict[str, str]:
    """The jobs' Python goes by the environment: in their command, moving it would rerun them."""
    if not in_conda:
        return {"DCINVERSE_PYTHON": sys.executable}
    # The conda environment holds the libraries alone; a link lends it this very package.
    link = Path(".snakemake/package/dcinverse").absolute()
    if link.resolve() != PACKAGE.resolve():
        link.parent.mkdir(parents=True, exist_ok=True)
        link.unlink(missing_ok=True)
        link.symlink_to(PACKAGE)
    return {"DCINVERSE_PYTHON": "python", "PYTHONPATH": str(link.parent)}


def warn_of_mixed_libraries(plan: Plan, in_conda: bool) -> None:
    if stored := _stored_files():
        from dcinverse.study.libraries import mixture  # Loads NumPy, which planning does not need.

        if warning := mixture(stored, plan.stored_paths, jobs_run_here=not in_conda):
            print(warning, file=sys.stderr)


def prune(plan: Plan) -> str:
    wanted = plan.stored_paths()
    unused = [path for path in _stored_files() if path not in wanted]
    freed = sum(path.stat().st_size for path in unused)
    for path in unused:
        path.unlink()
        if not any(path.parent.iterdir()):
            path.parent.rmdir()
    return f"Deleted {len(unused)} files, {freed / 1e6:,.0f} MB."


def _stored_files() -> list[Path]:
    return list(Path(STORE).glob("*/*/*.h5"))
