"""The stages and products of the config's data sets."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any

from dcinverse.base.errors import InputError
from dcinverse.bundle import PACKAGE
from dcinverse.fitting.analyses import ANALYSES, COMPARISON_FILES
from dcinverse.output.file_names import FAMILY_FILES, FILES
from dcinverse.study.plan import costs
from dcinverse.study.plan.code import AFTER_FITTING, Code
from dcinverse.study.plan.config import Config
from dcinverse.study.plan.datasets import FIT_OPTIONS, INDEPENDENT, Request
from dcinverse.study.plan.files import content_digest, files_behind
from dcinverse.study.plan.stages import Product, Stage, settings_after

FOLDER = "results/datasets/{dataset}/{method}"
EXPORTED = ("network.png", "network.pdf", *FILES)
EXPORTED_OF_FAMILY = EXPORTED + FAMILY_FILES
COMPARED = [f"results/comparisons/{{dataset}}/{name}" for name in COMPARISON_FILES]


def analysis_files(name: str) -> list[str]:
    return [f"{FOLDER}/{name}/{file}" for file in ANALYSES[name].files]


class DatasetPlan:
    def __init__(self, config: Config, code: Code) -> None:
        self._config, self._code = config, code
        self._content = cache(content_digest)
        self.size, self.fit, self.scores = cache(self._size), cache(self._fit), cache(self._scores)
        self.scored = [name for name, dataset in config.datasets.items() if dataset.scored]

    def stages(self) -> list[Stage]:
        datasets = self._config.datasets
        fits = [self.fit(name, method) for name in datasets for method in datasets[name].methods]
        scores = [self.scores(name, m) for name in self.scored for m in datasets[name].methods]
        return [*map(self.size, datasets), *fits, *scores]

    def files(self, dataset: str, method: str) -> list[str]:
        """All that is written for people from one fit."""
        entry = self._config.datasets[dataset]
        patterns = [f"{FOLDER}/{n}" for n in (EXPORTED_OF_FAMILY if entry.aligned else EXPORTED)]
        for name in entry.analyses:
            patterns += analysis_files(name)
        return [pattern.format(dataset=dataset, method=method) for pattern in patterns]

    def export(self, dataset: str, method: str) -> Product:
        settings = {
            "convention": self._config.datasets[dataset].convention,
            "code": self._code.of_step("export"),
            "templates": self._templates,
        }
        sources = [self.fit(dataset, method).path(None)]
        cost = self._cost(costs.export_cost, dataset)
        return Product(f"datasets/{dataset}/{method}", "export", settings, sources, cost)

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
        recipe = self._config.methods[method]
        cost = self._cost(costs.analysis_cost, dataset, recipe, name, request.options)
        place = f"analyses/{dataset}/{method}/{name}"
        return Product(place, "analyse", settings, [fit.path(None)], cost)

    def comparison(self, dataset: str) -> Product:
        entry = self._config.datasets[dataset]
        settings = {
            "path": str(entry.path),
            "options": {
                **entry.options_but("graph", "calibrate", "structure"),
                **(entry.comparison or {}),
            },
            "content": [self._content(file) for file in entry.files],
            "code": self._code.of_step("compare"),
            "templates": self._templates,
        }
        sources = [self.size(dataset).path(None)]
        cost = self._cost(costs.comparison_cost, dataset, self._config.methods["auto"])
        return Product(f"comparisons/{dataset}", "compare", settings, sources, cost)

    def solved(self, dataset: str) -> Product:
        methods = self._config.datasets[dataset].methods
        settings = {
            "files": {method: self.files(dataset, method) for method in methods},
            "code": self._code.of_step("solved"),
        }
        fits = [self.fit(dataset, method).path(None) for method in methods]
        return Product(f"solved/{dataset}", "solved", settings, fits, costs.Cost)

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
        sources = [stage.path(None) for stage in stages]
        cost = partial(costs.held_out_cost, [Path(source) for source in sources])
        return Product("held_out", "held_out", settings, sources, cost)

    def _size(self, name: str) -> Stage:
        dataset = self._config.datasets[name]
        settings = {
            "content": [self._content(file) for file in dataset.files],
            "reading": dataset.options_but(*FIT_OPTIONS),
            "code": {"size": self._code.of_step("measure")},
        }
        cost = partial(costs.reading_cost, *dataset.files)
        return Stage(name, "size", "measure", settings, cost, (), {"path": str(dataset.path)})

    def _cost(
        self, model: Callable[..., costs.Cost], name: str, *more: Any
    ) -> Callable[[], costs.Cost]:
        """The `model` takes the size of the data set, and `more`."""
        return lambda: model(self._measured(name), *more)

    def _measured(self, name: str) -> costs.Size:
        """Snakemake asks again as a job starts. Until then, a small size stands in."""
        file_mb = costs.megabytes(self._config.datasets[name].files)
        if (path := Path(self.size(name).path(None))).is_file():
            from dcinverse.study.store import read_columns  # Planning alone needs no NumPy.

            with suppress(InputError):
                found = {key: cells.item() for key, cells in read_columns(path, "size").items()}
                return costs.Size(**found, file_mb=file_mb)
        return costs.Size(variables=2, rows=0, file_mb=file_mb)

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
        cost, size = self._cost(costs.dataset_cost, name, recipe), self.size(name)
        return Stage(name, f"infer-{method}", "fit_dataset", settings, cost, [size], context)

    def _scores(self, name: str, method: str) -> Stage:
        dataset, fit = self._config.datasets[name], self.fit(name, method)
        recipe = self._config.methods[method]
        if dataset.test:
            tested = files_behind(dataset.test)
            rows: dict[str, Any] = {"test_content": [self._content(file) for file in tested]}
            cost = self._cost(costs.scoring_cost, name, tested)
        else:
            rows = {"folds": dataset.folds, "seed": self._config.seed}
            cost = self._cost(costs.dataset_cost, name, recipe, dataset.folds)
        settings = settings_after(fit, rows, {"score": self._code.of_step("score", *AFTER_FITTING)})
        context = {**fit.context, "test": dataset.test and str(dataset.test)}
        return Stage(name, f"scores-{method}", "score", settings, cost, [fit], context)

    @cached_property
    def _templates(self) -> list[str]:
        paths = sorted((PACKAGE / "output").rglob("*.*"))
        return [content_digest(path) for path in paths if path.suffix not in (".py", ".pyc")]
