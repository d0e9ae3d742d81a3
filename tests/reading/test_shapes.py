"""Tables whose rows are not samples."""

import io

import numpy as np
import pandas as pd
import pytest
import spellings
from spellings import melted, random_table

from dcinverse import InputError
from dcinverse.reading.options import ReadOptions
from dcinverse.reading.reader import read

TABLE = random_table(60)
SPINS = np.where(TABLE, 1, -1)
LONG = melted(TABLE.astype(int))
RANDOM = np.random.default_rng(0)
ARCS = (RANDOM.random((30, 30)) < 0.4) & ~np.eye(30, dtype=bool)
NODES = [f"v{k}" for k in range(30)]
NETWORK = pd.DataFrame((ARCS & ARCS.T).astype(int), NODES, NODES)


def parse(frame, **options):
    text = frame if isinstance(frame, str) else frame.to_csv(index=False)
    return read(io.StringIO(text), ReadOptions(**options))


@pytest.mark.parametrize(
    "source",
    [
        NETWORK.to_csv(), NETWORK.to_csv(index=False), NETWORK.to_csv(index=False, header=False),
        NETWORK.iloc[:, ::-1].assign(node=NODES).to_csv(index=False), NETWORK.to_numpy(),
        ARCS, pd.DataFrame(np.triu(ARCS)[:5, :5], NODES[:5], NODES[:5]),
        (NETWORK > 0).to_csv(), NETWORK.rename(columns=str.upper).to_csv(),
        np.triu(NETWORK) + np.eye(30),
    ],
    ids=["named", "headed", "bare", "reordered", "array", "directed", "small", "true",
         "capitals", "half"],
)  # fmt: skip
def test_a_network_is_refused_unless_insisted_on(source):
    reading = parse if isinstance(source, str) else lambda s, **o: read(s, ReadOptions(**o))
    with pytest.raises(InputError, match=r"looks like a network.*--as-is"):
        reading(source)
    spins = reading(source, as_is=True).spins
    assert len(spins) == spins.shape[1]


@pytest.mark.parametrize("options", [{}, {"threshold": 0}])
def test_correlations_and_covariances_are_refused_with_what_they_lack(options):
    lower = TABLE.corr().where(np.tri(5, dtype=bool))
    for text in (TABLE.corr().to_csv(), TABLE.corr().to_csv(index=False), lower.to_csv()):
        with pytest.raises(InputError, match=r"correlations of 5 variables.*means"):
            parse(text, **options)
    with pytest.raises(InputError, match=r"a covariance.*means"):
        parse(TABLE.cov().to_csv(), **options)


@pytest.mark.parametrize("share", [0.002, 0.05, 0.5, 0.95])
@pytest.mark.parametrize("size", [6, 40, 700])
def test_samples_that_happen_to_be_square_are_samples(size, share):
    bits = np.random.default_rng(size).random((size, size)) < share
    np.testing.assert_array_equal(read(bits).spins > 0, bits)


@pytest.mark.parametrize(
    ("frame", "options", "advice"),
    [
        (LONG, {}, "id,item,answer"),
        (LONG, {"cluster": "id"}, "id,item,answer"),
        (LONG.sample(frac=0.7, random_state=0), {}, "id,item,answer"),
        (LONG.assign(answer=RANDOM.integers(1, 6, 300)), {"threshold": 3}, "id,item,answer"),
        (LONG.assign(rt=RANDOM.random(300), sex=[0, 1] * 150), {"drop": "rt"}, "id,item,answer"),
        (LONG.set_axis(["who", "what", "y"], axis=1), {}, "who,what,y"),
        (LONG.assign(id=np.arange(300) % 60, item=np.arange(300) // 60), {}, "id,item,answer"),
        (LONG[LONG["answer"] > 0][["id", "item"]], {}, "id,item"),
    ],
)
def test_a_long_table_is_refused_with_its_columns(frame, options, advice):
    with pytest.raises(InputError, match=f"long table.*--long {advice} "):
        parse(frame, **options)


@pytest.mark.parametrize("n_variables", [2, 3, 5])
def test_people_measured_in_waves_are_not_a_long_table(n_variables):
    waves = TABLE.iloc[:, :n_variables].astype(int)
    frame = waves.assign(id=np.arange(60) // 3, wave=["first", "second", "third"] * 20)
    dataset = parse(frame)
    np.testing.assert_array_equal(dataset.spins, SPINS[:, :n_variables])
    assert "--cluster id" in dataset.warnings[0]


def test_a_pair_with_no_row_is_missing_and_other_columns_describe_the_samples():
    frame = LONG.assign(age=np.tile(20 + np.arange(60) % 7, 5)).drop(index=61)
    dataset = parse(frame, long="id,item,answer", covariates="age", drop="pain")
    expected = SPINS[:, [0, 1, 2, 4]]
    expected[1, 1] = 0
    np.testing.assert_array_equal(dataset.spins, expected)
    np.testing.assert_array_equal(dataset.covariates.values[:, 0], 20 + np.arange(60) % 7)
    with pytest.raises(InputError, match="does not describe whole samples"):
        parse(LONG.assign(age=np.arange(300)), long="id,item,answer", covariates="age")


def test_two_values_for_one_pair_need_another_column():
    waves = pd.concat([LONG.assign(wave=1), melted((~TABLE).astype(int)).assign(wave=2)])
    with pytest.raises(InputError, match="sample P000 has different values for sleep"):
        parse(waves, long="id,item,answer")
    dataset = parse(waves, long="id+wave,item,answer", cluster="id")
    np.testing.assert_array_equal(dataset.spins, np.vstack([SPINS, -SPINS]))
    np.testing.assert_array_equal(dataset.clusters, np.tile(range(60), 2))


def test_a_forgotten_column_of_values_is_pointed_out():
    assert "--long id,item,answer" in parse(LONG[3:], long="id,item").warnings[0]


def test_cast_codes_of_roll_calls():
    casts = melted(spellings.worded(TABLE, 6, 1)).rename(columns={"answer": "cast_code"})
    casts.loc[:2, "cast_code"] = 9, 2, 5
    expected = SPINS.copy()
    expected[:3, 0] = 0, 1, -1
    np.testing.assert_array_equal(parse(casts, long="id,item,cast_code").spins, expected)


def test_a_maf_needs_no_option_and_counts_mutations_that_change_a_protein():
    kinds = np.where(LONG["answer"], "Missense_Mutation", "Silent")
    maf = pd.DataFrame(
        {
            "Hugo_Symbol": LONG["item"],
            "Variant_Classification": kinds,
            "Tumor_Sample_Barcode": LONG["id"],
        }
    )
    dataset = parse("#version 2.4\n" + pd.concat([maf, maf[:9]]).to_csv(sep="\t", index=False))
    order = [dataset.names.index(name) for name in TABLE]
    np.testing.assert_array_equal(dataset.spins[:, order], SPINS)
    assert "cannot be seen" in dataset.warnings[0]
    singles = maf[kinds != "Silent"].assign(Hugo_Symbol=lambda rows: rows.index.map("G{}".format))
    dataset = parse(pd.concat([maf, singles]))
    assert set(dataset.names) == set(TABLE.columns[TABLE.sum() >= 10])
    assert "at least 10 samples" in dataset.warnings[0]


def test_times_in_other_units_and_clocks():
    table = TABLE.assign(sleep=TABLE["sleep"] | np.isin(range(60), [0, 29, 59]))
    units, times = spellings.spikes(table)
    for frame, options in [
        (pd.DataFrame({"neuron": units, "time (ms)": np.round(1000 * times)}), {}),
        (pd.DataFrame({"unit": units, "time": times + 5000}), {}),
        (pd.DataFrame({"unit": units, "time": times - 0.2}), {}),
        (pd.DataFrame({"a": times, "b": units, "c": 0.1}), {"long": "b,a"}),
        (pd.DataFrame({"unit": units, "time": (times + 1e-9) % 0.6, "trial": times >= 0.6}), {}),
    ]:
        dataset = parse(frame, bin=0.02, **options)
        np.testing.assert_array_equal(dataset.spins, np.where(table, 1, -1))


@pytest.mark.parametrize(
    ("times", "width", "message"),
    [
        ([300, 900, 1500], 0.02, "whole numbers"),
        ([0.1, 0.2, 0.3], 20, "one bin"),
        ([0.1, 0.2, 0.3], 1e-12, "past the limit"),
        ([0.1, None, 0.3], 0.02, "line 3, column time must be the time"),
        ([0.1, 0.2, 0.3], 0, "above 0"),
    ],
)
def test_bad_times_and_bins(times, width, message):
    with pytest.raises(InputError, match=message):
        parse(pd.DataFrame({"unit": [1, 2, 1], "time": times}), bin=width)


def test_a_folder_of_phy(tmp_path):
    spellings.write_kilosort(TABLE, folder := tmp_path / "sorted")
    (folder / "cluster_group.tsv").write_text("cluster_id\tgroup\n0\tgood\n3\tnoise\n")
    for source in (folder, folder / "spike_times.npy"):
        assert read(source, ReadOptions(bin=0.02)).names == ("0", "1", "2", "4")
    (folder / "params.py").write_text("sample_rate = 3 * 10000\n")
    with pytest.raises(InputError, match="rate is not given"):
        read(folder, ReadOptions(bin=0.02))


@pytest.mark.parametrize(("heading", "scale"), [("onset (ms)", 1e3), ("time (µs)", 1e6)])
def test_a_heading_gives_the_unit_of_time_and_a_warning_misses_it(heading, scale):
    units, times = spellings.spikes(TABLE)
    spikes = pd.DataFrame({"unit": units, heading: times * scale})
    spins = parse(spikes, bin=spellings.BIN).spins
    np.testing.assert_array_equal(spins, SPINS[: len(spins)])
    unnamed = pd.DataFrame({"unit": units, "time": times * 1e4 + 0.5})
    assert "not seconds" in parse(unnamed, bin=spellings.BIN).warnings[0]


def test_units_count_and_not_their_channels():
    units, times = spellings.spikes(TABLE)
    spikes = pd.DataFrame({"time": times, "channel": units // 2, "unit": units})
    assert parse(spikes, bin=spellings.BIN).names == tuple("01234")
