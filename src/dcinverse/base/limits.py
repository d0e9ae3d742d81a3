"""Sizes past which work is refused before anything is allocated."""

MAX_EXACT_SPINS = 32
MAX_SAMPLED_VALUES = 4_000_000_000

# A closed-form fit holds about six N×N arrays of doubles: 5 GB at this size.
MAX_SPINS = 10_000
# Samples × variables. Each takes a byte, and up to three while it is being read.
MAX_DATA_VALUES = 2_000_000_000
MAX_UNPACKED_BYTES = 16_000_000_000
# Of a rating or a category.
MAX_LEVELS = 32

# Up to this size, summing over all states is quick enough to do without being asked.
MAX_LISTED_SPINS = 20
# `ml` sums over all states up to the first size, and samples up to the second.
MAX_ENUMERATED_SPINS = 24
MAX_LIKELIHOOD_SPINS = 300
# `pl` without a penalty may need Newton's method, whose time grows as N⁴: tens of minutes here.
MAX_NEWTON_SPINS = 1000
