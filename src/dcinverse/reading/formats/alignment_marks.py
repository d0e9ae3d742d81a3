"""How an alignment begins. The workflow plans by this, without NumPy or the whole file."""

import re
from pathlib import Path

from dcinverse.reading.formats.sources import first_bytes

# A title and then a line with no delimiter, which no table with a heading such as ">50" has.
FASTA_MARK = rb"(\xef\xbb\xbf)?\s*([#;][^\r\n]*\s+)*"
FASTA_MARK += rb">([^\r\n,\t]*\Z|[^\r\n]*\s*[\r\n][^\r\n,;\t]+([\r\n]|\Z))"
STOCKHOLM_MARK = rb"(\xef\xbb\xbf)?# STOCKHOLM"


def is_alignment(path: Path) -> bool:
    start = first_bytes(path, 520)
    return any(re.match(mark, start) for mark in (FASTA_MARK, STOCKHOLM_MARK))
