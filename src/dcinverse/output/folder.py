"""Several files that replace their earlier versions together, or not at all."""

import os
import shutil
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from dcinverse.base.errors import InputError


def check_writable(directory: Path, names: Sequence[str]) -> None:
    """Fail now, before long work, if these files could not be written. Leaves no trace."""
    with _scratch_folder(directory, names) as scratch:
        (scratch / "probe").write_bytes(b"probe")


@contextmanager
def replace_together(directory: Path, names: Sequence[str]) -> Iterator[Path]:
    """Yield a folder to write `names` in. They move to `directory` if the block succeeds."""
    with _scratch_folder(directory, names) as scratch:
        yield scratch
        for name in names:
            with (scratch / name).open("rb+") as written:
                os.fsync(written.fileno())
        _swap(scratch, directory, names)


@contextmanager
def _scratch_folder(directory: Path, names: Sequence[str]) -> Iterator[Path]:
    # Inside the folder, which may be a mount point, so that moving a file out is only a renaming.
    scratch = directory / f".partial-{uuid.uuid4().hex[:8]}"
    created = []
    try:
        _refuse_obstacles(directory, names)
        created = [path for path in (directory, *directory.parents) if not path.exists()]
        scratch.mkdir(parents=True)
        yield scratch
    except OSError as error:
        raise InputError(
            f"cannot write in {directory}: {error.strerror or error}. Nothing there was changed."
        ) from error
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        for path in created:
            with suppress(OSError):
                path.rmdir()  # Only if it is still empty.


def _refuse_obstacles(directory: Path, names: Sequence[str]) -> None:
    for path in (directory, *directory.parents):
        if path.exists() and not path.is_dir():
            raise InputError(f"{path} is a file, where a folder is needed. Choose another name.")
    for name in names:
        if (directory / name).is_dir():
            raise InputError(f"{directory / name} is a folder, where a file must go. Move it away.")


def _swap(scratch: Path, directory: Path, names: Sequence[str]) -> None:
    """Old files go out before any new one comes in, so that not even a kill leaves a mixture."""
    earlier = scratch / scratch.name
    earlier.mkdir()
    moves = [(directory / name, earlier / name) for name in names if (directory / name).exists()]
    moves += [(scratch / name, directory / name) for name in names]
    begun = []
    try:
        for source, target in moves:
            begun.append((source, target))
            source.replace(target)
    except BaseException:
        for source, target in reversed(begun):
            if not source.exists():
                target.replace(source)
        raise


def protect(source: Path, targets: Sequence[Path]) -> None:
    for target in targets:
        if source.is_file() and target.is_file() and source.samefile(target):
            raise InputError(f"the output would overwrite the input, {source}. Change -o.")
