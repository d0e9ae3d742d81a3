"""Make family.fasta: an invented protein of 30 sites, folded into a hairpin.

Each site likes a few letters. Sites in contact pair theirs up, as opposite charges would.
"""

from pathlib import Path

import numpy as np

import dcinverse as dci
from dcinverse.base.categorical import Potts

ALPHABET = "-ACDEFGHIKLMNPQRSTVWY"
N_SITES, N_SEQUENCES = 30, 500
CONTACTS = [(site, N_SITES + 1 - site) for site in range(1, 13)]


def true_model() -> Potts:
    random, q = np.random.default_rng(0), len(ALPHABET)
    liked = np.array([1 + random.permutation(q - 1)[:4] for _ in range(N_SITES)])
    fields, blocks = random.normal(0, 0.5, (N_SITES, q)), np.zeros((N_SITES, N_SITES, q, q))
    fields[np.arange(N_SITES)[:, None], liked] += 2.5
    for i, j in np.subtract(CONTACTS, 1):
        blocks[i, j, liked[i], liked[j]] = blocks[j, i, liked[j], liked[i]] = 1.5
    return Potts(blocks, fields, (tuple(ALPHABET),) * N_SITES, ALPHABET)


if __name__ == "__main__":
    rows = dci.sample(true_model(), N_SEQUENCES, seed=1, thin=20)
    text = "".join(f">sequence_{k}\n{''.join(row)}\n" for k, row in enumerate(rows, 1))
    Path(__file__).with_name("family.fasta").write_text(text, encoding="ascii")
