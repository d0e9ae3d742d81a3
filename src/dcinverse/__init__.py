"""Infer the couplings and fields of an Ising model from binary data.

The names below are the whole public interface. Each is imported on first use, so that
`import dcinverse` and `dcinverse --help` answer at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from dcinverse.base.errors import DcinverseError, DcinverseWarning, InputError, NoPhysicalSolution
from dcinverse.version import __version__

if TYPE_CHECKING:
    from dcinverse.analysis.partition.log_partition import log_partition
    from dcinverse.base.model import Ising, Moments
    from dcinverse.fitting.answers import landscape
    from dcinverse.fitting.compare import compare
    from dcinverse.fitting.estimator import IsingEstimator
    from dcinverse.fitting.fit import fit
    from dcinverse.fitting.result import Fit, load
    from dcinverse.reading.inspection import read
    from dcinverse.statistics.exact import exact_moments
    from dcinverse.statistics.marginals.direct import marginals
    from dcinverse.statistics.sampling import sample

_HOMES = {
    "Fit": "fitting.result",
    "Ising": "base.model",
    "IsingEstimator": "fitting.estimator",
    "Moments": "base.model",
    "compare": "fitting.compare",
    "exact_moments": "statistics.exact",
    "fit": "fitting.fit",
    "landscape": "fitting.answers",
    "load": "fitting.result",
    "log_partition": "analysis.partition.log_partition",
    "marginals": "statistics.marginals.direct",
    "read": "reading.inspection",
    "sample": "statistics.sampling",
}

__all__ = [
    "DcinverseError",
    "DcinverseWarning",
    "Fit",
    "InputError",
    "Ising",
    "IsingEstimator",
    "Moments",
    "NoPhysicalSolution",
    "__version__",
    "compare",
    "exact_moments",
    "fit",
    "landscape",
    "load",
    "log_partition",
    "marginals",
    "read",
    "sample",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'dcinverse' has no attribute {name!r}")
    return getattr(import_module(f"dcinverse.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
