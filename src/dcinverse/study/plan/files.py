"""The files that a config names."""

import glob
import hashlib
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from dcinverse.study.plan.schema import ConfigError

PLACEHOLDER = "{name}"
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

    def fillings(self, key: str, pattern: str) -> list[str]:
        """What `{name}` can stand for, in the first folder where any file fits the pattern."""
        for folder in self.folders:
            parts = str(folder / Path(pattern).expanduser()).split(PLACEHOLDER)
            shape = re.compile(
                re.escape(parts[0]) + "(?P<name>.+)" + "(?P=name)".join(map(re.escape, parts[1:]))
            )
            found = map(shape.fullmatch, glob.glob("*".join(map(glob.escape, parts))))  # noqa: PTH207
            if names := sorted(match["name"] for match in found if match):
                return names
        raise ConfigError(key, f"no file fits {pattern}. Correct the path.")

    def find_data(self, key: str, name: str) -> Path:
        """A file, or the folder of a spike sorter."""
        spikes = self.look(f"{name}/{_SORTED_SPIKES}")
        if not spikes and any((place / Path(name).expanduser()).is_dir() for place in self.folders):
            example = Path(name, f"{PLACEHOLDER}.fasta")
            raise ConfigError(key, f"{name} is a folder. Name its files, as in '{example}'.")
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
