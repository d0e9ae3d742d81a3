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
AFTER_FITTING = (
    "dcinverse.output.plots",
    "dcinverse.output.report",
    "dcinverse.output.results",
    "dcinverse.output.tables",
)


class Code:
    def __init__(self) -> None:
        self._sources = Sources()
        self._digests: dict[tuple[str, ...], str] = {}

    def of_step(self, step: str, *ignore: str) -> str:
        if (step, *ignore) not in self._digests:
            main = [f"dcinverse.study.steps.{step}:main"]
            self._digests[step, *ignore] = self._sources.digest(main, _INERT + ignore)
        return self._digests[step, *ignore]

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
        code = sources.digest(functions, _INERT + AFTER_FITTING)
        return settings, {"folder": str(recipe.folder)}, code
