import gzip
import pickle
import zipfile

import h5py
import numpy as np
import openpyxl
import pandas as pd
import pytest
import rdata
from scipy import io, sparse

from dcinverse import InputError, Moments
from dcinverse.reading.options import ReadOptions
from dcinverse.reading.reader import read

SPINS = np.random.default_rng(0).choice(np.int8([-1, 1]), (30, 4))
BITS = (SPINS > 0).astype(np.int64)
NAMES = ("a", "b", "c", "d")
FRAME = pd.DataFrame(BITS, columns=NAMES)


def parse(source, **options):
    return read(source, ReadOptions(**options))


def save_hdf5(path, **arrays):
    with h5py.File(path, "w") as file:
        file.update(arrays)


def save_matlab_hdf5(path, array):
    with h5py.File(path, "w", userblock_size=512) as file:
        file["x"] = array.T
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")


def save_workbook(path):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the survey"])
    sheet = book.create_sheet("answers")
    for row in [["A title"], [], [None, *NAMES], *([None, *row] for row in (SPINS > 0).tolist())]:
        sheet.append(row)
    book.save(path)


def save_zip(path):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("x.csv", FRAME.to_csv())


NAMED = {
    "x.npz": lambda path: np.savez(path, x=BITS, names=NAMES, rate=50),
    "x.mat": lambda path: io.savemat(path, {"x": BITS * 1.0, "names": np.array(NAMES, object)}),
    "struct.mat": lambda path: io.savemat(path, {"run": {"x": BITS, "labels": list(NAMES)}}),
    "x.h5": lambda path: save_hdf5(path, **{"run/x": BITS, "names": np.array(NAMES, "S")}),
    "records.npy": lambda path: np.save(path, FRAME.to_records(index=False)),
    "x.xlsx": save_workbook,
    "x.zip": save_zip,
    "x.rda": lambda path: rdata.write_rda(path, {"x": FRAME}),
    "x.rds": lambda path: rdata.write_rds(path, FRAME),
}
UNNAMED = {
    "x.npy": lambda path: np.save(path, BITS),
    "fortran.npy": lambda path: np.save(path, np.asfortranarray(SPINS.astype(">f8"))),
    "sparse.npz": lambda path: sparse.save_npz(path, sparse.csr_array(BITS)),
    "sparse.mat": lambda path: io.savemat(path, {"x": sparse.csc_array(BITS * 1.0)}),
    "v73.mat": lambda path: save_matlab_hdf5(path, BITS),
}


@pytest.mark.parametrize("name", NAMED | UNNAMED)
def test_each_format_is_known_by_its_content_and_refused_when_cut_short(name, tmp_path):
    (NAMED | UNNAMED)[name](tmp_path / name)
    content, path = (tmp_path / name).read_bytes(), tmp_path / "data"
    for packed in (content, gzip.compress(content)):
        path.write_bytes(packed)
        dataset = read(path)
        np.testing.assert_array_equal(dataset.data.spins, SPINS)
        assert dataset.names == (NAMES if name in NAMED else ("s1", "s2", "s3", "s4"))
    path.write_bytes(content[: len(content) // 2])
    with pytest.raises(InputError, match=r"^data: .*truncated"):
        read(path)


@pytest.mark.parametrize(
    "data",
    [
        BITS, SPINS, SPINS > 0, BITS.astype(np.uint8), BITS.astype(np.float32), BITS + 1,
        BITS.tolist(), np.where(BITS, "yes", "no"), sparse.coo_matrix(BITS), FRAME,
        FRAME.astype("boolean"), FRAME.astype("category"), FRAME.astype({"a": bool}),
        FRAME.astype(str), FRAME.to_dict("list"), FRAME.reset_index(),
        FRAME.assign(day=pd.date_range("2020", periods=30)),
    ],
)  # fmt: skip
def test_data_in_memory(data):
    np.testing.assert_array_equal(read(data).data.spins, SPINS)


def test_missing_values_in_memory():
    gaps = np.eye(30, 4, dtype=bool)
    for data in (
        np.where(gaps, np.nan, BITS),
        np.ma.array(BITS, mask=gaps),
        np.where(gaps, None, BITS),
        FRAME.astype("Int8").mask(gaps),
        FRAME.astype(str).mask(gaps),
    ):
        np.testing.assert_array_equal(read(data).data.spins, SPINS * ~gaps)


def test_a_zero_far_down_among_signs_is_noticed():
    spins = np.tile(SPINS, (4000, 1))
    spins[-1, 2] = 0
    with pytest.raises(InputError, match=r"sample 120000, column s3.*--missing 0"):
        read(spins)
    with pytest.raises(InputError, match="-1, 0 and 1"):
        read(np.vstack([np.tile(BITS, (4000, 1)), SPINS]))


def test_columns_of_an_array_are_not_chosen_by_a_number_that_might_count_from_zero():
    with pytest.raises(InputError, match="chosen by name"):
        parse(BITS, drop=[1])
    np.testing.assert_array_equal(parse(BITS, columns="s2:s3").data.spins, SPINS[:, 1:3])


def test_a_third_axis(tmp_path):
    trials = BITS.reshape(5, 6, 4).transpose(0, 2, 1)
    save_matlab_hdf5(tmp_path / "x.mat", trials)
    for source in (trials, tmp_path / "x.mat"):
        with pytest.raises(InputError, match=r"5 × 4 × 6.*: --spin-axis 1 \(spin_axis=1\) for 4"):
            read(source)
        np.testing.assert_array_equal(parse(source, spin_axis=1).data.spins, SPINS)


def test_a_frame_with_variables_in_rows():
    dataset = parse(FRAME.T, transpose=True)
    assert dataset.names == NAMES
    np.testing.assert_array_equal(dataset.data.spins, SPINS)


def test_one_of_several_arrays_must_be_chosen(tmp_path):
    np.savez(tmp_path / "x.npz", before=BITS, after=1 - BITS)
    with pytest.raises(InputError, match=r"before \(30 × 4\), after.*--variable before"):
        read(tmp_path / "x.npz")
    np.testing.assert_array_equal(parse(tmp_path / "x.npz", variable="after").data.spins, -SPINS)


class Witness:
    """Leaves a file behind if it is unpickled."""

    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


def test_nothing_is_unpickled(tmp_path):
    objects = np.array([[Witness(tmp_path / "unpickled")] * 2] * 2)
    np.save(tmp_path / "x.npy", objects)
    np.savez(tmp_path / "x.npz", x=objects)
    (tmp_path / "x.p").write_bytes(pickle.dumps(objects))
    for name in ("x.npy", "x.npz", "x.p"):
        with pytest.raises(InputError, match="run code"):
            read(tmp_path / name)
    assert not (tmp_path / "unpickled").exists()


def test_sizes_past_the_limits_are_refused_from_the_shape_alone(tmp_path):
    with h5py.File(tmp_path / "x.h5", "w") as file:
        file.create_dataset("x", (10**9, 1000), "i1", chunks=(100, 100))
    for source in (
        tmp_path / "x.h5",
        np.broadcast_to(np.int8(1), (10**9, 1000)),
        sparse.coo_array((10**9, 1000)),
        np.broadcast_to(np.int8(1), (10_000, 100_000)),
    ):
        with pytest.raises(InputError, match="past the limit"):
            read(source)


@pytest.mark.parametrize("values", [BITS, SPINS])
@pytest.mark.parametrize("ddof", [0, 1])
def test_moments_in_either_convention(values, ddof, tmp_path):
    means, covariance = values.mean(axis=0), np.cov(values.T, ddof=ddof)
    np.savez(tmp_path / "x.npz", means=means, covariance=covariance)
    np.savetxt(tmp_path / "rows.txt", np.vstack([means, covariance]))
    np.savetxt(tmp_path / "columns.csv", np.column_stack([means, covariance]), delimiter=",")
    for source in (*tmp_path.iterdir(), {"mean": means, "cov": covariance}):
        with pytest.raises(InputError, match="--n-samples"):
            read(source)
        moments = parse(source, n_samples=30).data
        np.testing.assert_allclose(moments.magnetizations, SPINS.mean(axis=0), atol=1e-12)
        np.testing.assert_allclose(moments.covariance, np.cov(SPINS.T, ddof=0), atol=1e-12)


def test_ace_files(tmp_path):
    joint, path = BITS.T @ BITS / 30, tmp_path / "x.p"
    numbers = [*joint.diagonal(), *joint[np.triu_indices(4, 1)]]
    np.savetxt(path, numbers)
    moments = parse(path, n_samples=30, drop=1).data
    assert isinstance(moments, Moments)
    np.testing.assert_allclose(moments.covariance, np.cov(SPINS.T[1:], ddof=0), atol=1e-12)
    assert parse(path, n_samples="inf").data.n_samples is None
    for damaged, message in [(numbers[:-1], "truncated"), ([0.1, 0.1, 0.5], "would be negative")]:
        np.savetxt(path, damaged)
        with pytest.raises(InputError, match=message):
            parse(path, n_samples=30)
