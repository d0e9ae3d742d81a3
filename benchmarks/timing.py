"""What the speed benchmarks share: their models, their clock and their tables."""

import time
from collections.abc import Callable
from typing import Any

from dcinverse.base.model import Ising
from dcinverse.study.ensembles import random_model


def regular_model(n: int) -> Ising:
    """A random 4-regular graph with J = ±0.4 and h = ±0.12."""
    graph = {"kind": "random_regular", "n": n, "degree": 4}
    return random_model(graph, *({"kind": "binary", "scale": s} for s in (0.4, 0.12)), 1, 0)


def timed(work: Callable[[], Any], repeats: int = 5) -> tuple[float, Any]:
    """The shortest wall time of a few runs, which leaves out warming up, and the result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def duration(seconds: float) -> str:
    for unit, size in [("s", 1), ("ms", 1e-3), ("µs", 1e-6)]:
        if seconds >= size:
            return f"{figure(seconds / size)} {unit}"
    return f"{figure(seconds / 1e-9)} ns"


def figure(value: float) -> str:
    """Three significant digits, without an exponent."""
    return f"{float(f'{value:.3g}'):,g}"


def print_header(*names: str) -> None:
    print_row(*names)
    print_row(*["---"] * len(names))


def print_row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)
