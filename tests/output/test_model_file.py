import pickle
from dataclasses import asdict
from pathlib import Path

import fits
import h5py
import numpy as np
import pytest

import dcinverse as dci

# Never rewrite this file: it stands for those that users already have.
FIRST_FORMAT = Path(__file__).with_name("model-format-1.h5")


def contents(fit):
    public = {name: value for name, value in asdict(fit).items() if not name.startswith("_")}
    return public, *(part and asdict(part) for part in (fit.uncertainty, fit.goodness))


@pytest.mark.parametrize(
    "fit",
    [
        fits.three_spins(),
        fits.three_spins(supported=None, goodness=None, n_samples=None, warnings=()),
        fits.ring(1),
        fits.weighed(reading={"columns": [{"name": "睡眠" * 40_000, "missing": 0}]}),
        fits.ring(10, names=fits.AWKWARD_NAMES, summary="caf\udce9"),
    ],
)
def test_a_saved_fit_comes_back_whole(fit, tmp_path):
    fit.save(str(tmp_path / "model.h5"))
    loaded = pickle.loads(pickle.dumps(dci.load(tmp_path)))
    np.testing.assert_equal(contents(loaded), contents(fit))


def test_a_file_of_the_first_format_opens_whole(tmp_path):
    fit = dci.load(FIRST_FORMAT)
    np.testing.assert_equal(contents(fit), contents(fits.three_spins()))
    fit.write_results(tmp_path)
    assert "Mind the gap." in (tmp_path / "report.html").read_text("utf-8")


def test_other_programs_find_plain_arrays_and_names(tmp_path):
    fits.three_spins(names=("a/b", "睡眠", "1")).save(tmp_path / "m.h5")
    with h5py.File(tmp_path / "m.h5") as file:
        assert file["names"].asstr()[:].tolist() == ["a/b", "睡眠", "1"]
        assert file["couplings"][1, 2] == -0.5
        assert file.attrs["convention"] == "s = -1/+1"


def test_options_that_are_not_json_are_kept_as_plain_values(tmp_path):
    options = {"graph": np.eye(2, dtype=bool), "names": Path("n.txt"), "drop": range(2)}
    fits.three_spins(options=options).save(tmp_path / "m.h5")
    assert dci.load(tmp_path / "m.h5").options == {
        "graph": [[True, False], [False, True]],
        "names": "n.txt",
        "drop": [0, 1],
    }


@pytest.mark.parametrize(
    "damage",
    [
        lambda whole: b"",
        lambda whole: whole[: len(whole) // 2],
        lambda whole: whole.replace(np.float64(-0.2).tobytes(), np.float64(-0.7).tobytes()),
        lambda whole: whole.replace(b'"names": [', b'"names": {'),
    ],
)
def test_a_damaged_file_is_named(damage, tmp_path):
    (tmp_path / "m.h5").write_bytes(damage(FIRST_FORMAT.read_bytes()))
    with pytest.raises(dci.InputError, match=r"m\.h5 is damaged"):
        dci.load(tmp_path / "m.h5")


def test_a_file_from_a_later_version_asks_for_an_upgrade(tmp_path):
    fits.three_spins().save(tmp_path / "m.h5")
    with h5py.File(tmp_path / "m.h5", "r+") as file:
        file.attrs["format_version"] = 99
    with pytest.raises(dci.InputError, match="Upgrade"):
        dci.load(tmp_path / "m.h5")


def test_saving_onto_a_folder_is_refused_in_words(tmp_path):
    with pytest.raises(dci.InputError, match="is a folder"):
        fits.three_spins().save(tmp_path)
