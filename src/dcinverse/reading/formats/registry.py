"""Every file format. A new one is a function from a file to a table, and a line here."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from dcinverse.base.errors import InputError, suggestion
from dcinverse.reading.dataset import Dataset
from dcinverse.reading.formats.containers import read_hdf5, read_mat, read_npy, read_npz, read_r
from dcinverse.reading.formats.moments import read_ace
from dcinverse.reading.formats.sources import File, members, peek
from dcinverse.reading.formats.spreadsheets import read_xlsx
from dcinverse.reading.formats.text import read_text
from dcinverse.reading.options import ReadOptions
from dcinverse.reading.table import Table

_TEXT = ("delimiter", "skip_rows", "header")
_ARRAYS = ("variable", "spin_axis")
LAYOUT_OPTIONS = _TEXT + _ARRAYS


@dataclass(frozen=True)
class Format:
    """`mark` matches the first bytes of the file or, in a zip archive, the name of a member.

    `options` are those of `LAYOUT_OPTIONS` that mean something for this format.
    """

    read: Callable[[File, ReadOptions], Table | Dataset]
    description: str
    options: tuple[str, ...]
    mark: bytes | None = None


FORMATS = {
    "text": Format(read_text, "text", _TEXT),
    "items": Format(read_text, "a list of items", _TEXT),
    "ace": Format(read_ace, "an ACE correlation file", ("skip_rows",)),
    "xlsx": Format(
        read_xlsx, "an Excel workbook", ("variable", "skip_rows", "header"), rb"xl/.*xml"
    ),
    "npy": Format(read_npy, "a NumPy array", ("spin_axis",), rb"\x93NUMPY"),
    "npz": Format(read_npz, "a NumPy archive", _ARRAYS, rb".*\.npy$"),
    "mat": Format(read_mat, "a MATLAB file", _ARRAYS, rb"MATLAB \d\.\d MAT"),
    "hdf5": Format(read_hdf5, "an HDF5 file", _ARRAYS, rb"(.{512})?\x89HDF"),
    "r": Format(read_r, "an R data file", _ARRAYS, rb"RD[XAB]\d\n|X\n\0\0\0|A\n[23]\n\d{6}\n"),
}

_REFUSED = {
    rb"\x80[\x02-\x05]|\([dl]p[01]\n|c(numpy|pandas|copy_reg)[\w.]*\n": (
        "a Python pickle, which is never opened because it could run code"
    ),
    rb"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook",
    rb"PAR1|ARROW1": "a Parquet or Arrow file",
    rb"\$FL[23]|<stata_dta>": "an SPSS or Stata file",
    rb"PK\x03\x04": "an OpenDocument file, or a zip archive of several files",
    rb"%PDF|\s*<(!DOCTYPE|\?xml|html)": "a document",
}


def find_format(file: File, file_name: str, chosen: str | None) -> Format:
    """The one that the user chose, or else by the content: names of files often mislead."""
    if chosen is not None:
        name = {"csv": "text", "tsv": "text", "h5": "hdf5"}.get(chosen.lower(), chosen.lower())
        if name not in FORMATS:
            raise InputError(f"there is no format {chosen!r}. {suggestion(chosen, FORMATS)}")
        return FORMATS[name]
    start = peek(file, 520)
    inside = [name.encode() for name in members(file)]
    for entry in FORMATS.values():
        if entry.mark and any(re.match(entry.mark, s, re.DOTALL) for s in inside or [start]):
            return entry
    for mark, what in _REFUSED.items():
        if re.match(mark, start):
            raise InputError(f"this is {what}. Save the data as CSV, or give them as a DataFrame.")
    return FORMATS["ace" if re.search(r"\.p(\.gz)?$", file_name.lower()) else "text"]
