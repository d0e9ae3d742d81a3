"""Published data sets, as they are, against the facts published with them."""

import re

import numpy as np
import pytest

import dcinverse as dci
from dcinverse.reading.options import ReadOptions
from dcinverse.reading.reader import read

pytestmark = pytest.mark.filterwarnings("ignore::dcinverse.DcinverseWarning")

# The option that the error names, then the samples, variables and missing values.
FILES = {
    "US_SupremeCourt_n9_N895.txt": ({}, 895, 9, 0),
    "house-votes-84.data": ({}, 435, 16, 392),
    "house-votes-84-with-header.data": ({}, 435, 16, 392),
    "lsat6.csv": ({}, 1000, 5, 0),
    "bock.table.csv": ({"counts": "Ob6"}, 1000, 5, 0),
    "ability.csv": ({}, 1525, 16, 1143),
    "Wenchuan.rda": ({"threshold": 2}, 362, 17, 22),
    "bint_fishmovie32_100.mat": ({"spin_axis": 1}, 283_041, 160, 0),
    "example15.mat": ({}, 40_000, 15, 0),
    "example50.mat": ({}, 40_000, 50, 0),
    "testdata_1.dat": ({"transpose": True}, 2390, 7, 0),
    "neural-recording.p": ({"n_samples": 141_000}, 141_000, 37, 0),
    "mvt_samples.csv": ({"counts": "s1"}, 1e8, 9, 0),
    "AML.m2": ({"min_count": 10}, 200, 20, 0),
    "Bird.parasites.rda": ({"drop": "scale.prop.zos"}, 449, 4, 0),
}


@pytest.fixture
def dataset(public_data):
    return lambda name, **more: read(public_data(name), ReadOptions(**FILES[name][0], **more))


@pytest.mark.parametrize("name", FILES)
def test_fits_with_no_option_or_the_one_that_the_error_names(name, public_data, dataset):
    option, n_samples, n_spins, n_missing = FILES[name]
    if option:
        with pytest.raises(dci.InputError) as caught:
            dci.fit(public_data(name), "dc")
        named = [eval(f"dict{words}") for words in re.findall(r"\(\w+=[^)]+\)", str(caught.value))]
        scales = [{"scale": "ordinal"}, {"scale": "categorical"}] * (name == "Wenchuan.rda")
        assert named[: len(scales) + 1] == [*scales, option]
    fit = dci.fit(public_data(name), "dc", **option)
    assert fit.couplings.shape == (n_spins, n_spins)
    assert f"{n_samples:,.0f} samples" in fit.summary
    assert (f"{n_missing:,} missing" in fit.summary) == bool(n_missing)


def test_votes(dataset):
    court = dataset("US_SupremeCourt_n9_N895.txt").data.spins
    assert [(court == sign).all(axis=1).sum() for sign in (1, -1)] == [221, 174]
    bare, headed = dataset("house-votes-84.data"), dataset("house-votes-84-with-header.data")
    np.testing.assert_array_equal(bare.data.spins, headed.data.spins)
    assert bare.data.spins.all(axis=1).sum() == 232
    assert headed.names[1] == "water-project-cost-sharing"
    assert "democrat and republican" in bare.warnings[0]


def test_a_histogram_equals_its_rows(dataset, public_data):
    means = (dataset("lsat6.csv").data.spins > 0).mean(axis=0)
    np.testing.assert_allclose(means, [0.924, 0.709, 0.553, 0.763, 0.870])
    rows = dci.fit(public_data("lsat6.csv"), "dc")
    counted = dci.fit(public_data("bock.table.csv"), "dc", counts="Ob6")
    np.testing.assert_allclose(counted.couplings, rows.couplings, atol=1e-12)
    assert rows.warnings == ()


def test_recordings(dataset, public_data):
    firing = dataset("bint_fishmovie32_100.mat").data.spins > 0
    assert firing.mean() == pytest.approx(0.0358, abs=5e-5)
    assert 1 - firing.any(axis=1).mean() == pytest.approx(0.210, abs=5e-4)
    firing = (dataset("example15.mat").data.spins > 0).astype(float)
    assert (firing.T @ firing == 0).sum() == 2 * 2
    regions = dataset("testdata_1.dat", names=public_data("roiname.dat"))
    assert regions.names[:3] == ("left aPFC", "right aPFC", "left al/fO")
    assert np.abs(regions.data.spins.mean(axis=0)).max() < 0.05


def test_presences(dataset):
    genes = dataset("AML.m2")
    patients = dict(zip(genes.names, (genes.data.spins > 0).sum(axis=0), strict=True))
    assert [patients[gene] for gene in ("FLT3", "NPM1", "DNMT3A")] == [56, 54, 51]
    birds = dataset("Bird.parasites.rda").data.spins
    assert (birds > 0).sum(axis=0).tolist() == [119, 52, 88, 44]
