"""Notice results that were made with different versions of the numerical libraries."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection
from contextlib import suppress
from pathlib import Path

import h5py

from dcinverse.base.hdf5 import installed_libraries, libraries_of
from dcinverse.base.text import counted


def mixture(
    stored: Collection[Path], in_use: Callable[[], Collection[Path]], *, jobs_run_here: bool
) -> str | None:
    """A warning if the `stored` files `in_use` differ from each other, or from what jobs import."""
    installed = dict(installed_libraries()) if jobs_run_here else {}
    made_with = {path: _libraries(path) for path in stored}
    # Which files are in use takes a while to work out, and seldom matters.
    if not _differences(made_with.values(), installed):
        return None
    used = [made_with[path] for path in made_with.keys() & in_use()]
    if not (differences := _differences(used, installed)):
        return None
    return (
        f"Warning: this run mixes versions of libraries, which can change numbers: "
        f"{'; '.join(differences)}. Stored results are kept; --forceall makes them all again."
    )


def _libraries(path: Path) -> dict[str, str]:
    # A damaged file is reported by the job that needs it.
    with suppress(OSError, KeyError, RuntimeError), h5py.File(path, "r", locking=False) as file:
        return libraries_of(file)
    return {}


def _differences(files: Collection[dict[str, str]], installed: dict[str, str]) -> list[str]:
    tallies: dict[str, Counter[str]] = defaultdict(Counter)
    for libraries in files:
        for name, version in libraries.items():
            tallies[name][version] += 1
    differences = []
    for name, tally in sorted(tallies.items()):
        parts = [
            f"{version} made {counted(n, 'stored file')}" for version, n in tally.most_common()
        ]
        if name in installed and installed[name] not in tally:
            parts.append(f"{installed[name]} is installed")
        if len(parts) > 1:
            differences.append(f"{name} {' and '.join(parts)}")
    return differences
