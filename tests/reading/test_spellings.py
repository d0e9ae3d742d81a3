"""A table in any spelling reads back as itself or is refused, and never as another."""

import json
from contextlib import suppress

import numpy as np
import pytest
import spellings
from hypothesis import given, settings
from hypothesis import strategies as st
from spellings import BINARY, GRIDS, LISTS, RECORDINGS, random_table

from dcinverse import InputError
from dcinverse.reading.codebook import read_like
from dcinverse.reading.options import ReadOptions
from dcinverse.reading.reader import read

TEXTS = GRIDS | LISTS


@st.composite
def tables(draw):
    table = random_table(
        draw(st.integers(12, 260)),
        draw(st.integers(2, 7)),
        draw(st.sampled_from([0.04, 0.15, 0.4, 0.8])),
        draw(st.integers(0, 2**16)),
    )
    table.iloc[: draw(st.sampled_from([0, 0, 1, len(table) // 4]))] = False
    return table


@pytest.fixture(scope="module")
def new_path(tmp_path_factory):
    return lambda: tmp_path_factory.mktemp("spelling") / "data"


def show_lists(table):
    """No file could be known for lists without a long one, or for having empty ones without one."""
    table.iloc[-6:-2] = np.array([[1], [0], [0], [0]], bool)
    table.iloc[-4, 0] = table.iloc[-3, 1] = True


def assert_reads_as(table, path, options):
    dataset = read(path, ReadOptions(**options))
    names = [name.lower().replace("_", " ") for name in dataset.names]
    # A constant column has no couplings, and the summary says if it was left out.
    varying = set(table.columns[table.nunique() > 1])
    assert varying <= set(names) <= set(table.columns), dataset.summary
    np.testing.assert_array_equal(dataset.spins, np.where(table[names], 1, -1), dataset.summary)
    again = read_like(path, json.loads(json.dumps(dataset.record, allow_nan=False)))
    np.testing.assert_array_equal(again.spins, dataset.spins)


@pytest.mark.parametrize("spelling", TEXTS)
@pytest.mark.parametrize(
    "form",
    [{}, {"delimiter": ";", "encoding": "utf-16", "case": str.upper}, {"delimiter": "\t"}],
    ids=["csv", "semicolons in UTF-16 and capitals", "tabs"],
)
def test_an_ordinary_table_is_read_from_text(spelling, form, new_path):
    table, (spell, options) = random_table(), TEXTS[spelling]
    table.iloc[:8] = False
    spellings.write_text(spell(table), path := new_path(), **form)
    assert_reads_as(table, path, options)


@pytest.mark.parametrize("spelling", ["ticks", "own labels", "alterations", "long", "choices"])
def test_an_ordinary_table_is_read_from_a_sheet(spelling, new_path):
    table, (spell, options) = random_table(), TEXTS[spelling]
    table.iloc[:8] = table.iloc[-2:] = False
    spellings.write_sheet(spell(table), path := new_path(), "openpyxl")
    assert_reads_as(table, path, options)


@pytest.mark.parametrize("spelling", BINARY)
def test_an_ordinary_table_is_read_from_a_binary_file_unless_that_is_cut_short(spelling, new_path):
    BINARY[spelling](table := random_table(), path := new_path())
    assert_reads_as(table, path, {})
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 2 // 3 + 1])
    with pytest.raises(InputError, match="truncated"):
        read(path)


@settings(max_examples=300)
@given(
    tables(),
    st.sampled_from(list(TEXTS)),
    st.sampled_from(",;\t|"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.sampled_from([str, str.upper, str.lower]),
    st.booleans(),
)
def test_no_text_is_read_as_another_table(new_path, table, spelling, sep, encoding, case, title):
    spell, options = TEXTS[spelling]
    if spelling in LISTS:
        show_lists(table)
    spellings.write_text(spell(table), path := new_path(), sep, encoding, case, title)
    with suppress(InputError):
        assert_reads_as(table, path, options)


@settings(max_examples=40)
@given(tables(), st.sampled_from(list(BINARY)))
def test_no_binary_file_is_read_as_another_table(new_path, table, spelling):
    BINARY[spelling](table, path := new_path())
    with suppress(InputError):
        assert_reads_as(table, path, {})


@pytest.mark.parametrize("spelling", RECORDINGS)
def test_spikes_are_binned_from_time_zero(spelling, new_path):
    table = random_table(700)
    table.iloc[:8], table.iloc[-1, 0] = False, True
    RECORDINGS[spelling](table, path := new_path())
    with pytest.raises(InputError, match=r"spike times.*--bin 0.02"):
        read(path)
    dataset = read(path, ReadOptions(bin=spellings.BIN))
    assert (dataset.names, dataset.ordered, dataset.warnings) == (tuple("01234"), True, ())
    np.testing.assert_array_equal(dataset.spins, np.where(table, 1, -1))
    np.testing.assert_array_equal(read_like(path, dataset.record).spins, dataset.spins)
