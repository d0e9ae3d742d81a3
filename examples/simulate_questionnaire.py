"""Make questionnaire.csv: the twelve symptoms again, with ages, two settings and skipped questions.

No patient is behind them. Age makes both panic and oversleeping rarer, and they have no edge. In
the clinic all symptoms are commoner, and worry and insomnia are more strongly coupled.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from simulate_symptoms import FIELDS, true_model

import dcinverse as dci

AGES = range(18, 78, 2)
PEOPLE_OF_AN_AGE = {"clinic": 20, "community": 30}
EFFECT_OF_A_YEAR = {"panic": -0.035, "oversleeping": -0.035}
SKIPPED = 0.01


def answers(setting: str, age: int, seed: int) -> pd.DataFrame:
    model, names = true_model(), list(FIELDS)
    couplings = model.couplings.copy()
    fields = model.fields + [EFFECT_OF_A_YEAR.get(name, 0) * (age - 47) for name in names]
    if setting == "clinic":
        ends = [names.index("worry"), names.index("insomnia")]
        couplings[ends, ends[::-1]] += 0.4
        fields += 0.05
    spins = dci.sample(dci.Ising(couplings, fields), PEOPLE_OF_AN_AGE[setting], seed=seed)
    table = pd.DataFrame(np.where(spins > 0, "yes", "no"), columns=names)
    table = table.mask(np.random.default_rng(seed).random(table.shape) < SKIPPED)
    return table.assign(age=age, setting=setting)[["age", "setting", *names]]


if __name__ == "__main__":
    cells = [(setting, age) for setting in PEOPLE_OF_AN_AGE for age in AGES]
    people = pd.concat(answers(*cell, seed) for seed, cell in enumerate(cells))
    people = people.sample(frac=1, random_state=0)
    people.to_csv(Path(__file__).with_name("questionnaire.csv"), index=False)
