"""Random streams keyed by what they are for, never by the order in which they are drawn."""

import hashlib

from numpy.random import SeedSequence


def stream(seed: int, instance: int, stage: str, beta: float | None = None) -> SeedSequence:
    label = f"{seed}/{instance}/{stage}/{'' if beta is None else float(beta)}"
    return SeedSequence(int.from_bytes(hashlib.sha256(label.encode()).digest()[:16]))
