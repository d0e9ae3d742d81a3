"""A data set of the config: its files, its options, and what is asked of it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dcinverse.reading.formats.alignment_marks import is_alignment
from dcinverse.study.plan.files import PLACEHOLDER, Finder, files_behind
from dcinverse.study.plan.methods import Recipe, check_method_names
from dcinverse.study.plan.schema import ConfigError

# The baseline's name in the table of held-out scores.
INDEPENDENT = "independent"

# The other options are the reader's.
FIT_OPTIONS = ("ordered", "graph", "fdr", "calibrate", "structure")

# Options that may name a file.
_FILE_OPTIONS = ("names", "graph", "structure")
_ANALYSIS_FILE_OPTIONS = ("communities", "data")


@dataclass(frozen=True)
class Request:
    """The options of an analysis, and the files that they name."""

    options: Mapping[str, Any]
    files: Sequence[Path]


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
    analyses: Mapping[str, Request]
    comparison: Mapping[str, Any] | None
    aligned: bool

    @property
    def scored(self) -> bool:
        return bool(self.test or self.folds)

    def options_but(self, *names: str) -> dict[str, Any]:
        return {name: value for name, value in self.options.items() if name not in names}


def read_datasets(
    entries: Mapping[str, Any], methods: Mapping[str, Recipe], finder: Finder
) -> dict[str, DataFile]:
    """An entry with `{name}` in its path gives a data set for each file that fits."""
    datasets: dict[str, DataFile] = {}
    for title, entry in entries.items():
        key, each = f"datasets.{title}", [(title, entry)]
        if PLACEHOLDER in entry["path"]:
            each = [
                (re.sub(r"[^\w.-]", "_", f"{title}-{name}"), _filled(entry, name))
                for name in finder.fillings(f"{key}.path", entry["path"])
            ]
            # Not every family has a structure; but if none does, the pattern is wrong.
            lacking = [e for _, e in each if "structure" in e and not finder.look(e["structure"])]
            for filled in lacking if len(lacking) < len(each) else ():
                del filled["structure"]
        for name, filled in each:
            if name in datasets:
                raise ConfigError(key, f"two data sets would be called {name!r}; rename one.")
            datasets[name] = _read_dataset(key, filled, methods, finder)
    return datasets


def _filled(entry: Mapping[str, Any], name: str) -> dict[str, Any]:
    paths = {o for o in ("path", "test", *_FILE_OPTIONS) if isinstance(entry.get(o), str)}
    return {**entry, **{option: entry[option].replace(PLACEHOLDER, name) for option in paths}}


def _read_dataset(
    key: str, entry: Mapping[str, Any], methods: Mapping[str, Recipe], finder: Finder
) -> DataFile:
    options = dict(entry)
    path = finder.find_data(f"{key}.path", options.pop("path"))
    names, convention = options.pop("methods", ["auto"]), options.pop("convention", "pm1")
    check_method_names(f"{key}.methods", names, methods)
    for name in names:
        if methods[name].true_graph:
            raise ConfigError(f"{key}.methods", f"{name!r} needs a true graph; remove it.")
    if "calibrate" in options and all(methods[name].base != "auto" for name in names):
        raise ConfigError(
            f"{key}.calibrate", "only auto takes this; remove it, or add that method."
        )
    test = finder.find_data(f"{key}.test", options.pop("test")) if "test" in options else None
    folds = options.pop("folds", None)
    if (aligned := is_alignment(path)) and (test or folds):
        problem = "relatives would fall on both sides. Judge an alignment by a `structure`."
        raise ConfigError(f"{key}.{'test' if test else 'folds'}", problem)
    if "structure" in options:
        finder.find(f"{key}.structure", options["structure"])
    if test and folds:
        raise ConfigError(f"{key}.folds", "give either `test` or `folds`, not both.")
    if test and test.samefile(path):
        raise ConfigError(f"{key}.test", "this is the fitted file. To split it, give `folds: 5`.")
    if (test or folds) and INDEPENDENT in names:
        raise ConfigError(f"{key}.methods", f"{INDEPENDENT!r} names the baseline; rename yours.")
    asked = options.pop("analyses", {})
    asked = dict.fromkeys(asked) if isinstance(asked, list) else dict(asked)
    if "comparison" in asked and not asked["comparison"]:
        problem = "name the column of the groups, as in analyses: {comparison: {group: sex}}."
        raise ConfigError(f"{key}.analyses", problem)
    comparison = asked.pop("comparison", None)
    analyses = {
        name: _request(f"{key}.analyses.{name}", given or {}, finder)
        for name, given in asked.items()
    }
    files = [*files_behind(path), *_find_files(options, finder)]
    return DataFile(
        path, names, options, convention, files, test, folds, analyses, comparison, aligned
    )


def _request(key: str, given: Mapping[str, Any], finder: Finder) -> Request:
    paths = {
        option: finder.find_data(f"{key}.{option}", given[option])
        for option in _ANALYSIS_FILE_OPTIONS
        if isinstance(given.get(option), str)
    }
    options = {**given, **{option: str(path) for option, path in paths.items()}}
    return Request(options, [file for path in paths.values() for file in files_behind(path)])


def _find_files(options: dict[str, Any], finder: Finder) -> list[Path]:
    """Put the places of the files that `options` name in their stead, and list them."""
    files = []
    for option in _FILE_OPTIONS:
        if isinstance(options.get(option), str) and (file := finder.look(options[option])):
            options[option] = str(file)
            files.append(file)
    return files
