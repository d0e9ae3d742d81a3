"""The stages and products that a config asks for, each with its slice of settings and code."""

import re
from bisect import bisect_right
from collections.abc import Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from dcinverse.study.plan import costs
from dcinverse.study.plan.code import Code
from dcinverse.study.plan.config import Config
from dcinverse.study.plan.dataset_plan import DatasetPlan
from dcinverse.study.plan.stages import Product, Stage, settings_after, split_into_batches

# The experiments that the paper's claims are about.
_PAPER = re.compile("fig1[ab]|fig[23][a-d]|fig4")


class Plan:
    def __init__(self, config: Config, memo: Path | None = None) -> None:
        """The folder `memo` keeps digests of code from one run to the next."""
        self.config = config
        self._code = Code(memo)
        self.data = DatasetPlan(config, self._code)
        self._stages: dict[tuple[str, str], Stage] = {}
        self._batches: dict[str, list[range]] = {}

    def stage(self, source: str, name: str) -> Stage:
        """`name` is graphs, statistics, metrics, size, infer-METHOD or scores-METHOD."""
        if (source, name) not in self._stages:
            kind, _, method = name.partition("-")
            if name == "size":
                stage = self.data.size(source)
            elif source in self.config.datasets:
                stage = (self.data.fit if kind == "infer" else self.data.scores)(source, method)
            elif kind == "infer":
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
            "methods": self.config.legend(shown),
        }
        return self._summary(f"figures/{name}", "figure", figure.panels, settings)

    def stored_paths(self) -> set[Path]:
        """Every file of the store that this config uses."""
        paths = [stage.path(None) for stage in self.data.stages()]
        for name in self.config.experiments:
            metrics = self.stage(name, "metrics")
            for batch in self.batches(name):
                paths += [metrics.path(batch), *self.inputs(metrics, batch)]
        return set(map(Path, paths))

    def _graphs(self, name: str) -> Stage:
        experiment = self.config.experiments[name]
        graph = dict(experiment.ensemble["graph"])
        context = {"edge_list": graph.pop("path")} if "path" in graph else {}
        code = {"graphs": self._code.of_step("graphs")}
        settings = {**experiment.ensemble, "graph": graph, "code": code}
        cost = partial(costs.graphs_cost, experiment)
        return Stage(name, "graphs", "graphs", settings, cost, (), context)

    def _statistics(self, name: str) -> Stage:
        experiment, graphs = self.config.experiments[name], self.stage(name, "graphs")
        step = experiment.statistics["kind"]
        settings = settings_after(
            graphs,
            {"statistics": experiment.statistics, "betas": experiment.betas},
            code={"statistics": self._code.of_step(step)},
        )
        cost = partial(costs.statistics_cost, experiment)
        return Stage(name, "statistics", step, settings, cost, [graphs])

    def _inference(self, name: str, method: str) -> Stage:
        experiment, recipe = self.config.experiments[name], self.config.methods[method]
        statistics = self.stage(name, "statistics")
        chosen, context, code = self._code.of_method(recipe)
        settings = settings_after(
            statistics,
            {"betas": experiment.betas, "sample_sizes": experiment.sample_sizes, "method": chosen},
            code={"inference": self._code.of_step("infer"), "method": code},
        )
        upstream = [statistics, self.stage(name, "graphs")] if recipe.true_graph else [statistics]
        cost = partial(costs.inference_cost, experiment, recipe)
        return Stage(name, f"infer-{method}", "infer", settings, cost, upstream, context)

    def _metrics(self, name: str) -> Stage:
        experiment, statistics = self.config.experiments[name], self.stage(name, "statistics")
        fits = {
            method: self.stage(name, f"infer-{method}") for method in sorted(experiment.methods)
        }
        settings = settings_after(
            statistics,
            {"experiment": name, "estimates": {method: fit.key for method, fit in fits.items()}},
            code={"evaluation": self._code.of_step("evaluate")},
        )
        upstream = [self.stage(name, "graphs"), statistics, *fits.values()]
        cost = partial(costs.evaluation_cost, experiment)
        return Stage(name, "metrics", "evaluate", settings, cost, upstream)

    def _summary(
        self, name: str, step: str, experiments: Sequence[str], settings: dict[str, Any]
    ) -> Product:
        sources = [
            self.stage(source, "metrics").path(batch)
            for source in experiments
            for batch in self.batches(source)
        ]
        rows = sum(self.config.experiments[source].rows for source in experiments)
        settings |= {"code": self._code.of_step(step)}
        return Product(name, step, settings, sources, partial(costs.summary_cost, rows))
