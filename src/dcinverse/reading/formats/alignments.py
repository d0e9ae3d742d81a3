"""Aligned proteins or RNA: FASTA, A2M, A3M and Stockholm."""

import io
import re
import string
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from dcinverse.base.categorical import GAP, MISSING
from dcinverse.base.errors import InputError
from dcinverse.base.model import Integers, Samples
from dcinverse.base.text import counted, shortened
from dcinverse.reading.dataset import Dataset
from dcinverse.reading.formats.decoding import Lines
from dcinverse.reading.formats.sources import File
from dcinverse.reading.options import ReadOptions
from dcinverse.reading.table import check_size

PROTEIN, RNA, DNA = (GAP + letters for letters in ("ACDEFGHIKLMNPQRSTVWY", "ACGU", "ACGT"))

# HH-suite puts these among the sequences.
_ANNOTATION = re.compile(r"(ss|sa|aa)_(pred|conf|dssp)\b|\S*_consensus\b|Consensus\b")
_STRANGE = re.compile(r"[^A-Za-z*?.~-]")
_WITHOUT_INSERTS = str.maketrans("", "", string.ascii_lowercase + ".")

Records = Sequence[tuple[str, str]]


def read_fasta(file: File, options: ReadOptions) -> Dataset:
    from Bio.SeqIO.FastaIO import SimpleFastaParser

    lines = (line.replace("\0", "") for line in Lines(file, options.encoding))
    found = SimpleFastaParser(io.StringIO("".join(lines)))
    return _alignment([record for record in found if not _ANNOTATION.match(record[0])])


def read_stockholm(file: File, options: ReadOptions) -> Dataset:
    from Bio import AlignIO

    lines = [line for line in Lines(file, options.encoding) if line.strip()]
    if lines[-1].strip() != "//":
        raise InputError("the alignment does not end in //, so the file is probably truncated.")
    first, *others = AlignIO.parse(io.StringIO("".join(lines)), "stockholm")
    if others:
        raise InputError(f"there are {len(others) + 1} alignments. Give each a file of its own.")
    records = [(record.id, str(record.seq)) for record in first]
    # Rfam's files mark insertions only by gaps in the line #=GC RF.
    marks = first.column_annotations.get("reference_annotation", "")
    kept = [mark.isalnum() for mark in marks]
    if all(kept) or not any(kept):
        return _alignment(records)
    found = _alignment([(name, "".join(compress(row, kept)).upper()) for name, row in records])
    return replace(found, summary=f"{found.summary}; insertions (gaps of the RF line) left out")


def _alignment(records: Records) -> Dataset:
    if len(records) < 2:
        raise InputError(
            f"there {'is one sequence' if records else 'are no sequences'}, and a fit needs an "
            "alignment of many. Find and align its relatives first, as jackhmmer or hhblits do."
        )
    for number, (title, sequence) in enumerate(records, 1):
        if strange := _STRANGE.search(sequence):
            raise InputError(
                f"{_named(number, title)} holds {strange[0]!r} at position {strange.start() + 1}, "
                "which is neither a letter nor a gap."
            )
    letters, notes = _match_columns(records)
    alphabet = _alphabet(letters)
    lookup = np.full(256, MISSING, np.int8)
    lookup[list(alphabet.encode())] = range(len(alphabet))
    lookup[list(b".~")] = 0
    if alphabet != PROTEIN:
        lookup[list(b"TU")] = 4
    codes = lookup[letters]
    if n_unknown := int(np.count_nonzero(codes == MISSING)):
        notes.append(f"{counted(n_unknown, 'ambiguous letter')} taken as missing")
    kind = {PROTEIN: "protein", RNA: "RNA", DNA: "DNA"}[alphabet]
    summary = "; ".join([f"{kind}, with {np.mean(codes == 0):.1%} gaps", *notes])
    names = tuple(str(site + 1) for site in range(codes.shape[1]))
    return Dataset(Samples(codes + 1), names, summary, scale="categorical", alphabet=alphabet)


def _match_columns(records: Records) -> tuple[Integers, list[str]]:
    """Capital letters as bytes. In A2M, A3M and HMMER's files, small letters are insertions."""
    whole = [sequence for _, sequence in records]
    stripped = [sequence.translate(_WITHOUT_INSERTS) for sequence in whole]
    has_capitals = any(sequence.strip("-~*") for sequence in stripped)
    notes = ["insertions (small letters) left out"]
    if has_capitals and len(set(map(len, stripped))) == 1:
        return _as_bytes(stripped), notes * (len(stripped[0]) < max(map(len, whole)))
    if len(set(map(len, whole))) > 1:
        raise InputError(_unaligned(records, stripped if has_capitals else whole))
    letters = _as_bytes(whole)
    small = letters >= ord("a")
    capital = ~small & (letters >= ord("A"))
    inserted = small.any(axis=0) & ~capital.any(axis=0) & has_capitals
    return np.where(small, letters - 32, letters)[:, ~inserted], notes * bool(inserted.any())


def _as_bytes(sequences: Sequence[str]) -> Integers:
    if not sequences[0]:
        raise InputError("the sequences are empty.")
    check_size(len(sequences) * len(sequences[0]))
    return np.frombuffer("".join(sequences).encode(), np.uint8).reshape(len(sequences), -1)


def _unaligned(records: Records, sequences: Sequence[str]) -> str:
    lengths = [len(sequence) for sequence in sequences]
    usual = Counter(lengths).most_common(1)[0][0]
    odd = [row for row, length in enumerate(lengths) if length != usual]
    remedy = "Align them first, as MAFFT or hmmalign do."
    if odd == [len(lengths) - 1] and lengths[-1] < usual and len(lengths) > 3:
        remedy = "It is the last one, so the file may be truncated."
    return (
        f"the sequences are not aligned: {_named(odd[0] + 1, records[odd[0]][0])} has a length of "
        f"{lengths[odd[0]]:,}, where the usual length is {usual:,}. {remedy}"
    )


def _alphabet(letters: Integers) -> str:
    counts = np.bincount(letters[:: max(1, len(letters) // 1000)].ravel(), minlength=256)
    bases, total = counts[list(b"ACGTU")], counts[ord("A") : ord("Z") + 1].sum()
    if not total:
        raise InputError("the sequences hold nothing but gaps.")
    if bases.sum() < 0.9 * (total - counts[list(b"NX")].sum()):
        return PROTEIN
    return DNA if bases[3] > bases[4] else RNA


def _named(number: int, title: str) -> str:
    return f"sequence {number:,} ({shortened(title, 30)})" if title else f"sequence {number:,}"
