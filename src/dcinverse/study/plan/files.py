"""The files that a config names."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from dcinverse.study.plan.schema import ConfigError

# What is read in the folder of a spike sorter. The recording beside it may take many gigabytes.
_SORTED_SPIKES = "spike_times.npy"
_SORTER_FILES = ("spike_clusters.npy", "spike_templates.npy", "params.py", "cluster_group*")


@dataclass(frozen=True)
class Finder:
    """Seeks a relative path in each of `folders` in turn."""

    folders: Sequence[Path]

    def look(self, name: str) -> Path | None:
        places = (folder / Path(name).expanduser() for folder in self.folders)
        return next((place for place in places if place.is_file()), None)

    def find(self, key: str, name: str) -> Path:
        if (path := self.look(name)) is None:
            folders = " or ".join(dict.fromkeys(str(folder.resolve()) for folder in self.folders))
            where = "" if Path(name).is_absolute() else f" in {folders}"
            raise ConfigError(key, f"there is no file {name}{where}. Correct the path.")
        return path

    def find_data(self, key: str, name: str) -> Path:
        """A file, or the folder of a spike sorter."""
        spikes = self.look(f"{name}/{_SORTED_SPIKES}")
        return spikes.parent if spikes else self.find(key, name)


def files_behind(data: Path) -> list[Path]:
    """The files that are read for a data set's `path` or `test`."""
    first = data / _SORTED_SPIKES if data.is_dir() else data
    patterns = _SORTER_FILES if first.name == _SORTED_SPIKES else ()
    return [first, *(file for pattern in patterns for file in sorted(first.parent.glob(pattern)))]


def content_digest(path: Path) -> str:
    """Results follow a file's bytes, not its time stamp, which a checkout or a copy changes."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:16]
