"""The stages and products that a config asks for, each with its slice of settings and code."""

import re
from bisect import bisect_right
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from dcinverse.bundle import PACKAGE
from dcinverse.inference.registry import METHODS
from dcinverse.study.plan import costs
from dcinverse.study.plan.config import Config
from dcinverse.study.plan.digest import Sources
from dcinverse.study.plan.files import content_digest
from dcinverse.study.plan.stages import Product, Stage, split_into_batches

# Code with no bearing on any number. What a stage takes from the registry is in its settings.
_INERT = (
    "dcinverse.inference.registry",
    "dcinverse.base.progress",
    "dcinverse.study.steps.runner",
    "dcinverse.version",
)
# A Fit can draw and save itself, but fitting never does.
_OUTPUT_CODE = ("dcinverse.output.plots", "dcinverse.output.report", "dcinverse.output.results")
# The experiments that the paper's claims are about.
_PAPER = re.compile("fig1[ab]|fig[23][a-d]|fig4")


class Plan:
    def __init__(self, config: Config) -> None:
        self.config = config
        self._sources = Sources()
        self._digests: dict[tuple[str, ...], str] = {}
        self._stages: dict[tuple[str, str], Stage] = {}
        self._batches: dict[str, list[range]] = {}

    def stage(self, source: str, name: str) -> Stage:
        """`name` is graphs, statistics, metrics, or infer- and a method. Built on first use."""
        if (source, name) not in self._stages:
            method = name.removeprefix("infer-")
            if source in self.config.datasets:
                stage = self._dataset_fit(source, method)
            elif method != name:
                stage = self._inference(source, method)
            elif name == "metrics":
                stage = self._metrics(source)
            elif parent := self.config.experiments[source].parent:
                stage = self.stage(parent, name)
            else:
                stage = self._graphs(source) if name == "graphs" else self._statistics(source)
            self._stages[source, name] = stage
        return self._stages[source, name]

    def batches(self, source: str) -> list[range]:
        if source not in self._batches:
            experiment = self.config.experiments[source]
            if experiment.parent:
                clipped = (
                    range(batch.start, min(batch.stop, experiment.instances))
                    for batch in self.batches(experiment.parent)
                )
                self._batches[source] = [batch for batch in clipped if batch]
            else:
                self._batches[source] = split_into_batches(
                    experiment.instances,
                    costs.batch_size(experiment),
                    self.stage(source, "statistics").folder,
                )
        return self._batches[source]

    def inputs(self, stage: Stage, batch: range | None) -> list[str]:
        def covering(source: str) -> range | None:
            if source == stage.source or batch is None:
                return batch
            batches = self.batches(source)
            return batches[bisect_right(batches, batch.start, key=lambda b: b.start) - 1]

        return [before.path(covering(before.source)) for before in stage.upstream]

    @cached_property
    def table(self) -> Product:
        return self._summary("metrics", "table", self.config.default_experiments, {})

    @cached_property
    def claims(self) -> Product:
        names = [name for name in self.config.default_experiments if _PAPER.fullmatch(name)]
        return self._summary("claims", "claims", names, {"quick": self.config.quick})

    def figure(self, name: str) -> Product:
        figure, experiments = self.config.figures[name], self.config.experiments
        shown = {method for panel in figure.panels for method in experiments[panel].methods}
        settings = {
            "layout": figure.layout,
            "quick": self.config.quick,
            "panels": [
                {
                    "name": panel,
                    "title": experiments[panel].title or panel,
                    "n_spins": experiments[panel].n_spins,
                    "methods": experiments[panel].methods,
                }
                for panel in figure.panels
            ],
            # A method's place in the config picks its colour, the same in every figure.
            "methods": {
                method: {"label": recipe.method.label, "place": place}
                for place, (method, recipe) in enumerate(self.config.methods.items())
                if method in shown
            },
        }
        return self._summary(f"figures/{name}", "figure", figure.panels, settings)

    def export(self, dataset: str, method: str) -> Product:
        entry = self.config.datasets[dataset]
        templates = [
            content_digest(path)
            for path in sorted((PACKAGE / "output").rglob("*.*"))
            if path.suffix not in (".py", ".pyc")
        ]
        settings = {
            "convention": entry.convention,
            "code": self._step_code("export"),
            "templates": templates,
        }
        fit = self.stage(dataset, f"infer-{method}")
        return Product(
            f"datasets/{dataset}/{method}", "export", settings, [fit.path(None)], fit.cost
        )

    def stored_paths(self) -> set[Path]:
        """Every file of the store that this config uses."""
        paths = [
            self.stage(name, f"infer-{method}").path(None)
            for name, dataset in self.config.datasets.items()
            for method in dataset.methods
        ]
        for name in self.config.experiments:
            metrics = self.stage(name, "metrics")
            for batch in self.batches(name):
                paths += [metrics.path(batch), *self.inputs(metrics, batch)]
        return set(map(Path, paths))

    def _graphs(self, name: str) -> Stage:
        experiment = self.config.experiments[name]
        graph = dict(experiment.ensemble["graph"])
        context = {"edge_list": graph.pop("path")} if "path" in graph else {}
        code = {"graphs": self._step_code("graphs")}
        settings = {**experiment.ensemble, "graph": graph, "code": code}
        return Stage(name, "graphs", "graphs", settings, costs.graphs_cost(experiment), (), context)

    def _statistics(self, name: str) -> Stage:
        experiment, graphs = self.config.experiments[name], self.stage(name, "graphs")
        step = experiment.statistics["kind"]
        settings = _after(
            graphs,
            {"statistics": experiment.statistics, "betas": experiment.betas},
            code={"statistics": self._step_code(step)},
        )
        return Stage(
            name, "statistics", step, settings, costs.statistics_cost(experiment), [graphs]
        )

    def _inference(self, name: str, method: str) -> Stage:
        experiment, recipe = self.config.experiments[name], self.config.methods[method]
        statistics = self.stage(name, "statistics")
        chosen, context, code = self._method(method)
        settings = _after(
            statistics,
            {"betas": experiment.betas, "sample_sizes": experiment.sample_sizes, "method": chosen},
            code={"inference": self._step_code("infer"), "method": code},
        )
        upstream = [statistics, self.stage(name, "graphs")] if recipe.true_graph else [statistics]
        cost = costs.inference_cost(experiment, recipe)
        return Stage(name, f"infer-{method}", "infer", settings, cost, upstream, context)

    def _metrics(self, name: str) -> Stage:
        experiment, statistics = self.config.experiments[name], self.stage(name, "statistics")
        fits = {
            method: self.stage(name, f"infer-{method}") for method in sorted(experiment.methods)
        }
        settings = _after(
            statistics,
            {"experiment": name, "estimates": {method: fit.key for method, fit in fits.items()}},
            code={"evaluation": self._step_code("evaluate")},
        )
        upstream = [self.stage(name, "graphs"), statistics, *fits.values()]
        cost = costs.evaluation_cost(experiment)
        return Stage(name, "metrics", "evaluate", settings, cost, upstream)

    def _dataset_fit(self, name: str, method: str) -> Stage:
        dataset = self.config.datasets[name]
        chosen, context, code = self._method(method)
        settings = {
            "content": [content_digest(file) for file in dataset.files],
            "options": dataset.options,
            "method": chosen,
            "code": {"fit": self._step_code("fit_dataset", *_OUTPUT_CODE), "method": code},
        }
        context |= {"path": str(dataset.path), "name": self.config.methods[method].base or method}
        cost = costs.dataset_cost(dataset.path.stat().st_size)
        return Stage(name, f"infer-{method}", "fit_dataset", settings, cost, (), context)

    def _method(self, name: str) -> tuple[dict[str, Any], dict[str, Any], str]:
        """A method's settings, its context and the digest of its code."""
        recipe = self.config.methods[name]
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
        code = sources.digest(functions, _INERT + _OUTPUT_CODE)
        return settings, {"folder": str(recipe.folder)}, code

    def _summary(
        self, name: str, step: str, experiments: Sequence[str], settings: dict[str, Any]
    ) -> Product:
        sources = [
            self.stage(source, "metrics").path(batch)
            for source in experiments
            for batch in self.batches(source)
        ]
        rows = sum(self.config.experiments[source].rows for source in experiments)
        settings |= {"code": self._step_code(step)}
        return Product(name, step, settings, sources, costs.summary_cost(rows))

    def _step_code(self, step: str, *ignore: str) -> str:
        if (step, *ignore) not in self._digests:
            main = [f"dcinverse.study.steps.{step}:main"]
            self._digests[step, *ignore] = self._sources.digest(main, _INERT + ignore)
        return self._digests[step, *ignore]


def _after(stage: Stage, settings: dict[str, Any], code: dict[str, str]) -> dict[str, Any]:
    """Settings gather down the chain, so that each file tells its whole history."""
    return {**stage.settings, **settings, "code": stage.settings["code"] | code}
