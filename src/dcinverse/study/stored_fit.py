"""A data set's fit in the store: a model file, or the reason why the method gave none."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from dcinverse.base import hdf5
from dcinverse.base.errors import InputError, NoPhysicalSolution

_KIND = "unsolved"


def save_unsolved(path: Path, reason: str, parameters: Mapping[str, Any]) -> None:
    with hdf5.create(path, _KIND, parameters) as file:
        file["reason"] = reason.encode(errors="backslashreplace")


def why_unsolved(path: Path) -> str | None:
    # Any other file, sound or not, is left to the reader of models.
    with suppress(InputError), hdf5.read(path, _KIND, "") as file:
        return file["reason"][()].decode()
    return None


def solved(path: Path) -> Path:
    if reason := why_unsolved(path):
        raise NoPhysicalSolution(reason)
    return path
