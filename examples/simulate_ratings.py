"""Make ratings.csv: the network of the twelve symptoms, rated from Never to Always in two waves.

No patient is behind them. In the second wave, worry and insomnia are more strongly coupled.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from simulate_symptoms import FIELDS, true_model

import dcinverse as dci
from dcinverse.base.categorical import Ordinal

LEVELS = ("Never", "Rarely", "Sometimes", "Often", "Always")
PEOPLE_IN_A_WAVE, SKIPPED = 300, 0.005


def answers(wave: int) -> pd.DataFrame:
    names, couplings = list(FIELDS), 0.7 * true_model().couplings
    ends = [names.index("worry"), names.index("insomnia")]
    couplings[ends, ends[::-1]] += 0.6 * (wave == 2)
    # Each symptom's thresholds make up for its couplings, so that it centres between two levels.
    steps, middle = np.arange(len(LEVELS)), 1.5
    thresholds = -0.65 * (steps - middle) ** 2 - np.outer(middle * couplings.sum(axis=1), steps)
    model = Ordinal(couplings, thresholds - thresholds[:, :1], (LEVELS,) * len(names))
    table = pd.DataFrame(dci.sample(model, PEOPLE_IN_A_WAVE, seed=wave), columns=names)
    table = table.mask(np.random.default_rng(wave).random(table.shape) < SKIPPED)
    return table.assign(wave=wave)[["wave", *names]]


if __name__ == "__main__":
    pd.concat(map(answers, (1, 2))).to_csv(Path(__file__).with_name("ratings.csv"), index=False)
