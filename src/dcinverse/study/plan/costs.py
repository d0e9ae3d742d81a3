"""What a job will need, from its size. `benchmarks/resources.py` checks these against real use."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from dcinverse.study.plan.experiments import Experiment
from dcinverse.study.plan.methods import Recipe

_MB = 1e6
_LANES = 16
# A job's statistics should dwarf its start-up, yet be cheap to lose.
_BATCH_SECONDS, _BATCH_MB = 100, 200
_BATCH_SIZES = (1, 2, 5, 10, 20, 50, 100)
# Seconds for each sample and pair of spins, of the methods that are not a closed form.
_SECONDS_PER_VALUE = {"pl": 3e-9, "pl-sparse": 4e-8}
_UNKNOWN_SECONDS_PER_VALUE = 1e-7
# A thread for each minute of one fit. Shorter fits gain more by running side by side, and a
# cluster's smallest node has to hold the largest job.
_THREAD_SECONDS, _MOST_THREADS = 60, 4
# What a job may take of a cluster's login node.
_LIGHT_SECONDS, _LIGHT_MB = 30, 1000


@dataclass(frozen=True)
class Cost:
    """For each instance, `seconds` and the `kept_mb` that stay in memory; `work_mb` is reused.

    The seconds are those of one core, since fewer `threads` may be granted than are asked for.
    """

    seconds: float = 0
    kept_mb: float = 0
    work_mb: float = 0
    threads: int = 1

    def mem_mb(self, instances: int = 1) -> int:
        # The interpreter and the compiler; then results as rows, as columns and as a file's image.
        return 50 * math.ceil((350 + 1.5 * (self.work_mb + 3 * self.kept_mb * instances)) / 50)

    def minutes(self, instances: int = 1) -> int:
        # The margin is for slower processors and cold file systems.
        return math.ceil(2 + 3 * self.seconds * instances / 60)

    def is_light(self, instances: int = 1) -> bool:
        return self.seconds * instances <= _LIGHT_SECONDS and self.mem_mb(instances) <= _LIGHT_MB


@dataclass(frozen=True)
class Size:
    """Of a data set. `levels` is the most that a variable has, and moments have no `rows`."""

    variables: int
    rows: int
    levels: int = 2
    scale: str = "binary"
    file_mb: float = 0


def light_rules(experiments: Sequence[Experiment]) -> set[str]:
    """Those of graphs, evaluate and summaries whose every job is light."""
    batches = [(each, min(batch_size(each), each.instances)) for each in experiments]
    light = {
        "graphs": all(graphs_cost(each).is_light(size) for each, size in batches),
        "evaluate": all(evaluation_cost(each).is_light(size) for each, size in batches),
        "summaries": summary_cost(sum(each.rows for each in experiments)).is_light(),
    }
    return {name for name in light if light[name]}


def batch_size(experiment: Experiment) -> int:
    """Depends on neither the methods nor the instance count, so adding to those moves nothing."""
    if experiment.batch:
        return experiment.batch
    cost = statistics_cost(experiment)
    most = min(_BATCH_SECONDS / cost.seconds, _BATCH_MB / cost.kept_mb)
    return max(size for size in _BATCH_SIZES if size <= max(1, most))


def graphs_cost(experiment: Experiment) -> Cost:
    n = experiment.n_spins
    return Cost(2e-3 + 2e-6 * n**2, 4 * n**2 / _MB, (32 * n**2 + 300 * n * experiment.degree) / _MB)


def statistics_cost(experiment: Experiment) -> Cost:
    n, betas = experiment.n_spins, len(experiment.betas)
    moments_mb = betas * 8 * n**2 / _MB
    if not experiment.sampled:
        return Cost(betas * (1e-3 + 2.5e-10 * n * 2**n), moments_mb, 2 ** (n / 2) * 80 * n / _MB)
    samples, thin, burn_in = (experiment.statistics[k] for k in ("samples", "thin", "burn_in"))
    steps = math.ceil(betas / _LANES) * (samples * thin + 2 * burn_in) * n
    return Cost(
        seconds=steps * (9 + 0.7 * experiment.degree) * 1e-9 + betas * samples * (n + 50) * 5e-9,
        kept_mb=moments_mb + betas * samples * math.ceil(n / 8) / _MB,
        work_mb=(samples * (n * (min(betas, _LANES) + 1) + 200) + 48 * n**2) / _MB,
    )


def inference_cost(experiment: Experiment, recipe: Recipe) -> Cost:
    n, sizes = experiment.n_spins, experiment.sample_sizes or [0]
    fits = [fit_cost(recipe, n, size) for size in sizes]
    return Cost(
        seconds=len(experiment.betas) * sum(fit.seconds for fit in fits),
        kept_mb=len(experiment.betas) * len(sizes) * 8 * n**2 / _MB,
        work_mb=max(fit.work_mb for fit in fits),
        threads=1 if recipe.base is None else _threads(max(fit.seconds for fit in fits)),
    )


def fit_cost(recipe: Recipe, n: int, samples: int) -> Cost:
    seconds = 2e-3 + 1e-10 * n**3 + 1e-7 * n**2 + 3e-9 * samples * n
    work = 100.0 * n**2 + 3 * samples * n
    if recipe.base == "ml":
        seconds += 2 ** (n - 20) if n <= 24 else 0.03 * n**2
        work += 32 * 2**n if n <= 24 else 8 * min(n**4, 3e8) + 2e8
    elif recipe.base == "auto":
        seconds += 2 + 1e-8 * (samples + 2000) * n**2
        work += 1.5e8 + 200 * n**2 + 12 * samples * n
    elif recipe.base == "dc-sparse":
        seconds += 4e-5 * n**2
    elif recipe.method.needs != "moments":
        rate = _SECONDS_PER_VALUE.get(recipe.base or "", _UNKNOWN_SECONDS_PER_VALUE)
        seconds += rate * (samples + 3e4) * n**2
        work += 30 * samples * n + 40 * min(n, 300) ** 3
    elif recipe.base is None:
        seconds += 1
    return Cost(seconds, work_mb=work / _MB)


def evaluation_cost(experiment: Experiment) -> Cost:
    n, rows = experiment.n_spins, experiment.rows / experiment.instances
    return Cost(rows * (3e-4 + 1e-7 * n**2), (rows * 500 + 8 * n**2) / _MB, 50 * n**2 / _MB)


def megabytes(files: Iterable[Path]) -> float:
    return sum(file.stat().st_size for file in files if file.exists()) / _MB


def reading_cost(*files: Path) -> Cost:
    """What a file unpacks to is unknown until it is read, so this is generous."""
    file_mb = megabytes(files)
    return Cost(seconds=20 + file_mb, work_mb=500 + 8 * file_mb)


def dataset_cost(size: Size, recipe: Recipe, fits: float = 2) -> Cost:
    """Reading, so many `fits`, and the errors. A plain fit makes a second, as its check."""
    n, pairs = size.variables, size.variables**2
    if size.scale == "binary":
        fit = fit_cost(recipe, n, size.rows)
    else:
        numbers = 1 if size.scale == "ordinal" else (size.levels - 1) ** 2
        seconds = pairs * (1e-8 * size.rows * size.levels + 2e-6 * numbers)
        work = pairs * (500 + 8 * size.levels**2 + 40 * numbers) + 20 * size.rows * n * size.levels
        fit = Cost(5 + seconds, work_mb=work / _MB)
    errors = 0 if recipe.base == "auto" else 2e-8 * size.rows * min(pairs, 300**2)
    seconds = fits * fit.seconds + errors
    work_mb = 300 + 8 * size.file_mb + fit.work_mb
    return Cost(30 + size.file_mb + seconds, work_mb=work_mb, threads=_threads(seconds))


def scoring_cost(size: Size, files: Sequence[Path]) -> Cost:
    """Both files are read, and nothing is fitted."""
    reading, model = reading_cost(*files), export_cost(size)
    work_mb = reading.work_mb + 8 * size.file_mb + model.work_mb
    return Cost(reading.seconds + size.file_mb + model.seconds, work_mb=work_mb)


def export_cost(size: Size) -> Cost:
    pairs, numbers = size.variables**2, 0 if size.scale == "binary" else size.levels**2
    return Cost(30 + 1e-5 * pairs, work_mb=200 + pairs * (150 + 12 * numbers) / _MB)


def analysis_cost(size: Size, recipe: Recipe, name: str, options: Mapping[str, Any]) -> Cost:
    if name == "stability":
        return _side_by_side(dataset_cost(size, recipe, 50 + 2 * options.get("refits", 50)))
    cost = export_cost(size)
    if name == "landscape":
        states = 2 ** min(size.variables, 24)
        return Cost(cost.seconds + 2e-6 * states, work_mb=cost.work_mb + 40 * states / _MB)
    if name == "centrality":
        return cost
    # The rest sample the model, and may read rows.
    sampling = options.get("effort", 1) * 2e-4 * size.variables**2
    work_mb = cost.work_mb + 8 * size.file_mb + 60 * size.rows * size.variables / _MB
    seconds = cost.seconds + sampling + 2e-6 * size.rows * size.variables
    return Cost(seconds, work_mb=work_mb, threads=_threads(sampling))


def comparison_cost(size: Size, default: Recipe) -> Cost:
    return _side_by_side(dataset_cost(size, default, fits=10))


def held_out_cost(scores: Sequence[Path]) -> Cost:
    total_mb = megabytes(scores)
    return Cost(20 + len(scores) + total_mb / 10, work_mb=200 + 2 * total_mb)


def summary_cost(rows: int) -> Cost:
    """Tables and figures stream their rows."""
    return Cost(seconds=10 + 3e-5 * rows, work_mb=150)


def _threads(seconds: float) -> int:
    return min(1 + int(seconds / _THREAD_SECONDS), _MOST_THREADS)


def _side_by_side(cost: Cost) -> Cost:
    """Each thread makes fits of its own."""
    return replace(cost, work_mb=cost.work_mb * cost.threads)
