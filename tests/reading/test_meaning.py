"""Signs, empty cells and missing codes: the right value, or the option that settles it."""

import io

import numpy as np
import pandas as pd
import pyarrow as pa
import pyreadstat
import pytest
import spellings
from scipy import sparse
from spellings import random_table, with_ids, worded

from dcinverse import InputError
from dcinverse.reading.options import ReadOptions
from dcinverse.reading.reader import read

TABLE = random_table(200)
SPINS = np.where(TABLE, 1, -1)
RANDOM = np.random.default_rng(1)
GAPS = RANDOM.random(TABLE.shape) < 0.06
RATINGS = np.where(TABLE, RANDOM.integers(4, 6, TABLE.shape), RANDOM.integers(1, 4, TABLE.shape))


def parse(content, **options):
    text = content if isinstance(content, str) else pd.DataFrame(content).to_csv(index=False)
    return read(io.StringIO(text), ReadOptions(**options))


def assert_truth(dataset, spins=SPINS):
    assert sorted(dataset.names) == sorted(TABLE)
    np.testing.assert_array_equal(dataset.spins[:, [dataset.names.index(n) for n in TABLE]], spins)


@pytest.mark.parametrize(
    ("no", "yes"),
    [*spellings.PAIRS, ("Asymptomatic", "Symptomatic"), ("not selected", "selected"),
     ("No, never", "Yes, but not often"), ("None", "Mild"), ("0 = calm", "1 = agitated"),
     ("ER-", "ER+"), ("Wild type", "Altered"), ("Nie", "Tak"), ("不同意", "同意")],
)  # fmt: skip
def test_words_whose_sense_is_known_need_no_warning(no, yes):
    dataset = parse(worded(TABLE, no, yes))
    assert_truth(dataset)
    assert not dataset.warnings


@pytest.mark.parametrize(
    ("low", "high"), [("cat", "dog"), ("1", "2"), ("F", "M"), ("1. b", "2. a")]
)
def test_a_guess_at_the_sign_is_owned_up_to(low, high):
    dataset = parse(worded(TABLE, low, high))
    assert_truth(dataset)
    assert f'(positive="{high}")' in dataset.warnings[0]
    assert not parse(worded(TABLE, low, high), positive=high).warnings


def test_a_code_page_is_known_by_its_yes_and_no():
    content = worded(TABLE, "Нет", "Да").to_csv(index=False).encode("cp1251")
    assert_truth(read(io.BytesIO(content)))


def test_levels_that_disagree_between_columns_do_not_flip_one_of_them():
    frame = spellings.factors(TABLE)
    frame["pain"] = frame["pain"].cat.reorder_categories(["often", "seldom"], ordered=True)
    dataset = read(frame)
    assert_truth(dataset, -SPINS)
    assert "--positive seldom" in dataset.warnings[0]


def test_value_labels_settle_each_column_on_its_own(tmp_path):
    numbers = worded(TABLE, 2, 1).rename(columns={"low mood": "mood"}).mask(GAPS, 9)
    labels = {name: {1: "Yes", 2: "No", 9: "Refused"} for name in numbers}
    numbers["pain"], labels["pain"] = (
        numbers["pain"].replace({1: 5}),
        {2: "No", 5: "Yes", 9: "Refused"},
    )
    path = tmp_path / "x.sav"
    declared = {name: [9] for name in numbers}
    pyreadstat.write_sav(numbers, path, variable_value_labels=labels, missing_ranges=declared)
    np.testing.assert_array_equal(read(path).spins, SPINS * ~GAPS)
    np.testing.assert_array_equal(read(path, ReadOptions(positive="No")).spins, -SPINS * ~GAPS)
    pyreadstat.write_sav(numbers, path, variable_value_labels=labels)
    with pytest.raises(InputError, match="--missing Refused"):
        read(path)
    for code in (9, "Refused"):
        np.testing.assert_array_equal(read(path, ReadOptions(missing=code)).spins, SPINS * ~GAPS)


def test_nulls_in_arrow_dictionaries_and_a_dok_matrix():
    words = worded(TABLE, "no", "yes").mask(GAPS)
    columns = {name: pa.array(words[name], from_pandas=True).dictionary_encode() for name in words}
    for data in (pa.table(columns), columns):
        assert_truth(read(data), SPINS * ~GAPS)
    np.testing.assert_array_equal(read(sparse.dok_array(TABLE.to_numpy(int))).spins, SPINS)


@pytest.mark.parametrize("threshold", [3, "median"])
@pytest.mark.parametrize("code", [-99, -9, -1, 0, 8, 9, 77, 98, 99, 999, 99.9])
def test_a_missing_code_does_not_pass_through_a_threshold(code, threshold):
    frame = pd.DataFrame(np.where(GAPS, code, RATINGS), columns=TABLE.columns)
    with pytest.raises(InputError, match=f"line .*holds {code}.*--missing {code} .*--as-is"):
        parse(frame, threshold=threshold)
    assert_truth(parse(frame, threshold=3, missing=code), SPINS * ~GAPS)
    assert_truth(parse(frame, threshold=3, as_is=True), np.where(frame > 3, 1, -1))


def test_one_code_among_measurements_and_a_second_beside_a_declared_one():
    values = RANDOM.normal(20, 5, (200, 3))
    values[17, 1] = -999
    with pytest.raises(InputError, match="sample 18, column s2 holds -999"):
        read(values, ReadOptions(threshold="mean"))
    coded = np.where(GAPS, RANDOM.choice([98, 99], GAPS.shape), RATINGS)
    with pytest.raises(InputError, match="--missing 98"):
        read(coded, ReadOptions(threshold=3, missing=99))


@pytest.mark.parametrize(
    "values",
    [
        RANDOM.poisson(2, (500, 40)), RANDOM.negative_binomial(0.3, 0.2, (300, 100)),
        RANDOM.integers(1, 10, (200, 5)), RANDOM.integers(0, 11, (200, 5)),
        RANDOM.integers(0, 4, (200, 5)), RANDOM.integers(-3, 4, (200, 5)),
        RANDOM.choice([-2, -1, 1, 2], (200, 5)), RANDOM.integers(18, 100, (60, 5)),
        RANDOM.choice([1, 3, 5, 7, 9], (200, 5)), RANDOM.normal(0, 3, (200, 30)).round(),
    ],
)  # fmt: skip
def test_ordinary_scales_and_counts_are_not_suspected(values):
    dataset = read(values, ReadOptions(threshold=1))
    np.testing.assert_array_equal(dataset.spins, np.where(values > 1, 1, -1))
    assert not dataset.warnings


def test_a_rare_zero_beside_two_answers_is_asked_about_first():
    with pytest.raises(InputError, match=r"are 1 or 2.*--missing 0"):
        parse(worded(TABLE, 1, 2).mask(GAPS, 0).assign(age=RANDOM.integers(20, 60, 200)))


def test_a_threshold_is_not_a_cut_on_edges():
    dataset = parse(TABLE.astype(int), threshold=0.1)
    assert_truth(dataset)
    assert "--fdr" in dataset.warnings[0]


def test_among_ticks_only_an_empty_cell_means_no():
    ticks = worded(TABLE, "", "x")
    assert_truth(parse(ticks.mask(GAPS, "NA"), positive="x"), SPINS * ~GAPS)
    assert_truth(parse(ticks.mask(GAPS, "-9"), positive="x", missing=-9), SPINS * ~GAPS)
    assert_truth(parse(worded(TABLE, "NA", "x"), positive="x"))
    assert_truth(read(worded(TABLE, None, "x"), ReadOptions(positive="x")))


def test_a_group_beside_ticks_or_ratings_is_set_aside():
    ratings = pd.DataFrame(RATINGS, columns=TABLE.columns)
    for frame, options in (
        (worded(TABLE, "", "x"), {"positive": "x"}),
        (ratings, {"threshold": 3}),
    ):
        assert_truth(dataset := parse(frame.assign(sex=["m", "f"] * 100), **options))
        assert "group label" in dataset.warnings[0]


def test_a_column_that_lacks_a_no_keeps_its_missing_values():
    words = worded(TABLE, "no", "yes").assign(pain="yes").mask(GAPS)
    spins = np.where(TABLE.assign(pain=True), 1, -1) * ~GAPS
    assert_truth(parse(words, positive="yes"), spins)


def test_empty_rows_are_samples_only_where_empty_means_no_and_ids_are_lacking():
    assert_truth(parse(TABLE.astype(int).to_csv(index=False) + ",,,,\n" * 3))
    assert_truth(
        parse(with_ids(worded(TABLE, "", "x")).to_csv(index=False) + ",,,,,\n", positive="x")
    )


def test_empty_rows_that_are_in_doubt():
    padded = worded(TABLE, "", "x").to_csv(index=False) + ",,,,\n" * 50
    with pytest.raises(InputError, match=r"the last 5\d rows.*--empty-rows"):
        parse(padded, positive="x")
    assert len(parse(padded, positive="x", empty_rows=True).spins) == 250
    assert_truth(parse(padded, positive="x", empty_rows=False), SPINS[TABLE.any(axis=1)])
    lines = ["\t".join(row) for row in spellings.lists(TABLE)]
    with pytest.raises(InputError, match=r"double spacing.*--empty-rows"):
        parse("\n\n".join(lines))
    for text in ("\n\n".join(filter(None, lines)), "\n".join(filter(None, lines)) + "\n\n"):
        assert_truth(dataset := parse(text), SPINS[TABLE.any(axis=1)])
        assert "--empty-rows" in dataset.warnings[0]


@pytest.mark.parametrize("top", ["", "What troubles you?\n", "Symptoms by patient\n\n"])
def test_item_lists_with_spaces_in_their_items(top):
    table = pd.concat([TABLE.iloc[:2] & False, TABLE])
    table.iloc[0, 1] = True  # A lone "low mood" above an empty line is no title.
    text = top + "".join(";".join(row) + "\n" for row in spellings.lists(table))
    assert_truth(parse(text), np.where(table, 1, -1))


def test_entries_of_an_unknown_kind():
    changes = pd.DataFrame(RANDOM.integers(1, 900, TABLE.shape), columns=TABLE.columns)
    dataset = parse(with_ids(changes.map("G{}D".format).where(TABLE, "")))
    assert_truth(dataset)
    assert "any entry" in dataset.warnings[0]
    two = with_ids((changes % 2).map(["left", "east"].__getitem__).where(TABLE, ""))
    with pytest.raises(InputError, match=r"If both mean present.*missing values"):
        parse(two)
    assert_truth(parse(two, positive="left,east"))
    assert_truth(parse(two, positive="left"), np.where(changes % 2, -1, 1) * TABLE.to_numpy())


def test_mostly_missing_answers_are_not_entries():
    seen = RANDOM.random(TABLE.shape) < 0.3
    for pair in (("no", "yes"), ("WT", "Mut")):
        assert_truth(parse(with_ids(worded(TABLE, *pair).where(seen))), SPINS * seen)


def test_own_labels_under_other_headings_beside_other_questions():
    boxes = spellings.own_labels(TABLE).set_axis([f"Q1_{j}" for j in range(5)], axis=1)
    dataset = parse(boxes.assign(Q2=worded(TABLE["pain"], "No", "Yes"), comments=["", "hm"] * 100))
    assert dataset.names == (*boxes, "Q2")
    np.testing.assert_array_equal(dataset.spins, SPINS[:, [0, 1, 2, 3, 4, 3]])


@pytest.mark.parametrize(("no", "code"), [(0, -1), (-1, 0)])
def test_among_minus_one_zero_and_one_the_rare_value_is_offered_as_missing(no, code):
    frame = worded(TABLE, no, 1).mask(GAPS, code)
    with pytest.raises(InputError, match=f"--missing {code} "):
        parse(frame)
    assert_truth(parse(frame, missing=code), np.where(GAPS, 0, SPINS))


def test_an_age_beside_answers_is_offered_as_a_covariate():
    frame = TABLE.astype(int).assign(age=18 + np.arange(len(TABLE)) * 37 % 61)
    with pytest.raises(InputError, match=r"--drop age.*--covariates age"):
        parse(frame)
    assert_truth(parse(frame, covariates="age"))


@pytest.mark.parametrize("spelling", ["long", "choices", "items", "presences"])
def test_a_stray_full_stop_makes_no_new_variable(spelling, tmp_path):
    spell, options = (spellings.LISTS | spellings.GRIDS)[spelling]
    spellings.write_text(spell(TABLE), tmp_path / "table")
    head, _, tail = (tmp_path / "table").read_text().rpartition("worry")
    assert_truth(parse(f"{head}worry.{tail}", **options))


def test_choices_are_chosen_by_their_own_name_or_by_their_question():
    cells = [";".join(row) for row in spellings.lists(TABLE)]
    frame = pd.DataFrame({"now": cells, "age": 30 + np.arange(200) % 9, "before": cells[::-1]})
    assert_truth(parse(frame[["now", "age"]], drop=2))
    dataset = parse(frame, columns="before,now: pain", drop="before: sleep")
    assert (len(dataset.names), dataset.names[-1]) == (5, "now: pain")
    np.testing.assert_array_equal(
        dataset.spins[:, dataset.names.index("before: worry")], SPINS[::-1, 2]
    )


def test_words_with_commas_are_not_choices():
    places = np.resize(["Austin, TX", "Dallas, TX", "Paris, TX", "Paris, TN"], 200)
    often = np.resize(["Yes, often", "Yes, rarely", "Never", "Yes, daily"], 200)
    assert_truth(parse(TABLE.astype(int).assign(place=places, drinks=often)))


def test_dates_are_never_variables():
    days = np.resize(["2024-03-01", "2024-03-02"], 200)
    assert_truth(dataset := parse(TABLE.astype(int).assign(seen=days)))
    assert not dataset.warnings


@pytest.mark.parametrize("code", [100, 255, 1000])
def test_any_number_far_from_a_scale_may_be_a_code(code):
    with pytest.raises(InputError, match=f"--missing {code}"):
        parse(np.where(GAPS, code, RATINGS), threshold=3, header=True)


def test_a_heap_at_minus_one_beside_measurements_may_be_a_code():
    with pytest.raises(InputError, match="--missing -1"):
        read(np.where(GAPS, -1, RANDOM.normal(50, 9, GAPS.shape)), ReadOptions(threshold=50))


@pytest.mark.parametrize(
    ("cells", "positive", "advice"),
    [
        (worded(TABLE, "No", "Yes").mask(GAPS, "Don't know"), "Yes", """--missing "Don't know\""""),
        (worded(TABLE, "", "x").mask(GAPS & TABLE, "v"), "x", "--positive x,v"),
    ],
)
def test_what_positive_leaves_out_is_questioned(cells, positive, advice):
    (warning,) = parse(cells, positive=positive).warnings
    assert advice in warning


def test_a_gene_that_was_not_profiled_is_not_altered():
    cells = with_ids(spellings.alterations(TABLE).mask(GAPS, "Not profiled"))
    with pytest.raises(InputError, match="--missing 'Not profiled'"):
        parse(cells)
    assert_truth(parse(cells, missing="Not profiled"), np.where(GAPS, 0, SPINS))


def test_lower_expression_is_an_alteration():
    assert_truth(parse(with_ids(spellings.alterations(TABLE).mask(GAPS & TABLE, "DOWN;"))))


def test_ticks_saved_without_their_last_empty_cells():
    lines = with_ids(worded(TABLE, "", "x")).to_csv(index=False).splitlines()
    assert_truth(parse("\n".join(line.rstrip(",") for line in lines), positive="x"))


def test_lists_in_cells_are_choices_and_a_refusal_hides_them():
    lists = zip(spellings.lists(TABLE), GAPS[:, 0], strict=True)
    frame = pd.DataFrame(
        {"troubles": [["Prefer not to say"] if gap else row for row, gap in lists]}
    )
    for source in (frame, pa.Table.from_pandas(frame)):
        assert_truth(read(source), np.where(GAPS[:, :1], 0, SPINS))


def test_labels_of_unknown_sense_leave_the_sign_a_guess(tmp_path):
    numbers = worded(TABLE, 1, 2).set_axis(list("abcde"), axis=1)
    labels = {name: {1: "Town", 2: "Country"} for name in numbers}
    pyreadstat.write_sav(numbers, tmp_path / "a.sav", variable_value_labels=labels)
    dataset = read(tmp_path / "a.sav")
    np.testing.assert_array_equal(dataset.spins, SPINS)
    assert "--positive Country" in dataset.warnings[0]
