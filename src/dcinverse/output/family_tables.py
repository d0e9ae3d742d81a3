"""The contacts and the mutation effects of a family, as columns of values."""

import numpy as np

from dcinverse.analysis.family import LEAST_SEPARATION, Family, mutation_effects
from dcinverse.base.categorical import Potts
from dcinverse.base.errors import InputError, listing
from dcinverse.output.record import Record
from dcinverse.output.tables import Table


def family_of(record: Record) -> tuple[Potts, Family]:
    if record.family is None or not isinstance(record.model, Potts):
        raise InputError("contacts and mutation effects need a fit to an alignment of sequences.")
    return record.model, record.family


def contact_table(record: Record, separation: int = 1) -> Table:
    """Best first, with positions from 1."""
    family = family_of(record)[1]
    pairs = family.ranked(separation)
    table: Table = {
        "i": family.positions[pairs[0]].tolist(),
        "j": family.positions[pairs[1]].tolist(),
        "score": family.scores[pairs].tolist(),
    }
    if family.distances is not None:
        # Rounded down, so that no contact comes to look like none.
        table["distance"] = (np.floor(100 * family.distances[pairs]) / 100).tolist()
    return table


def mutation_table(record: Record) -> Table:
    model, family = family_of(record)
    effects, letters = mutation_effects(model, family), np.array(model.levels[0])
    effects[np.arange(len(effects)), family.first] = np.nan
    sites, mutants = np.nonzero(~np.isnan(effects))
    table: Table = {
        "position": family.positions[sites].tolist(),
        "wild_type": letters[family.first[sites]].tolist(),
        "mutant": letters[mutants].tolist(),
    }
    names = [f"{old}{place}{new}" for place, old, new in zip(*table.values(), strict=True)]
    return {"mutation": names, **table, "effect": effects[sites, mutants].tolist()}


def finding(record: Record) -> str:
    """The best distant pairs, and how many are right if there is a structure to tell."""
    family = family_of(record)[1]
    if precisions := family.precisions():
        shares = listing(f"{share:.3f} in the top {top}" for top, (_, share) in precisions.items())
        return f"The precision against {family.structure}, is {shares}."
    first, second = (family.positions[ends[:5]] for ends in family.ranked(LEAST_SEPARATION))
    pairs = listing(f"{i}–{j}" for i, j in zip(first, second, strict=True))
    if not pairs:
        return f"No two sites are {LEAST_SEPARATION} or more apart; contacts.csv ranks them all."
    return f"The likeliest contacts, {LEAST_SEPARATION} or more sites apart, are {pairs}."
