"""The files that a config names."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from dcinverse.study.plan.schema import ConfigError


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


def content_digest(path: Path) -> str:
    """Results follow a file's bytes, not its time stamp, which a checkout or a copy changes."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:16]
