"""Read the config: merge it with the defaults, check it, and fill in what it leaves out."""

import math
import re
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dcinverse.base.errors import suggestion
from dcinverse.fitting.analyses import ANALYSES
from dcinverse.study.plan.datasets import DataFile, read_datasets
from dcinverse.study.plan.experiments import Experiment, read_experiments
from dcinverse.study.plan.files import Finder
from dcinverse.study.plan.methods import Recipe, read_methods
from dcinverse.study.plan.schema import ConfigError, check_schema, read_yaml

# Each figure gets a rule of its name, beside these.
_RULES = re.compile(
    "all|claims|default|evaluate|export|export_family|figure|graphs|infer_.*|metrics|prune|statistics"
    "|find_solved|join_held_out|measure_dataset|score_held_out|"
    + "|".join(f"analyse_{name}" for name in [*ANALYSES, "comparison"])
)


@dataclass(frozen=True)
class Figure:
    panels: Sequence[str]
    on_demand: bool
    layout: Mapping[str, Any]


@dataclass(frozen=True)
class Config:
    seed: int
    quick: bool
    methods: Mapping[str, Recipe]
    experiments: Mapping[str, Experiment]
    figures: Mapping[str, Figure]
    datasets: Mapping[str, DataFile]

    @property
    def default_experiments(self) -> list[str]:
        """Those of the figures that are drawn without being asked for."""
        figures = [figure for figure in self.figures.values() if not figure.on_demand]
        return [name for name in self.experiments if any(name in f.panels for f in figures)]

    def legend(self, shown: Container[str]) -> dict[str, dict[str, Any]]:
        """A method's place in the config picks its colour, the same in every figure."""
        return {
            method: {"label": recipe.method.label, "place": place}
            for place, (method, recipe) in enumerate(self.methods.items())
            if method in shown
        }


def load_config(
    defaults: Path, given: Mapping[str, Any], config_files: Sequence[str | Path] = ()
) -> Config:
    """`given` is what the command line passed; paths in it may be relative to `config_files`."""
    raw = _with_numbers(_merged(read_yaml(defaults) or {}, given))
    if raw.get("quick") in ("true", "false"):  # As `--config quick=true` hands it over.
        raw["quick"] = raw["quick"] == "true"
    check_schema(raw)
    finder = Finder([Path(), *(Path(file).parent for file in config_files), defaults.parent])
    seed, quick = raw.get("seed", 1), raw.get("quick", False)
    methods = read_methods(raw.get("methods") or {}, finder)
    experiments = read_experiments(raw.get("experiments") or {}, seed, quick, methods, finder)
    datasets = read_datasets(raw.get("datasets") or {}, methods, finder)
    if not experiments and not datasets:
        raise ConfigError(
            "experiments", "there is nothing to run; add an experiment or a data set."
        )
    for name in datasets.keys() & experiments.keys():
        raise ConfigError(f"datasets.{name}", "an experiment has this name too; rename one.")
    figures = _read_figures(raw.get("figures") or {}, experiments)
    return Config(seed, quick, methods, experiments, figures, datasets)


def _merged(defaults: Any, given: Mapping[str, Any]) -> dict[str, Any]:
    """A user's experiments or data sets replace the default ones, rather than join them."""
    if not isinstance(defaults, dict):
        raise ConfigError("", "config.yaml should be a mapping of keys to values.")
    merged = {**defaults, **given}
    if isinstance(given.get("methods"), dict):
        merged["methods"] = (defaults.get("methods") or {}) | given["methods"]
    if "experiments" in given or "datasets" in given:
        merged["experiments"], merged["datasets"] = given.get("experiments"), given.get("datasets")
        present = merged["experiments"] if isinstance(merged["experiments"], dict) else {}
        if "figures" not in given:
            merged["figures"] = {
                name: figure
                for name, figure in (defaults.get("figures") or {}).items()
                if all(panel in present for panel in figure.get("panels", ()))
            }
    return merged


def _with_numbers(value: Any, key: tuple[Any, ...] = ()) -> Any:
    """YAML reads 1e5 as text. Whole numbers become ints, so that 1 and 1.0 share their results."""
    if isinstance(value, Mapping):
        return {str(name): _with_numbers(item, (*key, name)) for name, item in value.items()}
    if isinstance(value, list):
        return [_with_numbers(item, key) for item in value]
    if isinstance(value, str) and re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)[eE][-+]?\d+", value):
        value = float(value)
    if not isinstance(value, float):
        return value
    if not math.isfinite(value) and key[0] != "datasets":
        raise ConfigError(key, f"{value} should be a finite number.")
    return int(value) if value.is_integer() else value


def _read_figures(
    entries: Mapping[str, Any], experiments: Mapping[str, Experiment]
) -> dict[str, Figure]:
    """The config's figures, and one for each experiment that none of them shows."""
    figures = {}
    for name, entry in entries.items():
        layout = dict(entry)
        panels, on_demand = layout.pop("panels"), layout.pop("on_demand", False)
        for panel in panels:
            if panel not in experiments:
                problem = f"there is no experiment {panel!r}. {suggestion(panel, experiments)}"
                raise ConfigError(f"figures.{name}.panels", problem)
        figures[name] = Figure(panels, on_demand, layout)
    shown = {panel for figure in figures.values() for panel in figure.panels}
    for name in experiments:
        if name in shown:
            continue
        if name in figures:
            raise ConfigError(f"figures.{name}", "an experiment has this name too; rename one.")
        figures[name] = Figure([name], on_demand=False, layout={})
    for name in filter(_RULES.fullmatch, figures):
        key = f"{'figures' if name in entries else 'experiments'}.{name}"
        raise ConfigError(key, "a rule of the workflow has this name; choose another.")
    return figures
