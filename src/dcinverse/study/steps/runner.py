"""What every step shares: its arguments, its log, and one plain message when it fails."""

import json
import re
import sys
import time
import traceback
import warnings
from argparse import ArgumentParser
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TextIO

from dcinverse.base.errors import DcinverseError, DcinverseWarning


@dataclass
class Job:
    settings: dict[str, Any]
    inputs: list[Path]
    outputs: list[Path]
    log: TextIO
    kernel_seconds: float = 0.0

    @property
    def instances(self) -> range:
        return range(*self.settings["instances"])

    @contextmanager
    def kernel(self) -> Iterator[None]:
        """Count the block as mathematics, as opposed to start-up and files, in the log."""
        start = time.process_time()
        try:
            yield
        finally:
            self.kernel_seconds += time.process_time() - start

    @contextmanager
    def doing(self, task: str) -> Iterator[None]:
        """Name the `task` in the block's errors, and tell its warnings plainly."""
        with warnings.catch_warnings(action="default", category=DcinverseWarning), self.kernel():
            warnings.showwarning = lambda message, *_, **__: self.tell(f"Warning: {message}")
            try:
                yield
            except DcinverseError as error:
                raise type(error)(f"{task}: {error}") from None

    def tell(self, message: str) -> None:
        print(message, file=sys.stderr)
        print(message, file=self.log)


def run(main: Callable[[Job], None]) -> None:
    parser = ArgumentParser()
    parser.add_argument("--settings", type=json.loads)
    parser.add_argument("--manifest", type=Path, help="a file of settings that lists the inputs")
    parser.add_argument("--input", type=Path, nargs="*", default=[])
    parser.add_argument("--output", type=Path, nargs="+", required=True)
    parser.add_argument("--log", type=Path, required=True)
    parser.add_argument("--granted", type=int, nargs=3, metavar=("MB", "MINUTES", "THREADS"))
    given = parser.parse_args()
    try:
        if given.manifest:
            given.settings = json.loads(given.manifest.read_bytes())
            given.input = [Path(source) for source in given.settings.pop("sources")]
        with given.log.open("w", encoding="utf-8") as log:
            job = Job(given.settings, given.input, given.output, log)
            _run_logged(main, job)
            print(json.dumps(_usage(job, *given.granted)), file=log)
    except OSError as error:
        sys.exit(_disk_trouble(error, given.log))
    except KeyboardInterrupt:
        sys.exit(130)


def _run_logged(main: Callable[[Job], None], job: Job) -> None:
    try:
        main(job)
        return
    except DcinverseError as error:
        job.tell(f"Error: {error}")
    except OSError as error:
        job.tell(_disk_trouble(error, job.outputs[0]))
    except MemoryError:
        job.tell(f"Error: out of memory making {job.outputs[0]}. Grant more, or lower `batch`.")
    except Exception:
        job.tell(traceback.format_exc())
    sys.exit(1)


def _disk_trouble(error: OSError, path: Path) -> str:
    return (
        f"Error: could not make {path}: {error.strerror or error}. Free some space, or put right "
        "what else this names, and run again; finished results are kept."
    )


def _usage(
    job: Job, granted_mb: int, granted_minutes: int, granted_threads: int
) -> dict[str, float | None]:
    return {
        "cpu_seconds": round(time.process_time(), 2),
        "kernel_seconds": round(job.kernel_seconds, 2),
        "threads": _process_status("Threads"),
        "peak_mb": peak_mb(),
        "granted_mb": granted_mb,
        "granted_minutes": granted_minutes,
        "granted_threads": granted_threads,
    }


def peak_mb() -> int | None:
    """The portable getrusage would count the memory of the parent, Snakemake, as well."""
    kilobytes = _process_status("VmHWM")
    return kilobytes and round(kilobytes * 1024 / 1e6)


def _process_status(name: str) -> int | None:
    """None except on Linux."""
    status = Path("/proc/self/status")
    found = status.exists() and re.search(rf"^{name}:\s*(\d+)", status.read_text(), re.MULTILINE)
    return int(found[1]) if found else None
