"""The paper's way to sample an instance: one long chain at each temperature."""

from collections.abc import Iterator, Sequence

from dcinverse.base.model import Ising, Samples
from dcinverse.base.simd import LANES
from dcinverse.statistics.gibbs import Chains
from dcinverse.statistics.mixing import Mixing, diagnose
from dcinverse.study.seeds import stream

_WITNESS_SAMPLES = 256


def chain_at_each_beta(
    model: Ising,
    betas: Sequence[float],
    seed: int,
    instance: int,
    n_samples: int,
    thin: int,
    burn_in: int,
) -> Iterator[tuple[float, Samples, Mixing]]:
    """A chain depends on its own β, and not on which others are in the list."""
    for start in range(0, len(betas), LANES):
        group = betas[start : start + LANES]
        seeds = [stream(seed, instance, "chain", beta) for beta in group]
        chains = Chains(model, stream(seed, instance, "order"), seeds, group)
        chains.advance(burn_in)
        samples = chains.draw(n_samples, thin)
        # If a burn-in is enough, it also erases a start from the mirror image of the chain.
        chains.states = -chains.states
        chains.advance(burn_in)
        witnesses = chains.draw(_WITNESS_SAMPLES, thin)
        for beta, chain, witness in zip(group, samples, witnesses, strict=True):
            scaled = Ising(beta * model.couplings, beta * model.fields)
            yield beta, Samples(chain), diagnose(scaled, chain[None], witness)
