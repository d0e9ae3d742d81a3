"""Experiments, with the checks that a schema cannot make."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from dcinverse.base.errors import InputError, listing, suggestion
from dcinverse.base.limits import MAX_EXACT_SPINS, MAX_SAMPLED_VALUES
from dcinverse.study.edge_list import read_numbered_edges
from dcinverse.study.plan.files import Finder, content_digest
from dcinverse.study.plan.methods import Recipe, check_method_names
from dcinverse.study.plan.schema import ConfigError

_MAX_SPINS = 5000


@dataclass(frozen=True)
class Experiment:
    """`ensemble` holds the seed and what a model is drawn from; `parent` lends its samples."""

    title: str
    ensemble: Mapping[str, Any]
    n_spins: int
    degree: float
    statistics: Mapping[str, Any]
    betas: Sequence[float]
    instances: int
    methods: Sequence[str]
    sample_sizes: Sequence[int]
    batch: int | None
    parent: str | None = None

    @property
    def sampled(self) -> bool:
        return self.statistics["kind"] == "gibbs"

    @property
    def description(self) -> str:
        """A sentence for captions."""
        parts = {name: self.ensemble[name] for name in ("graph", "couplings", "fields")}
        phrases = []
        for name, spec in (parts | {"statistics": self.statistics}).items():
            details = ", ".join(f"{key} {value}" for key, value in spec.items() if key != "kind")
            phrases.append(f"{spec['kind']} {name}" + (f" ({details})" if details else ""))
        return f"{self.instances} instances: {'; '.join(phrases)}."

    @property
    def rows(self) -> int:
        """The number of fits, each a row of the table of metrics."""
        cells = len(self.betas) * max(1, len(self.sample_sizes))
        return self.instances * cells * len(self.methods)


def read_experiments(
    entries: Mapping[str, Any],
    seed: int,
    quick: bool,
    methods: Mapping[str, Recipe],
    finder: Finder,
) -> dict[str, Experiment]:
    own = {
        name: _own(f"experiments.{name}", entry, seed, finder)
        for name, entry in entries.items()
        if "samples_of" not in entry
    }
    experiments = {}
    for name, entry in entries.items():
        key = f"experiments.{name}"
        experiment = own.get(name) or _borrowing(key, entry, own)
        _check_methods(key, experiment, methods)
        experiments[name] = _quickened(experiment) if quick else experiment
    return experiments


def _own(key: str, entry: Mapping[str, Any], seed: int, finder: Finder) -> Experiment:
    graph = dict(entry["graph"])
    if graph["kind"] == "edge_list":
        path = finder.find(f"{key}.graph.path", graph["path"])
        graph |= {"path": str(path), "content": content_digest(path)}
    n_spins, degree = _graph_size(f"{key}.graph", graph)
    statistics = dict(entry["statistics"])
    if statistics["kind"] == "gibbs":
        statistics = {"thin": 100, "burn_in": statistics["samples"]} | statistics
        _check_chain(f"{key}.statistics.samples", statistics["samples"], n_spins, entry["betas"])
    elif n_spins > MAX_EXACT_SPINS:
        raise ConfigError(
            f"{key}.statistics",
            f"a trace over the 2^{n_spins} states of this graph is too large; the limit is "
            f"{MAX_EXACT_SPINS} spins. Use {{kind: gibbs, samples: 100000}} or a smaller graph.",
        )
    return Experiment(
        title=entry.get("title", ""),
        ensemble={
            "seed": entry.get("seed", seed),
            "graph": graph,
            "couplings": {"scale": 1} | entry["couplings"],
            "fields": {"scale": 1} | entry.get("fields", {"kind": "constant", "scale": 0}),
        },
        n_spins=n_spins,
        degree=degree,
        statistics=statistics,
        betas=sorted(entry["betas"]),
        instances=entry["instances"],
        methods=entry["methods"],
        sample_sizes=_sample_sizes(key, entry, statistics),
        batch=entry.get("batch"),
    )


def _borrowing(key: str, entry: Mapping[str, Any], own: Mapping[str, Experiment]) -> Experiment:
    name = entry["samples_of"]
    if name not in own:
        problem = f"no experiment {name!r} has statistics of its own. {suggestion(name, own)}"
        raise ConfigError(f"{key}.samples_of", problem)
    for taken in entry.keys() & {"graph", "couplings", "fields", "statistics", "seed", "batch"}:
        raise ConfigError(f"{key}.{taken}", f"this comes from {name}, by samples_of; remove it.")
    parent = own[name]
    betas, instances = entry.get("betas", parent.betas), entry.get("instances", parent.instances)
    if absent := [beta for beta in betas if beta not in parent.betas]:
        problem = f"{name} has no β = {listing(absent)}. Add it there, or remove it here."
        raise ConfigError(f"{key}.betas", problem)
    if instances > parent.instances:
        problem = f"{name} has only {parent.instances}. Raise it there, or lower it here."
        raise ConfigError(f"{key}.instances", problem)
    return replace(
        parent,
        title=entry.get("title", parent.title),
        betas=sorted(betas),
        instances=instances,
        methods=entry["methods"],
        sample_sizes=_sample_sizes(key, entry, parent.statistics),
        parent=name,
    )


def _quickened(experiment: Experiment) -> Experiment:
    """A fifth of the instances, and a tenth of the sweeps between samples."""
    statistics = dict(experiment.statistics)
    if experiment.sampled:
        statistics["thin"] = max(1, statistics["thin"] // 10)
    instances = min(experiment.instances, max(2, experiment.instances // 5))
    return replace(experiment, statistics=statistics, instances=instances)


def _graph_size(key: str, graph: Mapping[str, Any]) -> tuple[int, float]:
    """The number of spins and the mean degree of a graph that can exist."""
    kind, n = graph["kind"], graph.get("n", graph.get("side", 0) ** 2)
    if kind == "edge_list":
        try:
            n, edges = read_numbered_edges(graph["path"])
        except InputError as error:
            raise ConfigError(f"{key}.path", str(error)) from None
        graph = {"degree": 2 * len(edges) / n}
    if n > _MAX_SPINS:
        raise ConfigError(key, f"{n:,} spins pass the limit of {_MAX_SPINS:,}; use fewer.")
    for name in graph.keys() & {"degree", "k"}:
        if graph[name] > n - 1:
            problem = f"one of {n} spins has at most {n - 1} neighbours. Lower it, or raise n."
            raise ConfigError(f"{key}.{name}", problem)
    if kind == "random_regular" and n * graph["degree"] % 2:
        problem = "no regular graph has both n and degree odd. Make one of them even."
        raise ConfigError(f"{key}.degree", problem)
    if graph.get("side") == 2 and graph.get("periodic", True):
        problem = "a periodic lattice needs a side of at least 3. Raise it, or set periodic: false."
        raise ConfigError(f"{key}.side", problem)
    usual = {"complete": n - 1, "tree": 2, "square": 4, "triangular": 6}
    return n, graph.get("degree", usual.get(kind, 2 * graph.get("k", 0)))


def _check_chain(key: str, samples: int, n_spins: int, betas: Sequence[float]) -> None:
    if samples * n_spins * len(betas) > MAX_SAMPLED_VALUES:
        raise ConfigError(
            key,
            f"samples × spins × betas passes the limit of {MAX_SAMPLED_VALUES:,} values an "
            "instance. Lower it, or share the betas among several experiments.",
        )


def _sample_sizes(key: str, entry: Mapping[str, Any], statistics: Mapping[str, Any]) -> list[int]:
    if statistics["kind"] == "trace":
        if "sample_sizes" in entry:
            problem = "a trace draws no samples. Remove this key, or use gibbs statistics."
            raise ConfigError(f"{key}.sample_sizes", problem)
        return []
    sizes = sorted(entry.get("sample_sizes", [statistics["samples"]]))
    if sizes[-1] > statistics["samples"]:
        problem = f"the chains hold {statistics['samples']} samples, fewer than {sizes[-1]}."
        raise ConfigError(f"{key}.sample_sizes", f"{problem} Lower it, or draw more.")
    return sizes


def _check_methods(key: str, experiment: Experiment, methods: Mapping[str, Recipe]) -> None:
    check_method_names(f"{key}.methods", experiment.methods, methods)
    for name in experiment.methods:
        if methods[name].method.needs == "samples" and not experiment.sampled:
            raise ConfigError(
                f"{key}.methods",
                f"{name!r} needs samples, and a trace gives exact moments only. Remove it, or "
                "use statistics: {kind: gibbs, samples: 100000}.",
            )
