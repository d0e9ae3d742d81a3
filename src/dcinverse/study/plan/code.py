"""Which code each step and method depends on."""

import hashlib
import re
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from dcinverse.base.atomic import atomic_path
from dcinverse.inference.registry import METHODS
from dcinverse.study.plan.digest import Sources
from dcinverse.study.plan.methods import Recipe

# Code with no bearing on any number. What a stage takes from the registry is in its settings.
_INERT = (
    "dcinverse.inference.registry",
    "dcinverse.base.progress",
    "dcinverse.study.steps.runner",
    "dcinverse.version",
)
# A Fit can draw and save itself, but fitting never does.
_OUTPUT = tuple(
    f"dcinverse.output.{module}"
    for module in (
        "analysis_tables",
        "file_names",
        "frames",
        "plots",
        "report",
        "results",
        "tables",
    )
)
# Nor does it ask these questions. Communities and predictability it does find, and stores.
_QUESTIONS = tuple(
    f"dcinverse.analysis.{module}"
    for module in ("conditionals", "information", "interventions", "partition", "stability")
)
AFTER_FITTING = (*_OUTPUT, *_QUESTIONS, "dcinverse.fitting.answers", "dcinverse.fitting.rows")


class Code:
    def __init__(self, memo: Path | None = None) -> None:
        self._sources, self._memo = Sources(), memo
        self._digest = cache(self._remembered)

    def of_step(self, step: str, *ignore: str, calls: tuple[str, ...] = ()) -> str:
        """`calls` are the functions that it finds by name, which no import shows."""
        return self._digest((f"dcinverse.study.steps.{step}:main", *calls), _INERT + ignore)

    def of_method(self, recipe: Recipe) -> tuple[dict[str, Any], dict[str, Any], str]:
        """A method's settings, its context and the digest of its code."""
        functions = [recipe.method.function]
        settings = {
            "function": recipe.method.function,
            "needs": recipe.method.needs,
            "options": recipe.options,
            "true_graph": recipe.true_graph,
        }
        if recipe.folder is None:
            return settings, {}, self._digest(tuple(functions), _INERT)
        sources = Sources(recipe.folder)
        if "dcinverse.inference.registry" in sources.modules_reached(functions):
            # It calls methods by name, as `dci.fit` does, so it may be using any of them.
            functions += [method.function for method in METHODS.values()]
        code = sources.digest(functions, _INERT + _OUTPUT)
        return settings, {"folder": str(recipe.folder)}, code

    def _remembered(self, functions: tuple[str, ...], ignore: tuple[str, ...]) -> str:
        """Digests take seconds, and on a cluster every job starts by making its plan."""
        if self._memo is None:
            return self._sources.digest(functions, ignore)
        question = repr((self._sources.fingerprint, functions, ignore)).encode()
        path = self._memo / hashlib.sha256(question).hexdigest()[:24]
        with suppress(OSError, ValueError):
            if re.fullmatch("[0-9a-f]{12}", digest := path.read_text()):
                return digest
        digest = self._sources.digest(functions, ignore)
        with suppress(OSError), atomic_path(path) as scratch:
            scratch.write_text(digest)
        return digest
