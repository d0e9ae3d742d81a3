"""What the jobs of a finished run used, against what they were granted.

./run python -m benchmarks.resources [FOLDER]
"""

import json
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks.timing import duration, print_header, print_row


def jobs_in(folder: Path) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each job's rule, and the record of use that ends its log."""
    for log in sorted((folder / "logs").rglob("*.log")):
        last = ["", *log.read_text(encoding="utf-8").splitlines()][-1]
        if last.startswith("{"):
            staged = len(log.relative_to(folder).parts) == 4
            yield (
                log.parent.name.rpartition("-")[0] if staged else "products",
                json.loads(last),
            )


def main(folder: Path) -> None:
    by_rule = defaultdict(list)
    for rule, job in jobs_in(folder):
        by_rule[rule].append(job)
    print_header("rule", "jobs", "CPU time", "peak memory", "of memory granted", "of time granted")
    for rule, jobs in sorted(by_rule.items()):
        print_row(
            rule,
            len(jobs),
            duration(sum(job["cpu_seconds"] for job in jobs)),
            f"{max(job['peak_mb'] for job in jobs)} MB",
            f"{max(job['peak_mb'] / job['granted_mb'] for job in jobs):.0%}",
            f"{max(job['cpu_seconds'] / 60 / job['granted_minutes'] for job in jobs):.0%}",
        )


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "."))
