"""Every file format. A new one is a function from a file to a table, and a line here."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from dcinverse.base.errors import InputError, suggestion
from dcinverse.reading.dataset import Dataset
from dcinverse.reading.formats.alignment_marks import FASTA_MARK, STOCKHOLM_MARK
from dcinverse.reading.formats.alignments import read_fasta, read_stockholm
from dcinverse.reading.formats.containers import read_hdf5, read_mat, read_npy, read_npz
from dcinverse.reading.formats.frames import read_feather, read_parquet, read_statistical
from dcinverse.reading.formats.moments import read_ace
from dcinverse.reading.formats.r_data import read_r
from dcinverse.reading.formats.sources import File, members, peek
from dcinverse.reading.formats.spreadsheets import read_workbook
from dcinverse.reading.formats.text import read_text
from dcinverse.reading.options import ReadOptions
from dcinverse.reading.table import Table

_TEXT = ("delimiter", "skip_rows", "header")
_SHEETS = ("variable", "skip_rows", "header")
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


def _statistical(ending: str, description: str, mark: bytes) -> Format:
    return Format(partial(read_statistical, ending), description, (), mark)


FORMATS = {
    "text": Format(read_text, "text", _TEXT),
    "items": Format(read_text, "a list of items", _TEXT),
    "ace": Format(read_ace, "an ACE correlation file", ("skip_rows",)),
    "xlsx": Format(read_workbook, "an Excel workbook", _SHEETS, rb"xl/.*(xml|bin)"),
    "xls": Format(read_workbook, "an Excel workbook", _SHEETS, rb"\xd0\xcf\x11\xe0"),
    "ods": Format(read_workbook, "an OpenDocument spreadsheet", _SHEETS, rb"content\.xml$"),
    "spss": _statistical("sav", "an SPSS file", rb"\$FL[23]"),
    "por": _statistical("por", "a portable SPSS file", rb".{0,200}SPSS PORT FILE"),
    "stata": _statistical("dta", "a Stata file", rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01"),
    "sas": _statistical("sas7bdat", "a SAS file", rb"\x00{12}\xc2\xea\x81\x60"),
    "xport": _statistical("xport", "a SAS transport file", rb"HEADER RECORD\*{7}LIB"),
    "parquet": Format(read_parquet, "a Parquet file", (), rb"PAR1[\x00-\x1f]"),
    "feather": Format(read_feather, "a Feather file", (), rb"ARROW1\0|FEA1.*\0|\xff{4}"),
    "npy": Format(read_npy, "a NumPy array", ("spin_axis",), rb"\x93NUMPY"),
    "npz": Format(read_npz, "a NumPy archive", _ARRAYS, rb".*\.npy$"),
    "mat": Format(read_mat, "a MATLAB file", _ARRAYS, rb"MATLAB \d\.\d MAT"),
    "hdf5": Format(read_hdf5, "an HDF5 file", _ARRAYS, rb"(.{512})?\x89HDF"),
    "r": Format(read_r, "an R data file", _ARRAYS, rb"RD[XAB]\d\n|X\n\0\0\0|A\n[23]\n\d{6}\n"),
    "fasta": Format(read_fasta, "an alignment", (), FASTA_MARK),
    "stockholm": Format(read_stockholm, "a Stockholm alignment", (), STOCKHOLM_MARK),
}

_ALIASES = {"csv": "text", "tsv": "text", "maf": "text", "h5": "hdf5", "nwb": "hdf5"}
_ALIASES |= {"sav": "spss", "dta": "stata", "sas7bdat": "sas", "xpt": "xport", "arrow": "feather"}
_ALIASES |= {"a2m": "fasta", "a3m": "fasta", "sto": "stockholm"}
_REFUSED = {
    rb"\x80[\x02-\x05]|\([dl]p[01]\n|c(numpy|pandas|copy_reg)[\w.]*\n": (
        "a Python pickle, which is never opened because it could run code"
    ),
    rb"PK\x03\x04": "a zip archive of several files",
    rb"%PDF|\s*<(!DOCTYPE|\?xml|html)": "a document",
}


def find_format(name: str) -> Format:
    if (key := _ALIASES.get(name.lower(), name.lower())) not in FORMATS:
        raise InputError(f"there is no format {name!r}. {suggestion(name, FORMATS)}")
    return FORMATS[key]


def detected_format(file: File, file_name: str, insist: bool) -> str:
    """By the content: names of files often mislead. Refuses what is not data, unless `insist`."""
    start = peek(file, 520)
    inside = [name.encode() for name in members(file)]
    for name, entry in FORMATS.items():
        if entry.mark and any(re.match(entry.mark, s, re.DOTALL) for s in inside or [start]):
            return name
    for mark, what in _REFUSED.items():
        if re.match(mark, start) and not insist:
            raise InputError(f"this is {what}. Save the data as CSV, or give them as a DataFrame.")
    return "ace" if re.search(r"\.p(\.gz)?$", file_name.lower()) else "text"
