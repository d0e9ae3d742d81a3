"""How an alignment begins. The workflow plans by this, without NumPy or the whole file."""

import re
from pathlib import Path

from dcinverse.reading.formats.sources import first_bytes

# A title and then a line with no delimiter, which no table with a heading such as ">50" has.
FASTA_MARK = rb"(\xef\xbb\xbf)?\s*([#;][^\r\n]*\s+)*"
FASTA_MARK += rb">([^\r\n,\t]*\Z|[^\r\n]*\s*[\r\n][^\r\n,;\t]+([\r\n]|\Z))"
STOCKHOLM_MARK = rb"(\xef\xbb\xbf)?# STOCKHOLM"


def sites_at_a_glance(path: Path) -> int:
    """About how many sites an alignment has, by its first sequence; 0 for any other file."""
    start = first_bytes(path, 2**18)
    if re.match(FASTA_MARK, start[:520]):
        lines = re.split(rb"(?:\A|[\r\n])[^\r\n]*?>", start, maxsplit=2)[1].splitlines()[1:]
    elif re.match(STOCKHOLM_MARK, start):
        rows = re.findall(rb"[\r\n]([^#\s]\S*) +(\S+)", start)
        lines = [letters for name, letters in rows if name == rows[0][0]]
    else:
        return 0
    letters = b"".join(lines)
    return (
        len(re.findall(rb"[A-Z-]", letters if re.search(rb"[A-Z]", letters) else letters.upper()))
        or 1
    )
