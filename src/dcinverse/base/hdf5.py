"""The envelope of every HDF5 file: its kind, its format version, and what made it."""

import io
import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import h5py

from dcinverse.base.atomic import atomic_path
from dcinverse.base.errors import InputError
from dcinverse.version import __version__

# A file has the lowest version that can hold it. Version 2 added ratings and categories.
FORMAT_VERSION = 2
# A new version of one of these can change the numbers.
_LIBRARIES = ("numpy", "scipy", "numba")


@contextmanager
def create(
    path: Path, kind: str, parameters: Mapping[str, Any], format_version: int = 1
) -> Iterator[h5py.File]:
    """Yield a new file, which appears at `path` only if the block succeeds."""
    # Built in memory, because the HDF5 library can crash when a disk fills up under it.
    image = io.BytesIO()
    with h5py.File(image, "w") as file:
        file.attrs["kind"] = kind
        file.attrs["format_version"] = format_version
        file.attrs["package_version"] = __version__
        for library, version in installed_libraries().items():
            file.attrs[f"{library}_version"] = version
        file.attrs["parameters"] = json.dumps(parameters, sort_keys=True)
        yield file
    with atomic_path(path) as scratch:
        scratch.write_bytes(image.getbuffer())


@contextmanager
def read(path: Path, kind: str, remedy: str) -> Iterator[h5py.File]:
    """Yield an existing file of this kind. Damage, wherever it is met, is told with `remedy`."""
    if not path.is_file():
        raise InputError(f"{path} {'is a folder' if path.is_dir() else 'does not exist'}.")
    try:
        # Files are never changed once written, and locks fail on many cluster file systems.
        with h5py.File(path, "r", locking=False) as file:
            if file.attrs.get("kind") != kind:
                raise InputError(f"{path} is not a dcinverse {kind} file. {remedy}")
            if (version := file.attrs["format_version"]) > FORMAT_VERSION:
                raise InputError(
                    f"{path} has format version {version}, and this dcinverse reads up to "
                    f"{FORMAT_VERSION}. Upgrade dcinverse."
                )
            yield file
    except (OSError, KeyError, RuntimeError) as error:
        raise InputError(f"{path} is damaged or is not HDF5 ({error}). {remedy}") from None


def parameters_of(file: h5py.File) -> dict[str, Any]:
    return json.loads(file.attrs["parameters"])


def libraries_of(file: h5py.File) -> dict[str, str]:
    """The versions of the numerical libraries that made a file; empty if it does not say."""
    return {name: found for name in _LIBRARIES if (found := file.attrs.get(f"{name}_version"))}


@cache
def installed_libraries() -> Mapping[str, str]:
    # From their metadata, because importing Numba takes longer than most steps do.
    return {name: metadata.version(name) for name in _LIBRARIES}
