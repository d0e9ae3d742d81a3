"""What a job will need, from its size. `benchmarks/resources.py` checks these against real use."""

import math
from dataclasses import dataclass
from pathlib import Path

from dcinverse.study.plan.experiments import Experiment
from dcinverse.study.plan.methods import Recipe

_MB = 1e6
_LANES = 16
# A job's statistics should dwarf its start-up, yet be cheap to lose.
_BATCH_SECONDS, _BATCH_MB = 100, 200
_BATCH_SIZES = (1, 2, 5, 10, 20, 50, 100)
# Seconds for each sample and pair of spins, of the methods that are not a closed form.
_SECONDS_PER_VALUE = {"pl": 3e-9, "pl-sparse": 4e-8, "auto": 4e-8}
_UNKNOWN_SECONDS_PER_VALUE = 1e-7


@dataclass(frozen=True)
class Cost:
    """For each instance, `seconds` and the `kept_mb` that stay in memory; `work_mb` is reused."""

    seconds: float = 0
    kept_mb: float = 0
    work_mb: float = 0

    def mem_mb(self, instances: int = 1) -> int:
        # The interpreter and the compiler; then results as rows, as columns and as a file's image.
        return 50 * math.ceil((350 + 1.5 * (self.work_mb + 3 * self.kept_mb * instances)) / 50)

    def minutes(self, instances: int = 1) -> int:
        # The margin is for slower processors and cold file systems.
        return math.ceil(2 + 3 * self.seconds * instances / 60)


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
        work_mb=fits[-1].work_mb,
    )


def fit_cost(recipe: Recipe, n: int, samples: int) -> Cost:
    seconds = 2e-3 + 1e-10 * n**3 + 1e-7 * n**2 + 3e-9 * samples * n
    work = 100.0 * n**2 + 3 * samples * n
    if recipe.base == "ml":
        seconds += 2 ** (n - 20) if n <= 24 else 0.03 * n**2
        work += 32 * 2**n if n <= 24 else 8 * min(n**4, 3e8) + 2e8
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


def dataset_cost(*files: Path, fits: int = 1, sites: int = 0) -> Cost:
    """A file's shape is unknown until it is read, so this is generous; a retry doubles it.

    An alignment's model grows as the square of its `sites`, however small the file.
    """
    file_mb = sum(file.stat().st_size for file in files) / _MB
    seconds = fits * (200 + (10 + sites / 2) * file_mb)
    return Cost(seconds, work_mb=max(1000, 0.016 * sites**2) + 4 * file_mb)


def summary_cost(rows: int) -> Cost:
    """Tables and figures stream their rows."""
    return Cost(seconds=10 + 3e-5 * rows, work_mb=150)
