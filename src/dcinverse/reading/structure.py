"""The distances between the sites of an alignment, from a PDB or mmCIF file."""

import io
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from dcinverse.base.categorical import Categories
from dcinverse.base.errors import InputError
from dcinverse.base.model import Floats, Integers
from dcinverse.reading.formats.alignments import PROTEIN
from dcinverse.reading.formats.sources import is_file, name_of, opened
from dcinverse.reading.reader import naming_errors

# In bits. An unrelated chain scores about the logarithm of the two lengths' product, or less.
_MARGIN = 3.0
_GAP_OPENING, _GAP_EXTENSION = -5.0, -0.5


@dataclass(frozen=True, eq=False)
class Structure:
    """sites × sites, in ångströms, with NaN where the chain lacks a site."""

    distances: Floats
    summary: str
    warnings: tuple[str, ...] = ()


def read_structure(source: Any, family: Categories, positions: Sequence[int]) -> Structure:
    """Of the chain that matches the family best, whatever the numbers of its residues.

    Distances are between β-carbons (α in glycine), or between the nearest atoms of nucleotides.
    """
    if not is_file(source):
        raise InputError(f"structure must be the path of a PDB or mmCIF file, not {source!r}.")
    assert family.alphabet is not None
    with naming_errors(source):
        chains, profiles, n = _chains(source, family.alphabet), _profiles(family), family.n_spins
        matches = {
            name: _matched(profiles, [_code(residue, family.alphabet) for residue in residues])
            for name, residues in chains.items()
        }
        name = max(matches, key=lambda name: matches[name][0])
        (score, sites, places), doubts = matches[name], []
        if score < np.log2(n * len(chains[name])) + _MARGIN:
            name = _numbered_alike(chains, positions)
            sites = places = np.arange(n)
            doubts.append(
                f"The sequence of {name_of(source)} does not resemble the family. Its residues "
                "were paired with the sites by their numbers; check that it is the right file."
            )
    atoms = [_atoms(chains[name][place], family.alphabet) for place in places]
    starts, points = np.cumsum([0, *map(len, atoms[:-1])]), np.concatenate(atoms)
    distances = np.full((n, n), np.nan)
    for site, own in zip(sites, atoms, strict=True):
        distances[site, sites] = np.minimum.reduceat(cdist(own, points).min(axis=0), starts)
    chain = f"chain {name} of " if name.strip() else ""
    summary = f"{chain}{name_of(source)}, which has {len(sites)} of the {n} sites"
    return Structure(distances, summary, tuple(doubts))


def _chains(source: Any, alphabet: str) -> dict[str, list[Any]]:
    """The residues of the right kind in each chain of the first model."""
    from Bio.PDB import MMCIFParser, PDBParser

    with opened(source) as file:
        text = file.read().decode("latin-1")
    parser = MMCIFParser if "\n_atom_site." in text else PDBParser
    try:
        with warnings.catch_warnings(action="ignore"):
            models = list(parser(QUIET=True).get_structure("", io.StringIO(text)))
    except Exception as error:  # The parsers fail in many ways.
        raise InputError(f"it cannot be read as a PDB or mmCIF file ({error}).") from None
    backbone = {"CA"} if alphabet == PROTEIN else {"C1'", "C1*", "C4'", "P"}
    chains = {
        chain.id: [
            residue
            for residue in chain
            if backbone & residue.child_dict.keys()
            # Not a ligand or a calcium ion, but perhaps a modified residue.
            and (residue.id[0] == " " or _code(residue, alphabet))
        ]
        for model in models[:1]
        for chain in model
    }
    if not any(chains.values()):
        kind = "protein" if alphabet == PROTEIN else "nucleic acid"
        raise InputError(f"it holds no atoms of a {kind}. Give a PDB or mmCIF file of the family.")
    return {name: residues for name, residues in chains.items() if residues}


def _code(residue: Any, alphabet: str) -> int:
    """Its place in the alphabet, or 0 if it has none."""
    from Bio.Data.PDBData import nucleic_letters_3to1_extended, protein_letters_3to1_extended

    names = protein_letters_3to1_extended if alphabet == PROTEIN else nucleic_letters_3to1_extended
    letter = names.get(residue.resname.ljust(3), "?")
    return 4 if alphabet != PROTEIN and letter in "TU" else max(alphabet.find(letter), 0)


def _atoms(residue: Any, alphabet: str) -> Floats:
    if alphabet == PROTEIN:
        return residue["CB" if "CB" in residue else "CA"].coord[None]
    return np.array([atom.coord for atom in residue if atom.element != "H"])


def _profiles(family: Categories) -> Floats:
    """2 × sites × letters: the odds of each against the whole family's, in bits.

    One is of the family, and one of its first sequence, which is often the structure's own.
    An unknown letter is neutral.
    """
    counts = family.counts[:, 1:] + 1e-3
    usual = counts.sum(axis=0) / counts.sum()
    shares = (counts + usual) / (counts.sum(axis=1, keepdims=True) + 1)
    first = family.codes[0][:, None]
    both = np.array([shares, np.where(first > 0, first == np.arange(1, len(usual) + 1), shares)])
    return np.pad(np.log2(0.9 * both / usual + 0.1), [(0, 0), (0, 0), (1, 0)])


def _matched(profiles: Floats, codes: Sequence[int]) -> tuple[float, Integers, Integers]:
    """The score of the best alignment, and the sites and the places in the chain that it pairs."""
    from Bio.Align import PairwiseAligner

    count, n, q = profiles.shape
    # Each site is a symbol of its own, so that a table of substitutions can hold the profiles.
    symbols = np.arange(count * n, dtype=np.int32).reshape(count, n)
    table = np.zeros((symbols.size + q, symbols.size + q))
    table[:-q, -q:] = profiles.reshape(-1, q)
    aligner = PairwiseAligner(mode="global", substitution_matrix=table)
    aligner.open_gap_score, aligner.extend_gap_score = _GAP_OPENING, _GAP_EXTENSION
    aligner.end_gap_score = 0
    chain = np.add(codes, symbols.size, dtype=np.int32)
    best = max((aligner.align(own, chain)[0] for own in symbols), key=lambda found: found.score)
    sites, places = best.indices[:, (best.indices >= 0).all(axis=0)]
    return best.score, sites, places


def _numbered_alike(chains: dict[str, list[Any]], positions: Sequence[int]) -> str:
    for name, residues in chains.items():
        if [residue.id[1] for residue in residues] == list(positions):
            return name
    raise InputError(
        "no chain in it has a sequence like those of the alignment. Give a structure of one of "
        "the family's members."
    )
