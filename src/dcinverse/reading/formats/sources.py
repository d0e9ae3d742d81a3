"""Open a path, a stream or standard input as plain bytes that can be read more than once."""

import bz2
import gzip
import io
import lzma
import os
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

from dcinverse.base.errors import InputError
from dcinverse.base.limits import MAX_UNPACKED_BYTES

File = IO[bytes]

_COMPRESSIONS: dict[tuple[bytes, ...], Any] = {
    (b"\x1f\x8b",): gzip.open,
    tuple(b"BZh%d1AY" % level for level in range(1, 10)): bz2.open,
    (b"\xfd7zXZ",): lzma.open,
}
_IN_MEMORY_BYTES = 2**24


def is_file(source: object) -> bool:
    return isinstance(source, str | os.PathLike | io.IOBase) or hasattr(type(source), "read")


def name_of(source: Any) -> str:
    """What messages call a file."""
    path = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    if not isinstance(path, str | os.PathLike):
        return "the stream"
    return "standard input" if os.fspath(path) in ("-", "<stdin>") else Path(path).name or str(path)


def path_of(file: File) -> Path | None:
    """Where an opened file is, unless it was unpacked or came from a stream."""
    return Path(name) if isinstance(name := getattr(file, "name", None), str) else None


@contextmanager
def opened(source: Any) -> Iterator[File]:
    """Yield the content of `source`, unpacked if it is compressed."""
    with ExitStack() as stack:
        file = _open(source, stack)
        try:
            file = _unpacked(file, stack)
        except (EOFError, OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as error:
            raise InputError(f"the compressed file is truncated or damaged ({error}).") from None
        if not peek(file, 1):
            raise InputError("the file is empty.")
        yield file


def peek(file: File, size: int) -> bytes:
    file.seek(0)
    start = file.read(size)
    file.seek(0)
    return start


def first_bytes(path: Path, size: int) -> bytes:
    """Unpacks no more than that. A file that cannot be read has none, and `opened` says why."""
    try:
        with path.open("rb") as file:
            mark = peek(file, 8)
            for marks, decompress in _COMPRESSIONS.items():
                if mark.startswith(marks):
                    return decompress(file).read(size)
            return file.read(size)
    except (EOFError, OSError, zlib.error, lzma.LZMAError):
        return b""


def members(file: File) -> list[str]:
    """The files in a zip archive, or none if this is not one."""
    if peek(file, 4) != b"PK\x03\x04":
        return []
    with zipfile.ZipFile(file) as archive:
        names = archive.namelist()
    return [name for name in names if not name.endswith("/") and not name.startswith("__MACOSX")]


def _open(source: Any, stack: ExitStack) -> File:
    if not isinstance(source, str | os.PathLike):
        return _copy(source, stack)
    if os.fspath(source) == "-":
        return _copy(getattr(sys.stdin, "buffer", sys.stdin), stack)
    try:
        file = stack.enter_context(Path(source).expanduser().open("rb"))
    except FileNotFoundError:
        raise InputError(f"the file {os.fspath(source)} does not exist.") from None
    except IsADirectoryError:
        raise InputError(
            "this is a folder, and not one of Kilosort or Phy; name a data file in it."
        ) from None
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"the file cannot be opened ({error}).") from None
    return file if file.seekable() else _copy(file, stack)


def _unpacked(file: File, stack: ExitStack) -> File:
    # Twice, because R compresses its files itself.
    for marks, decompress in 2 * list(_COMPRESSIONS.items()):
        if peek(file, 8).startswith(marks):
            file = _copy(stack.enter_context(decompress(file)), stack)
    if len(names := members(file)) == 1 and not names[0].endswith(".npy"):
        archive = stack.enter_context(zipfile.ZipFile(file))
        try:
            return _copy(stack.enter_context(archive.open(names[0])), stack)
        except RuntimeError:
            raise InputError("the archive is encrypted or oddly packed; unzip it first.") from None
    return file


def _copy(stream: Any, stack: ExitStack) -> File:
    copy = stack.enter_context(tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES))  # noqa: SIM115
    while block := stream.read(2**20):
        copy.write(block.encode(errors="surrogateescape") if isinstance(block, str) else block)
        if copy.tell() > MAX_UNPACKED_BYTES:
            raise InputError(f"the content is past the limit of {MAX_UNPACKED_BYTES:,} bytes.")
    copy.seek(0)
    return copy
