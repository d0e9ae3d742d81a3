import io

import numpy as np
import pandas as pd
import pytest

from dcinverse import InputError
from dcinverse.reading.options import ReadOptions
from dcinverse.reading.reader import read

RANDOM = np.random.default_rng(0)
BITS = pd.DataFrame(RANDOM.integers(0, 2, (60, 3)), columns=["a", "b", "c"])
ABOUT = pd.DataFrame(
    {
        "id": np.repeat([f"p{k}" for k in range(20)], 3),
        "w": RANDOM.uniform(0.5, 2, 60).round(2),
        "age": RANDOM.integers(20, 70, 60),
        "site": ["south", "north", "west", "north"] * 15,
        "arm": [1, 0] * 30,
    }
)
FRAME = pd.concat([ABOUT, BITS], axis=1)
NAMED = {"cluster": "id", "sampling_weights": "w", "covariates": "age,site", "group": "arm"}


def parse(frame, **options):
    return read(io.StringIO(frame.to_csv(index=False)), ReadOptions(**options))


def test_columns_and_arrays_give_the_same_design():
    arrays = ReadOptions(
        cluster=ABOUT["id"].tolist(),
        sampling_weights=ABOUT["w"].to_numpy(),
        covariates=ABOUT[["age", "site"]],
        group=ABOUT["arm"],
    )
    for dataset in (parse(FRAME, **NAMED), read(FRAME, ReadOptions(**NAMED)), read(BITS, arrays)):
        assert (dataset.names, dataset.warnings) == (("a", "b", "c"), ())
        np.testing.assert_array_equal(dataset.data.spins, 2 * BITS - 1)
        np.testing.assert_array_equal(dataset.clusters, np.repeat(range(20), 3))
        np.testing.assert_array_equal(dataset.sampling_weights, ABOUT["w"])
        np.testing.assert_array_equal(dataset.groups.codes, ABOUT["arm"])
        assert dataset.groups.labels == ("0", "1")
        assert dataset.covariates.names == ("age", "site=south", "site=west")
        expected = [ABOUT["age"], ABOUT["site"] == "south", ABOUT["site"] == "west"]
        np.testing.assert_array_equal(dataset.covariates.values.T, expected)


def test_ids_that_read_as_the_same_number_or_word_stay_apart():
    frame = BITS.assign(id=["7", "07", "ab1", "AB1", "1.1", "1.10"] * 10)
    assert len(parse(frame, cluster="id").cluster_labels) == 6


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"id": ABOUT["id"].mask(ABOUT.index == 4)}, "line 6, column id has no value"),
        ({"id": "p"}, "id is the same in every row"),
        ({"w": ABOUT["w"].mask(ABOUT.index == 4, -1)}, "line 6, column w must be a sampling"),
        ({"w": 0}, "every sampling weight"),
        ({"age": ABOUT["age"].mask(ABOUT.index == 4)}, "line 6, column age holds no number"),
        ({"age": 3 * (ABOUT["site"] == "west")}, "site=west follows from age"),
        ({"site": [f"s{k}" for k in range(60)]}, "60 different labels"),
    ],
)
def test_a_bad_design_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        parse(FRAME.assign(**change), **NAMED)


def test_a_series_in_another_order_is_not_matched_by_position():
    with pytest.raises(InputError, match="another order"):
        read(BITS, ReadOptions(cluster=ABOUT["id"][::-1]))


def test_a_code_for_missing_answers_may_be_a_covariates_value():
    frame = BITS.assign(age=np.arange(60) % 12)
    assert parse(frame, covariates="age", missing=9).covariates.values[9, 0] == 9
    frame.loc[3, "age"] = 999
    assert "age holds 999" in parse(frame, covariates="age").warnings[0]
    with pytest.raises(InputError, match="line 5, column age holds no number"):
        parse(frame, covariates="age", missing=999)


def test_values_must_be_one_to_a_row():
    with pytest.raises(InputError, match="cluster has 59 values, and the data 60 rows"):
        read(BITS, ReadOptions(cluster=np.arange(59)))


@pytest.mark.parametrize("options", [{}, {"drop": "id"}, {"columns": "a,b"}])
def test_an_id_that_repeats_is_pointed_out(options):
    (warning,) = parse(FRAME[["id", "a", "b", "c"]], **options).warnings
    assert "--cluster id" in warning
    assert not parse(BITS.assign(id=range(60)), **options).warnings
