"""Which code each step and method depends on."""

from typing import Any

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
    for module in ("analysis_tables", "frames", "plots", "report", "results", "tables")
)
# Nor does it ask these questions. Communities and predictability it does find, and stores.
_QUESTIONS = tuple(
    f"dcinverse.analysis.{module}"
    for module in ("conditionals", "information", "interventions", "partition", "stability")
)
AFTER_FITTING = (*_OUTPUT, *_QUESTIONS, "dcinverse.fitting.answers", "dcinverse.fitting.rows")


class Code:
    def __init__(self) -> None:
        self._sources = Sources()
        self._digests: dict[tuple[str, ...], str] = {}

    def of_step(self, step: str, *ignore: str, calls: tuple[str, ...] = ()) -> str:
        """`calls` are the functions that it finds by name, which no import shows."""
        functions = (f"dcinverse.study.steps.{step}:main", *calls)
        if (key := functions + ignore) not in self._digests:
            self._digests[key] = self._sources.digest(functions, _INERT + ignore)
        return self._digests[key]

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
            return settings, {}, self._sources.digest(functions, _INERT)
        sources = Sources(recipe.folder)
        if "dcinverse.inference.registry" in sources.modules_reached(functions):
            # It calls methods by name, as `dci.fit` does, so it may be using any of them.
            functions += [method.function for method in METHODS.values()]
        code = sources.digest(functions, _INERT + _OUTPUT)
        return settings, {"folder": str(recipe.folder)}, code
