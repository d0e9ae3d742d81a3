"""The analyses of a saved fit, by name. A line here puts one in `dcinverse analyse`.

Importing this is quick, so that the command's help and the workflow's plan can use it.
"""

import inspect
from dataclasses import dataclass
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from dcinverse.base.errors import InputError, suggestion
from dcinverse.output.folder import replace_together

COMPARISON_FILES = ("differences.csv", "strengths.csv", "comparison.json", "report.html")


@dataclass(frozen=True)
class Analysis:
    """The function of the same name in `analysis_files` writes the `files`."""

    files: tuple[str, ...]
    description: str


ANALYSES = {
    "centrality": Analysis(
        ("centrality.csv", "centrality.png", "network.png"), "which variables matter"
    ),
    "stability": Analysis(("stability.csv", "stability.png"), "the case-dropping coefficient"),
    "information": Analysis(
        ("information.csv",), "ln Z, entropy, and the share that pairs explain"
    ),
    "interventions": Analysis(
        ("interventions.csv", "interventions.png"), "the effect of moving each field"
    ),
    "landscape": Analysis(
        ("minima.csv", "barriers.csv", "landscape.png"), "minima, basins and barriers"
    ),
    "predictions": Analysis(
        ("predictions.csv", "log_likelihood.csv"), "each value's probability, and each row's"
    ),
}


def find_analysis(name: str) -> Analysis:
    if name not in ANALYSES:
        raise InputError(f"there is no analysis {name!r}. {suggestion(name, ANALYSES)}")
    return ANALYSES[name]


def options_of(name: str) -> list[str]:
    """`data` is among them if the analysis reads rows."""
    return list(inspect.signature(_writer(name)).parameters)[2:]


def write_analysis(name: str, fit: Any, directory: Path, data: Any = None, **options: Any) -> str:
    """Write all of the analysis' files or none, and give its answer in a sentence.

    `data` stands in for the file that was fitted, where rows are needed.
    """
    files, accepted = find_analysis(name).files, options_of(name)
    for option in options.keys() - accepted:
        raise InputError(f"{name} has no option {option!r}.")
    if "data" in accepted:
        options["data"] = data
    with replace_together(directory, files) as scratch:
        return _writer(name)(fit, scratch, **options)


def _writer(name: str) -> Any:
    return resolve_name(f"dcinverse.fitting.analysis_files:{name}")
