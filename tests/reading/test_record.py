"""The record of a reading: shown to the user, and used to code new rows."""

import io
import json

import numpy as np
import pandas as pd
import pytest
import spellings
from spellings import random_table, with_ids, worded

from dcinverse import DcinverseWarning, InputError
from dcinverse.reading.codebook import read_like
from dcinverse.reading.inspection import read

TABLE = random_table(100)
SPINS = np.where(TABLE, 1, -1)
WORDS = with_ids(worded(TABLE, "No", "Yes"))


def csv(frame):
    return io.StringIO(frame.to_csv(index=False))


def record(data, **options):
    return json.loads(json.dumps(read(data, **options).record))


def test_the_table_accounts_for_every_column():
    frame = WORDS.assign(arm=["a", "b"] * 50, age=np.arange(100) % 30, rare=["Yes"] + ["No"] * 99)
    frame.loc[:9, "pain"] = None
    with pytest.warns(DcinverseWarning, match="group label"):
        dataset = read(csv(frame), covariates="age", drop="worry", min_count=2)
    table = dataset.table.set_index("column")
    assert list(table.index) == list(frame)
    assert tuple(table.index[table["taken for"] == "variable"]) == dataset.names
    assert table.loc["pain"].tolist()[:5] == [
        "variable",
        "Yes",
        "No",
        TABLE["pain"][10:].mean(),
        10,
    ]
    assert table.loc[["id", "worry", "arm"], "why"].tolist() == ["ids", "as asked", "labels"]
    assert table.loc[["age", "rare"], "taken for"].tolist() == ["covariates", "set aside"]


def test_a_misspelt_option():
    with pytest.raises(InputError, match="Did you mean 'threshold'"):
        read(TABLE, treshold=1)


def test_new_rows_in_any_order_number_and_container():
    known = record(csv(WORDS))
    for new in (
        WORDS.iloc[:, ::-1].assign(more=3),
        WORDS.to_numpy(),
        WORDS.to_numpy()[:, 1:],
        SPINS,
    ):
        np.testing.assert_array_equal(read_like(new, known).spins, SPINS)
    np.testing.assert_array_equal(read_like(csv(WORDS[:1]), known).spins, SPINS[:1])
    np.testing.assert_array_equal(read_like(WORDS.assign(pain=None), known).spins[:, 3], 0)
    np.testing.assert_array_equal(read_like(WORDS.drop(columns="pain"), known, True).spins[:, 3], 0)
    with pytest.raises(InputError, match="absent: pain"):
        read_like(WORDS.drop(columns="pain"), known)
    with pytest.raises(InputError, match="column pain holds maybe"):
        read_like(WORDS.assign(pain="Maybe"), known)


@pytest.mark.parametrize("names", [list("abcde"), list("iabcde"), ["id", *TABLE.columns[::-1]]])
def test_new_rows_under_the_headings_that_names_replaced(names):
    known = record(csv(WORDS), names=names)
    np.testing.assert_array_equal(read_like(csv(WORDS.iloc[:, ::-1]), known).spins, SPINS)


def test_new_rows_keep_the_old_median_and_the_old_levels():
    old = pd.DataFrame({"a": [1, 2, 3, 4, 5, 6.5], "b": [6, 1, 5, 2, 4, 3], "site": list("xyzxyz")})
    known = record(old, threshold="median", covariates="site")
    new = read_like(pd.DataFrame({"site": ["z", "z"], "b": [3.4, 3.6], "a": [7, 9]}), known)
    np.testing.assert_array_equal(new.spins, [[1, -1], [1, 1]])
    np.testing.assert_array_equal(new.covariates.values, [[0, 1], [0, 1]])


@pytest.mark.filterwarnings("ignore:The data end with")
@pytest.mark.parametrize("spelling", [*spellings.LISTS, "ticks with ids", "alterations", "long"])
def test_an_item_that_new_rows_never_have_is_absent(spelling, tmp_path):
    spell, options = (spellings.LISTS | spellings.GRIDS)[spelling]
    new = random_table(6, seed=3, share=0.6).assign(pain=False)
    spellings.write_text(spell(TABLE), tmp_path / "old")
    spellings.write_text(spell(new), tmp_path / "new")
    dataset = read_like(tmp_path / "new", record(tmp_path / "old", **options))
    np.testing.assert_array_equal(dataset.spins, np.where(new[list(dataset.names)], 1, -1))
