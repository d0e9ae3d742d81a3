"""Sizes past which work is refused before anything is allocated."""

MAX_EXACT_SPINS = 32
MAX_SAMPLED_VALUES = 4_000_000_000
