"""Stages of the workflow, and where their files go.

A result's path holds a key: the hash of all the settings and code that it depends on. A result
made under other settings has another path, so it cannot pass for fresh, whatever Snakemake
remembers or has forgotten.
"""

import hashlib
import json
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from dcinverse.base.atomic import atomic_path
from dcinverse.study.plan.costs import Cost

STORE = "results/store"


@dataclass(frozen=True, eq=False)
class Stage:
    """One step of an experiment or a data set, run as a job for each batch of instances.

    `context` reaches the step but not the key: where a file lies, when its bytes are in the key.
    The `cost` of a data set's job is known only once the data set has been measured.
    """

    source: str
    name: str
    step: str
    settings: Mapping[str, Any]
    cost: Callable[[], Cost]
    upstream: Sequence["Stage"] = ()
    context: Mapping[str, Any] = field(default_factory=dict)

    @cached_property
    def key(self) -> str:
        return hashlib.sha256(as_json(self.settings).encode()).hexdigest()[:12]

    @cached_property
    def folder(self) -> str:
        return f"{STORE}/{self.source}/{self.name}-{self.key}"

    def path(self, batch: range | None) -> str:
        return f"{self.folder}/{'model' if batch is None else batch_name(batch)}.h5"


@dataclass(frozen=True, eq=False)
class Product:
    """Files under fixed names, for people. A manifest stands in for the key in their path."""

    name: str
    step: str
    settings: Mapping[str, Any]
    sources: Sequence[str]
    cost: Callable[[], Cost]

    def manifest(self, update: bool) -> str:
        """Its path. The file changes, and so outdates the product, just when the recipe does."""
        # A folder each, as Snakemake lists a folder once and would miss a file written afterwards.
        path = Path(f"{STORE}/manifests/{self.name}/recipe.json")
        text = json.dumps({**self.settings, "sources": self.sources}, indent=1).encode()
        if update and not (path.is_file() and path.read_bytes() == text):
            with atomic_path(path) as scratch:
                scratch.write_bytes(text)
        return str(path)


def settings_after(
    stage: Stage, settings: Mapping[str, Any], code: dict[str, str]
) -> dict[str, Any]:
    """Settings gather down the chain, so that each file tells its whole history."""
    return {**stage.settings, **settings, "code": stage.settings["code"] | code}


def as_json(settings: Mapping[str, Any]) -> str:
    return json.dumps(settings, sort_keys=True, separators=(",", ":"))


def batch_name(batch: range) -> str:
    return f"{batch[0]}-{batch[-1]}"


def batch_named(name: str) -> range | None:
    bounds = re.fullmatch(r"(\d+)-(\d+)", name)
    return range(int(bounds[1]), int(bounds[2]) + 1) if bounds else None


def split_into_batches(instances: int, size: int, folder: str) -> list[range]:
    """Runs of `size` instances. A shorter run already in `folder` is kept, and the rest added."""
    done = [batch for path in Path(folder).glob("*.h5") if (batch := batch_named(path.stem))]
    stops: dict[int, list[int]] = {}
    for batch in done:
        stops.setdefault(batch.start, []).append(batch.stop)
    batches, start = [], 0
    while start < instances:
        limit = min(instances, (start // size + 1) * size)
        stop = max((stop for stop in stops.get(start, ()) if stop <= limit), default=limit)
        batches.append(range(start, stop))
        start = stop
    return batches
