import subprocess
import sys

import numpy as np
import pytest

import dcinverse as dci
from dcinverse.base.model import Caveat


@pytest.mark.parametrize(
    ("couplings", "fields", "complaint"),
    [
        ([[0, 1], [2, 0]], [0, 0], r"symmetric, but \[0, 1\] is 1"),
        ([[1, 0], [0, 0]], [0, 0], "zero diagonal; see spin 0"),
        ([[0, 1], [1, 0]], [0, 0, 0], r"shape \(N,\)"),
        ([[0, 1], [1, 0]], [0, np.nan], r"fields must be finite, but holds nan at \[1\]"),
        ([[0, "a"], [1, 0]], [0, 0], "couplings must be an array of numbers"),
    ],
)
def test_a_bad_model_is_refused(couplings, fields, complaint):
    with pytest.raises(ValueError, match=complaint):
        dci.Ising(couplings, fields)


def test_a_model_keeps_its_own_copy():
    couplings = np.zeros((2, 2))
    model = dci.Ising(couplings, [0, 0])
    couplings[0, 1] = 1
    assert not model.couplings.any()


def test_moments_of_zero_one_variables_are_recognised():
    x = np.random.default_rng(0).random((500, 3)) < 0.3
    with pytest.raises(dci.InputError, match="0/1 variables"):
        dci.Moments(x.mean(axis=0), np.cov(x.T))
    assert dci.Moments(2 * x.mean(axis=0) - 1, 4 * np.cov(x.T), 500).n_spins == 3


@pytest.mark.parametrize("n_samples", [0, -1, np.nan, "many"])
def test_a_bad_sample_count_is_refused(n_samples):
    with pytest.raises(dci.InputError, match="n_samples"):
        dci.Moments([0], [[1]], n_samples)


def test_every_public_name_exists():
    assert all(hasattr(dci, name) for name in dci.__all__)


@pytest.mark.parametrize(
    ("statement", "unwanted"),
    [
        ("import dcinverse", {"numpy"}),
        ("import dcinverse.study.plan.plan", {"numpy"}),
        (
            "import dcinverse as d; d.fit(d.exact_moments(d.Ising([[0]], [0.1])), 'dc')",
            {"numba", "matplotlib", "h5py", "snakemake", "pandas"},
        ),
    ],
)
def test_heavy_libraries_load_only_when_needed(statement, unwanted):
    script = f"{statement}; import sys; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not unwanted & set(loaded)


def test_a_caveat_names_the_first_few_of_its_pairs():
    caveat = Caveat("Beware.", pairs=np.tile([0, 1], (1000, 1)))
    assert caveat.worded("ab") == f"Beware. This concerns {', '.join(['a–b'] * 8)} and 992 more."
