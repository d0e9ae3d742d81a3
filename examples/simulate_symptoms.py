"""Make symptoms.csv: simulated answers to twelve yes/no questions.

No patient is behind them. The network is invented: three groups of symptoms, and a few bridges.
"""

from pathlib import Path

import numpy as np

import dcinverse as dci

N_SAMPLES = 2000
FIELDS = {
    "low mood": 0.0,
    "loss of interest": -0.2,
    "guilt": -0.4,
    "hopelessness": -0.5,
    "worry": 0.4,
    "panic": -0.6,
    "restlessness": -0.1,
    "irritability": -0.1,
    "insomnia": 0.1,
    "fatigue": 0.5,
    "poor focus": -0.1,
    "oversleeping": -0.7,
}
COUPLINGS = {
    ("low mood", "loss of interest"): 0.55,
    ("low mood", "hopelessness"): 0.45,
    ("low mood", "guilt"): 0.3,
    ("guilt", "hopelessness"): 0.35,
    ("loss of interest", "hopelessness"): 0.2,
    ("worry", "panic"): 0.45,
    ("worry", "restlessness"): 0.4,
    ("panic", "restlessness"): 0.25,
    ("restlessness", "irritability"): 0.35,
    ("worry", "irritability"): 0.2,
    ("insomnia", "fatigue"): 0.5,
    ("fatigue", "poor focus"): 0.4,
    ("fatigue", "oversleeping"): 0.35,
    ("insomnia", "poor focus"): 0.25,
    ("insomnia", "oversleeping"): -0.45,
    ("loss of interest", "fatigue"): 0.2,
    ("worry", "insomnia"): 0.25,
    ("guilt", "worry"): 0.2,
}


def true_model() -> dci.Ising:
    names = list(FIELDS)
    couplings = np.zeros((len(names), len(names)))
    for (first, second), coupling in COUPLINGS.items():
        couplings[names.index(first), names.index(second)] = coupling
    return dci.Ising(couplings + couplings.T, list(FIELDS.values()))


if __name__ == "__main__":
    present = dci.sample(true_model(), N_SAMPLES, seed=1) > 0
    path = Path(__file__).with_name("symptoms.csv")
    np.savetxt(path, present, fmt="%d", delimiter=",", header=",".join(FIELDS), comments="")
