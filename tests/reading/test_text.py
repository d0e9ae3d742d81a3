import gzip
import io
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dcinverse import InputError
from dcinverse.reading.options import ReadOptions
from dcinverse.reading.reader import read

SPINS = np.random.default_rng(0).choice(np.int8([-1, 1]), (30, 4))
NAMES = ("Größe", "fièvre", "cough", "pain")


def lines(low="0", high="1", sep=",", spins=SPINS):
    return [sep.join(high if s > 0 else low for s in row) for row in spins]


def text(rows):
    return "\n".join(rows) + "\n"


def parse(content, **options):
    if isinstance(content, list):
        content = text(content)
    data = content.encode() if isinstance(content, str) else content
    return read(io.BytesIO(data), ReadOptions(**options))


def advised(content):
    """The first option that the error names, as keywords."""
    with pytest.raises(InputError) as caught:
        parse(content)
    return eval("dict" + re.search(r"\(\w+=[^)]+\)", str(caught.value))[0])


HEADER = ",".join(NAMES)
CLEAN = text([HEADER, *lines()])

SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "windows-1252": CLEAN.encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "gzip": gzip.compress(CLEAN.encode()),
    "decimal commas": [";".join(NAMES), *lines("0,0", "1,0", ";")],
    "spaces and decimal commas": [" ".join(NAMES), *lines("0,0", "1,0", " ")],
    "aligned": ["  ".join(NAMES), *lines("  -1", "   1", "")],
    "bars": CLEAN.replace(",", "|"),
    "title": "Survey of 2020,,,\n,,,\n" + CLEAN,
    "title of as many words": ["A survey of pain", " ".join(NAMES), *lines(sep=" ")],
    "comments": "# Exported: today\n# Source: a, b\n" + CLEAN + "# end\n",
    "savetxt": ["# " + " ".join(NAMES), *lines("0.000e+00", "1.000e+00", " ")],
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "units": [HEADER, "(0/1),(0/1),(0/1),(0/1)", *lines()],
    "blank rows": CLEAN.replace("\n", "\n\n", 5) + ",,,\n",
    "trailing delimiter": CLEAN.replace("\n", ",\n"),
    "quoted": [", ".join(f'"{name}"' for name in NAMES), *lines('"0"', '"1"', ", ")],
    "row names of R": [" ".join(NAMES), *(f'"{i}" {r}' for i, r in enumerate(lines(sep=" ")))],
    "index of pandas": ["," + HEADER, *(f"{i},{row}" for i, row in enumerate(lines()))],
    "ids and a total": ["id," + HEADER, *map("p{},{}".format, range(30), lines()), "Total,9,8,7,6"],
    "minus signs": [HEADER, *lines("−1", "+1")],
    "accounting": [HEADER, *lines("(1)", "1")],
    "digits": [" ".join(NAMES), *lines(sep="")],
}  # fmt: skip


@pytest.mark.parametrize("way", SAVED)
def test_files_as_people_save_them_give_the_clean_data(way):
    dataset = parse(SAVED[way])
    assert dataset.names == NAMES
    np.testing.assert_array_equal(dataset.data.spins, SPINS)


@pytest.mark.parametrize("header", [[], [HEADER]])
@pytest.mark.parametrize(
    ("low", "high"),
    [("0", "1"), ("-1", "1"), ("1", "2"), ("FALSE", "TRUE"), ("n", "y"), ("No", "Yes"),
     ("cat", "dog"), ("low", "high"), ("-", "+"), ("not sure", "quite sure")],
)  # fmt: skip
def test_any_two_values_are_read_and_the_positive_one_is_stated(low, high, header):
    rows = lines(low, high)
    rows[-1] = rows[-1].swapcase()
    dataset = parse([*header, *rows])
    np.testing.assert_array_equal(dataset.data.spins, SPINS)
    assert f"{high} became +1" in dataset.summary
    np.testing.assert_array_equal(parse([*header, *rows], positive=low).data.spins, -SPINS)


@given(
    st.integers(2, 8),
    st.integers(2, 6),
    st.sampled_from([("0", "1"), ("-1", "1"), ("1", "2"), ("n", "y")]),
    st.sampled_from(",;\t "),
    st.booleans(),
    st.integers(0, 999),
)
def test_the_first_sample_is_never_a_header(n_rows, n_columns, values, sep, headed, seed):
    spins = np.random.default_rng(seed).choice([-1, 1], (n_rows, n_columns))
    spins[:2, 0] = -1, 1
    header = [sep.join(f"v{j}" for j in range(n_columns))] * headed
    np.testing.assert_array_equal(parse(header + lines(*values, sep, spins)).data.spins, spins)


@pytest.mark.parametrize("header", ["0,1,2,3", "1,2,3,4", "2001,1999,17,404"])
def test_a_header_of_numbers_is_not_a_sample(header):
    dataset = parse([header, *lines()])
    assert dataset.names == tuple(header.split(","))
    np.testing.assert_array_equal(dataset.data.spins, SPINS)


def test_a_doubtful_header_is_asked_about():
    ratings = ["1,2,3", "3,3,1", "2,1,2", "1,3,3", "2,2,1"]
    assert advised(ratings) == {"header": True}
    assert len(parse(ratings, header=False, threshold=1).data.spins) == 5
    clashing = ["x,y", *lines("n", "y", spins=SPINS[:, :2])]
    with pytest.raises(InputError, match="--header"):
        parse(clashing)
    assert parse(clashing, header=True).names == ("x", "y")


def test_a_first_sample_with_a_rare_word_is_not_quietly_a_header():
    rows = ["dk,dk,dk,y", *lines("n", "y")]
    assert advised(rows) == {"header": True}
    np.testing.assert_array_equal(parse(rows, missing="dk").data.spins[0], [0, 0, 0, 1])
    rows = ["ill,ill,ill", *["well,well,well"] * 300, "ill,well,ill"]
    assert advised(rows) == {"header": True}
    assert len(parse(rows, header=False).data.spins) == 302


def test_missing_values_in_every_spelling_and_in_the_first_row():
    dataset = parse(["?,NA,,1", "nan,0,N/A,9", *lines()], missing=9)
    np.testing.assert_array_equal(dataset.data.spins[:2], [[0, 0, 0, 1], [0, -1, 0, 0]])


@pytest.mark.parametrize(
    ("rows", "option"),
    [
        ([*lines("-1"), "1,0,1,1"], {"missing": 0}),
        ([*lines(), "1,-1,1,1"], {"missing": -1}),
        ([*lines(), "1,99,1,1"], {"missing": "99"}),
        ([*lines("n", "y"), "y,maybe,n,n"], {"missing": "maybe"}),
        ([*lines(), "2,0,3,1", "0,2,0,4", "0,0,0,2"], {"scale": "ordinal"}),
        ([f"{row},{1 + i % 2}" for i, row in enumerate(lines())], {"drop": "s5"}),
        ([f"{row},{20 + i % 7}" for i, row in enumerate(lines())], {"drop": "s5"}),
        ([HEADER, *lines("", "x")], {"positive": "x"}),
        (lines(spins=np.tile(SPINS.T, 10)), {"transpose": True}),
        (["30 4 0 1 1 1 1", *lines(sep=" ")], {"skip_rows": 1}),
        (CLEAN.replace("cough", "кашель").encode("cp1251", "ignore"), {"encoding": "cp1251"}),
    ],
)
def test_what_is_ambiguous_is_refused_with_the_option_that_settles_it(rows, option):
    assert advised(rows) == option
    assert parse(rows, **option).data.n_spins == 4


def test_a_bad_cell_is_placed_by_its_line_in_the_file():
    rows = ["Title", "", HEADER, *lines() * 2000, "", "1,1,oops,0", *lines()]
    with pytest.raises(InputError, match="line 60005, column cough holds 'oops'"):
        parse(rows)


@pytest.mark.parametrize("label", ["{}", "p{}", '"p {}"', '"p,{}"'])
def test_a_long_file_is_the_same_by_the_short_way_and_the_long(label):
    spins = np.random.default_rng(1).choice(np.int8([-1, 1]), (1600, 300))
    rows = [f"{label.format(7 * i)},{row}" for i, row in enumerate(lines("-1", spins=spins))]
    rows[1000] = rows[1000].rpartition(",")[0] + ",NA"
    spins[1000, -1] = 0
    np.testing.assert_array_equal(parse([*rows, "Total" + ",1" * 300]).data.spins, spins)
    rows[1200] = rows[1200].rpartition(",")[0] + ",-9"
    with pytest.raises(InputError, match="line 1201, column s301"):
        parse(rows)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("\n \n", "empty"),
        (HEADER, "no rows of data"),
        (CLEAN + "14,17,15,12", "line 32.*a total"),
        (CLEAN + CLEAN, "line 32.*repeated header"),
        (CLEAN[:-5], "line 31 has 2 values.*truncated"),
        (text(lines(sep=""))[:-3], "line 30 has 2 values.*truncated"),
        (gzip.compress(CLEAN.encode())[:-20], "truncated"),
        (bytes(range(256)) * 4, "neither text nor"),
    ],
)
def test_empty_truncated_and_foreign_files(content, message):
    with pytest.raises(InputError, match=message):
        parse(content)


def test_ids_and_groups_never_quietly_become_spins():
    rows = [f"{900 - 7 * i},{'ab'[i % 2]},{i % 3},ok,{row}" for i, row in enumerate(lines())]
    dataset = parse(["code,arm,session,remark," + HEADER, *rows])
    assert dataset.names == NAMES
    assert "code (ids), arm (labels), session (labels), remark (constant)" in dataset.summary
    assert "--positive b" in dataset.warnings[0]
    assert "arm" in parse(["code,arm,session,remark," + HEADER, *rows], positive="b").names
    assert "--drop group" in parse(["group,b,c,d", *lines()]).warnings[0]


@pytest.mark.parametrize("large", ["1200", '"1,200"', "1 200"])
def test_histograms(large):
    rows = [f"0,0,{large}", "0,1,1", "1,0,0", "1,1,7"]
    assert advised(rows) == {"counts": "s3"}
    for dataset in (parse(rows, counts=3), parse(["a,b,Count", *rows])):
        np.testing.assert_array_equal(dataset.data.weights, [1200, 1, 0, 7])
        assert dataset.data.n_spins == 2


def test_a_histogram_of_digit_strings_and_one_of_probabilities():
    dataset = parse(["state,count", "001,5", "010,12", "111,3"])
    np.testing.assert_array_equal(dataset.data.spins, [[-1, -1, 1], [-1, 1, -1], [1, 1, 1]])
    np.testing.assert_array_equal(dataset.data.weights, [5, 12, 3])
    rows = ["a,b,p", "0,0,0.5", "0,1,0.3", "1,1,0.2"]
    with pytest.raises(InputError, match="--n-samples"):
        parse(rows, counts="p")
    np.testing.assert_allclose(parse(rows, counts="p", n_samples=100).data.weights, [50, 30, 20])


def test_thresholds():
    rows = ["id;a;b", "1;1,5;10", "2;-2;30", "3;1.002,5;", "4;0,5;20"]
    by_number = [[1, 1], [-1, 1], [1, 0], [-1, 1]]
    np.testing.assert_array_equal(parse(rows, threshold=0.5).data.spins, by_number)
    by_median = [[1, -1], [-1, 1], [1, 0], [-1, -1]]
    np.testing.assert_array_equal(parse(rows, threshold="median").data.spins, by_median)


def test_several_words_can_be_positive():
    rows = ["a,b", "never,often", "often,always", "always,never", "never,never", "often,always"]
    expected = [[-1, 1], [1, 1], [1, -1], [-1, -1], [1, 1]]
    np.testing.assert_array_equal(parse(rows, positive="often,always").data.spins, expected)


def test_variables_in_rows_keep_their_names():
    header = ",".join(["cell", *(f"t{k}" for k in range(30))])
    rows = [f"{name},{row}" for name, row in zip(NAMES, lines(spins=SPINS.T), strict=True)]
    assert advised(rows) == {"transpose": True}
    for content in (rows, [header, *rows]):
        dataset = parse(content, transpose=True)
        assert dataset.names == NAMES
        np.testing.assert_array_equal(dataset.data.spins, SPINS)


@pytest.mark.parametrize(
    ("options", "kept"),
    [
        ({"columns": "pain,cough"}, [3, 2]),
        ({"columns": "2:4", "drop": ["cough"]}, [1, 3]),
        ({"columns": "fièvre:cough"}, [1, 2]),
        ({"drop": [1, "PAIN"]}, [1, 2]),
    ],
)
def test_choosing_columns(options, kept):
    dataset = parse(CLEAN, **options)
    assert dataset.names == tuple(NAMES[j] for j in kept)
    np.testing.assert_array_equal(dataset.data.spins, SPINS[:, kept])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"drop": "couhg"}, "Did you mean 'cough'"),
        ({"drop": 0}, "numbered from 1"),
        ({"names": "a,b"}, "2 names.*4 variables"),
        ({"positive": "yes"}, "the values are 0, 1"),
        ({"header": 0}, "True or False"),
        ({"threshold": "half"}, "must be a number"),
        ({"variable": "x"}, "does not apply"),
        ({"format": "xslx"}, "Did you mean 'xlsx'"),
        ({"encoding": "utf-9"}, "no text encoding"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        parse(CLEAN, **options)


def test_lists_of_items():
    items = [[name for name, s in zip(NAMES, row, strict=True) if s > 0] for row in SPINS]
    ragged = ["\t".join([f"p{i}", *row]) for i, row in enumerate(items)]
    pairs = [f"p{i},{item}" for i, row in enumerate(items) for item in row]
    expected = SPINS[:, np.argsort(NAMES)]
    for dataset in (parse(ragged), parse(["A title", "patient\tsigns", *ragged])):
        assert dataset.names == tuple(sorted(NAMES))
        np.testing.assert_array_equal(dataset.data.spins, expected)
    listed = expected[(expected > 0).any(axis=1)]
    np.testing.assert_array_equal(parse(pairs, format="items").data.spins, listed)
    baskets = [",".join(row) for row in items]
    np.testing.assert_array_equal(parse(baskets, format="items").data.spins, expected)
    np.testing.assert_array_equal(parse(baskets, format="items", empty_rows=False).spins, listed)


def test_standard_input(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(SAVED["gzip"])))
    dataset = read("-")
    np.testing.assert_array_equal(dataset.data.spins, SPINS)
    assert "standard input" in dataset.summary
