"""The lines of a text file, whatever its encoding and its line ends."""

import codecs
import io
import re
from collections.abc import Callable, Generator, Iterator
from contextlib import suppress

from dcinverse.base.errors import InputError
from dcinverse.base.progress import progress
from dcinverse.reading.formats.sources import File, peek
from dcinverse.reading.options import remedy
from dcinverse.reading.sense import sense
from dcinverse.reading.values import value_of

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ("cp1251", "cp1253", "cp1250", "shift_jis", "gbk", "euc_kr")
_UNDECODED = re.compile("[\udc80-\udcff]+")
_CONTROL = re.compile("[\x00-\x08\x0e-\x19]")
_BLOCK_CHARACTERS = 2**20


class Lines:
    """Iterates over the lines, as often as asked. `warnings` tells of any guess that it made."""

    def __init__(self, file: File, encoding: str | None) -> None:
        self.file = file
        self.encoding = encoding or _marked_encoding(peek(file, 4096))
        self.warnings: tuple[str, ...] = ()
        if not self.encoding and (page := _page_of_answers(peek(file, 2**16))):
            self.encoding = page
            self.warnings = (
                f"The file is not UTF-8, and was read as {page}, which its yes and no are in.",
            )

    def __iter__(self) -> Iterator[str]:
        return self._read(lambda amount: None)

    def with_progress(self) -> Generator[str, None, None]:
        with progress("Reading", self.file.seek(0, io.SEEK_END)) as advance:
            yield from self._read(advance)

    def _read(self, advance: Callable[[float], None]) -> Iterator[str]:
        self.file.seek(0)
        errors = "strict" if self.encoding else "surrogateescape"
        try:
            text = io.TextIOWrapper(self.file, self.encoding or "utf-8", errors)
        except LookupError:
            raise InputError(f"there is no text encoding called {self.encoding!r}.") from None
        number = 0
        try:
            while block := text.readlines(_BLOCK_CHARACTERS):
                advance(sum(map(len, block)))
                if not number and _is_binary("".join(block)[:4096]):
                    raise InputError("this is neither text nor a format that dcinverse reads.")
                for line in block:
                    number += 1
                    yield line if line.isascii() else self._repaired(line, number)
        except UnicodeError as error:
            raise InputError(
                f"the file is truncated, or is not in the encoding {self.encoding} ({error}). "
                f"Name the right one, as in {remedy('encoding', 'cp1252')}."
            ) from None
        finally:
            with suppress(ValueError):  # The file was closed first.
                text.detach()

    def _repaired(self, line: str, number: int) -> str:
        """A line that is not UTF-8 is taken as Western European, if it looks so."""
        line = line.removeprefix("\ufeff")
        if not (runs := _UNDECODED.findall(line)):
            return line
        raw = line.encode(errors="surrogateescape")
        if len("".join(runs)) == 1 and len(raw) - len(line) > 1:
            self.warnings = self.warnings or (f"Line {number} has a byte that is not UTF-8.",)
            return line.replace(runs[0], bytes([ord(runs[0]) & 255]).decode("cp1252", "replace"))
        words = re.split(rb"[\s,;\"]+", raw)
        word = max(words, key=lambda word: sum(byte > 127 for byte in word))[:24]
        if max(map(len, runs)) > 2 or sum(byte > 127 for byte in word) > max(2, len(word) / 2):
            readings = [f"{page} as {word.decode(page, 'replace')}" for page in _CODE_PAGES]
            raise InputError(
                f"line {number} is not UTF-8, and the file does not say what it is. One word "
                f"reads in {', in '.join(readings)}. Name the encoding, as in "
                f"{remedy('encoding', _CODE_PAGES[0])}."
            )
        self.warnings = self.warnings or (
            f"The file is not UTF-8 and was read as Windows-1252, which gives "
            f"{word.decode('cp1252', 'replace')!r} on line {number}. If that is wrong, name the "
            f"encoding, as in {remedy('encoding', 'cp1250')}.",
        )
        return raw.decode("cp1252", "replace")


def _is_binary(start: str) -> bool:
    return len(_CONTROL.findall(start)) > max(2, len(start) / 100)


def _page_of_answers(start: bytes) -> str | None:
    """The only code page, if any, in which some cells read as a "yes" and others as a "no"."""
    cells = {cell for cell in re.split(rb"[\s,;\"]+", start)[:-1] if not cell.isascii()}
    cells = {cell for cell in cells if "\ufffd" in cell.decode(errors="replace")}
    pages = [
        page
        for page in _CODE_PAGES
        if {-1, 1} <= {sense(value_of(cell.decode(page, "replace"))) for cell in cells}
    ]
    return pages[0] if len(pages) == 1 else None


def _marked_encoding(start: bytes) -> str | None:
    """From a byte-order mark, or from the zero in every other byte of UTF-16."""
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    for offset, encoding in enumerate(["utf-16-be", "utf-16-le"]):
        if start[offset::2].count(0) > len(start) / 4 and not start[1 - offset :: 2].count(0):
            return encoding
    return None
