import gzip
import io

import numpy as np
import pandas as pd
import pyreadstat
import pytest

import dcinverse as dci
from dcinverse.reading.meaning.grades import graded

pytestmark = pytest.mark.filterwarnings("ignore::dcinverse.DcinverseWarning")

OFTEN = ("Never", "Rarely", "Sometimes", "Often", "Always")
CODES = np.random.default_rng(0).integers(5, size=(60, 3))
WORDS = pd.DataFrame(np.take(OFTEN, CODES), columns=["a", "b", "c"])
PROTEINS = ["ACDEF-HIKL", "ACDQFGHIXL", "WCDEFGH--L"]


def text(content):
    return io.BytesIO(content.encode())


def letters(dataset):
    return ["".join(f"X{dataset.alphabet}"[place] for place in row) for row in dataset.spins]


@pytest.mark.parametrize(
    "words",
    [
        "strongly disagree,disagree,neither agree nor disagree,agree,strongly agree",
        "disagree a little,neutral,agree a little,agree strongly",
        "not at all,several days,more than half the days,nearly every day",
        "very dissatisfied,somewhat dissatisfied,somewhat satisfied,very satisfied",
        "none,mild,moderate,severe",
        "under 18,18-29,30 to 44,45-60,> 60",
        "1 = zebra,2 = apple,10 = mango",
    ],
)
def test_the_usual_scales_are_put_in_order(words):
    assert graded(sorted(words.split(","))) == tuple(words.split(","))


@pytest.mark.parametrize("header", [True, False])
def test_words_are_ordered_and_a_level_that_one_column_lacks_keeps_its_place(header):
    table = WORDS.assign(b=WORDS["b"].replace("Sometimes", None), c=["yes", "no"] * 30)
    found = dci.read(text(table.to_csv(index=False, header=header)), scale="ordinal")
    assert found.levels == (OFTEN, OFTEN, ("no", "yes"))
    expected = [CODES[:, 0] + 1, (CODES[:, 1] + 1) * (CODES[:, 1] != 2), [2, 1] * 30]
    np.testing.assert_array_equal(found.spins.T, expected)
    assert found.table["levels"][0] == " < ".join(OFTEN)


def test_the_order_of_the_file_and_of_the_user_come_before_that_of_the_words(tmp_path):
    backwards = WORDS.astype(pd.CategoricalDtype(OFTEN[::-1], ordered=True))
    assert dci.read(backwards, scale="ordinal").levels[0] == OFTEN[::-1]
    assert dci.read(WORDS, scale="ordinal", levels=",".join(OFTEN[::-1])).levels[0] == OFTEN[::-1]
    labels = {name: dict(enumerate("edcba", 1)) for name in WORDS}
    numbers = pd.DataFrame(CODES + 1, columns=list(WORDS))
    pyreadstat.write_sav(numbers, tmp_path / "a.sav", variable_value_labels=labels)
    np.testing.assert_array_equal(dci.read(tmp_path / "a.sav", scale="ordinal").spins, CODES + 1)
    assert dci.read(tmp_path / "a.sav", scale="categorical").levels[0] == tuple("edcba")
    assert dci.read(WORDS, scale="categorical", levels=[*OFTEN, "?!"]).levels[0] == (*OFTEN, "?!")


def test_numbers_keep_their_steps():
    table = {"a": [1, 2, 3, 4, 5] * 4, "b": [1, 3, 5, 5] * 5, "c": [0, 1] * 10, "d": [-1, 1] * 10}
    levels = dci.read(pd.DataFrame(table), scale="ordinal").levels
    assert levels == (tuple("12345"), tuple("12345"), ("0", "1"), ("-1", "1"))


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (WORDS, {}, "ratings, give --scale ordinal .* --positive"),
        (WORDS.assign(smokes=["yes", "no"] * 30), {}, "ratings, give --scale ordinal"),
        (CODES, {}, "ratings, give --scale ordinal .* --threshold"),
        (WORDS.replace(OFTEN, list("vwxyz")), {"scale": "ordinal"}, "--levels .* categorical"),
        (WORDS.replace("Often", "Don't know"), {"scale": "ordinal"}, "no place on a scale"),
        (np.where(CODES == 0, 99, CODES), {"scale": "ordinal"}, "--missing 99"),
        (CODES + np.random.default_rng(0).random((60, 3)), {"scale": "ordinal"}, "up to 32 levels"),
        (CODES, {"scale": "ordinal", "threshold": 2}, "threshold is for two values"),
        (CODES, {"scale": "ordnal"}, "Did you mean 'ordinal'"),
        (WORDS, {"levels": OFTEN}, "--scale ordinal"),
    ],
)
def test_what_is_not_clear_is_asked(table, options, message):
    with pytest.raises(dci.InputError, match=message):
        dci.read(table, **options)


@pytest.mark.parametrize(
    "content",
    [
        ">a\nACDEF-HIKL\n>b\nACDQFGHIXL\n>c\nWCDEFGH--L",
        "\ufeff>a, b\r\nacdef-\r\nhikl\r\n\r\n>b\r\nacdqfghibl\r\n>c\r\nwcdefgh..l\r\n",
        ">a\nAC..DEF-HIKL\n>b\nACwyDQFGHIXL\n>c\nWCw.DEFGH--L\n",
        "#A3M#\n>ss_pred\nCCHHHHHHCC\n>a\nACDEF-HIKL\n>b\nACwyDQFGHIXL\n>c\nwWCDEFGH--L\n",
        "# STOCKHOLM 1.0\n#=GF ID x\n\na AC.DEF\nb ACwDQF\nc WC.DEF\n\n"
        "a -HIKL\nb GHIXL\nc GH..L\n#=GC SS_cons CCCHHHHHHCC\n//\n",
        "# STOCKHOLM 1.0\na AC-DEF-HIKL\nb ACWDQFGHIXL\nc WC-DEFGH--L\n#=GC RF xx.xxxxxxxx\n//\n",
    ],
    ids=["fasta", "windows", "a2m", "a3m", "stockholm", "rfam"],
)
def test_every_format_gives_the_same_alignment(content):
    assert letters(dci.read(io.BytesIO(gzip.compress(content.encode())))) == PROTEINS


def test_rna_has_four_letters_and_chosen_sites_keep_their_numbers():
    found = dci.read(text(">a\nACGUN-\n>b\nACGTUU\n>c\nUUGUCA\n"), columns="6,3:5")
    assert (found.alphabet, found.names) == ("-ACGU", ("3", "4", "5", "6"))
    assert letters(found) == ["GUX-", "GUUU", "GUCA"]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (">a\nACDEF\n>b\nACD\n>c\nACDEF\n", {}, r"not aligned: sequence 2 \(b\)"),
        (">a\nACDEF\n", {}, "one sequence"),
        (">a\n0101\n>b\n0110\n", {}, "'0' at position 1"),
        ("# STOCKHOLM 1.0\na ACD\nb ACE\n", {}, "truncated"),
        (">a\nACD\n>b\nACE\n", {"scale": "ordinal"}, "categorical, not ordinal"),
        (">a\nACD\n>b\nACE\n", {"threshold": 1}, "does not apply to an alignment"),
    ],
)
def test_a_faulty_alignment_is_refused(content, options, message):
    with pytest.raises(dci.InputError, match=message):
        dci.read(text(content), **options)
