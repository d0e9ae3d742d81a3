"""The stages and products of the config's data sets."""

from functools import cache, cached_property
from typing import Any

from dcinverse.bundle import PACKAGE
from dcinverse.fitting.analyses import ANALYSES, COMPARISON_FILES
from dcinverse.study.plan import costs
from dcinverse.study.plan.code import AFTER_FITTING, Code
from dcinverse.study.plan.config import Config
from dcinverse.study.plan.datasets import INDEPENDENT, Request
from dcinverse.study.plan.files import content_digest, files_behind
from dcinverse.study.plan.stages import Product, Stage, settings_after

FOLDER = "results/datasets/{dataset}/{method}"
EXPORTED = (
    "network.png",
    "network.pdf",
    "couplings.csv",
    "fields.csv",
    "edges.csv",
    "nodes.csv",
    "network.graphml",
    "model.h5",
    "report.html",
)
EXPORTED_OF_FAMILY = (*EXPORTED, "contacts.csv", "mutation_effects.csv")
COMPARED = [f"results/comparisons/{{dataset}}/{name}" for name in COMPARISON_FILES]
# Of all the refits that stability makes, so many are granted time; a retry doubles that.
_STABILITY_FITS = 10


def analysis_files(name: str) -> list[str]:
    return [f"{FOLDER}/{name}/{file}" for file in ANALYSES[name].files]


class DatasetPlan:
    def __init__(self, config: Config, code: Code) -> None:
        self._config, self._code = config, code
        self._content = cache(content_digest)
        self.fit, self.scores = cache(self._fit), cache(self._scores)
        self.scored = [name for name, dataset in config.datasets.items() if dataset.scored]

    def stages(self) -> list[Stage]:
        datasets = self._config.datasets
        fits = [self.fit(name, method) for name in datasets for method in datasets[name].methods]
        return fits + [self.scores(name, m) for name in self.scored for m in datasets[name].methods]

    def files(self, dataset: str, method: str) -> list[str]:
        """All that is written for people from one fit."""
        entry = self._config.datasets[dataset]
        patterns = [f"{FOLDER}/{n}" for n in (EXPORTED_OF_FAMILY if entry.sites else EXPORTED)]
        for name in entry.analyses:
            patterns += analysis_files(name)
        return [pattern.format(dataset=dataset, method=method) for pattern in patterns]

    def export(self, dataset: str, method: str) -> Product:
        settings = {
            "convention": self._config.datasets[dataset].convention,
            "code": self._code.of_step("export"),
            "templates": self._templates,
        }
        fit = self.fit(dataset, method)
        return Product(
            f"datasets/{dataset}/{method}", "export", settings, [fit.path(None)], fit.cost
        )

    def analysis(self, dataset: str, method: str, name: str) -> Product:
        entry, fit = self._config.datasets[dataset], self.fit(dataset, method)
        request = entry.analyses.get(name, Request({}, []))
        writer = f"dcinverse.fitting.analysis_files:{name}"
        settings = {
            **fit.context,
            "method": fit.settings["method"],
            "analysis": name,
            "options": {"data": str(entry.path), **request.options},
            "content": [self._content(file) for file in request.files],
            "code": self._code.of_step("analyse", calls=(writer,)),
        }
        cost = costs.dataset_cost(
            *entry.files, *request.files, fits=_STABILITY_FITS if name == "stability" else 1
        )
        place = f"analyses/{dataset}/{method}/{name}"
        return Product(place, "analyse", settings, [fit.path(None)], cost)

    def comparison(self, dataset: str) -> Product:
        entry = self._config.datasets[dataset]
        settings = {
            "path": str(entry.path),
            "options": {**entry.options_but("graph", "calibrate"), **(entry.comparison or {})},
            "content": [self._content(file) for file in entry.files],
            "code": self._code.of_step("compare"),
            "templates": self._templates,
        }
        cost = costs.dataset_cost(*entry.files)
        return Product(f"comparisons/{dataset}", "compare", settings, [], cost)

    def solved(self, dataset: str) -> Product:
        methods = self._config.datasets[dataset].methods
        settings = {
            "files": {method: self.files(dataset, method) for method in methods},
            "code": self._code.of_step("solved"),
        }
        fits = [self.fit(dataset, method).path(None) for method in methods]
        return Product(f"solved/{dataset}", "solved", settings, fits, costs.summary_cost(0))

    @cached_property
    def held_out(self) -> Product:
        methods = {name: self._config.datasets[name].methods for name in self.scored}
        settings = {
            "datasets": methods,
            "baseline": INDEPENDENT,
            "methods": self._config.legend({m for some in methods.values() for m in some}),
            "code": self._code.of_step("held_out"),
        }
        stages = [self.scores(name, method) for name in methods for method in methods[name]]
        work_mb = max(stage.cost.work_mb for stage in stages)
        sources = [stage.path(None) for stage in stages]
        return Product("held_out", "held_out", settings, sources, costs.Cost(60, work_mb=work_mb))

    def _fit(self, name: str, method: str) -> Stage:
        dataset, recipe = self._config.datasets[name], self._config.methods[method]
        chosen, context, code = self._code.of_method(recipe)
        settings = {
            "content": [self._content(file) for file in dataset.files],
            "options": dataset.options
            if recipe.base == "auto"
            else dataset.options_but("calibrate"),
            "method": chosen,
            "code": {"fit": self._code.of_step("fit_dataset", *AFTER_FITTING), "method": code},
        }
        context |= {"path": str(dataset.path), "name": recipe.base or method}
        cost = costs.dataset_cost(*dataset.files, sites=dataset.sites)
        return Stage(name, f"infer-{method}", "fit_dataset", settings, cost, (), context)

    def _scores(self, name: str, method: str) -> Stage:
        dataset, fit = self._config.datasets[name], self.fit(name, method)
        if dataset.test:
            tested = files_behind(dataset.test)
            rows: dict[str, Any] = {"test_content": [self._content(file) for file in tested]}
            cost = costs.dataset_cost(*dataset.files, *tested)
        else:
            rows = {"folds": dataset.folds, "seed": self._config.seed}
            cost = costs.dataset_cost(*dataset.files, fits=dataset.folds or 1)
        settings = settings_after(fit, rows, {"score": self._code.of_step("score", *AFTER_FITTING)})
        context = {**fit.context, "test": dataset.test and str(dataset.test)}
        return Stage(name, f"scores-{method}", "score", settings, cost, [fit], context)

    @cached_property
    def _templates(self) -> list[str]:
        paths = sorted((PACKAGE / "output").rglob("*.*"))
        return [content_digest(path) for path in paths if path.suffix not in (".py", ".pyc")]
