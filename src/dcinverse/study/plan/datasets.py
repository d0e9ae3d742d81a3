"""A data set of the config: its files, its options, and what is asked of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dcinverse.study.plan.files import Finder, files_behind
from dcinverse.study.plan.methods import Recipe, check_method_names
from dcinverse.study.plan.schema import ConfigError

# The baseline's name in the table of held-out scores.
INDEPENDENT = "independent"

# Options that may name a file.
_FILE_OPTIONS = ("names", "graph")


@dataclass(frozen=True)
class DataFile:
    """`options` are those of `dci.fit`, and `files` all that it reads."""

    path: Path
    methods: Sequence[str]
    options: Mapping[str, Any]
    convention: str
    files: Sequence[Path]
    test: Path | None
    folds: int | None

    @property
    def scored(self) -> bool:
        return bool(self.test or self.folds)


def read_dataset(
    key: str, entry: Mapping[str, Any], methods: Mapping[str, Recipe], finder: Finder
) -> DataFile:
    options = dict(entry)
    path = finder.find_data(f"{key}.path", options.pop("path"))
    names, convention = options.pop("methods", ["auto"]), options.pop("convention", "pm1")
    check_method_names(f"{key}.methods", names, methods)
    for name in names:
        if methods[name].true_graph:
            raise ConfigError(f"{key}.methods", f"{name!r} needs a true graph; remove it.")
    test = finder.find_data(f"{key}.test", options.pop("test")) if "test" in options else None
    folds = options.pop("folds", None)
    if test and folds:
        raise ConfigError(f"{key}.folds", "give either `test` or `folds`, not both.")
    if test and test.samefile(path):
        raise ConfigError(f"{key}.test", "this is the fitted file. To split it, give `folds: 5`.")
    if (test or folds) and INDEPENDENT in names:
        raise ConfigError(f"{key}.methods", f"{INDEPENDENT!r} names the baseline; rename yours.")
    files = [*files_behind(path), *_find_files(options, finder)]
    return DataFile(path, names, options, convention, files, test, folds)


def _find_files(options: dict[str, Any], finder: Finder) -> list[Path]:
    """Put the places of the files that `options` name in their stead, and list them."""
    files = []
    for option in _FILE_OPTIONS:
        if isinstance(options.get(option), str) and (file := finder.look(options[option])):
            options[option] = str(file)
            files.append(file)
    return files
