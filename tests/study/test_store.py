import h5py
import numpy as np
import pytest

import dcinverse as dci
from dcinverse.base.atomic import atomic_path
from dcinverse.base.model import Samples
from dcinverse.study.edge_list import read_numbered_edges
from dcinverse.study.store import pack, read_columns, read_samples, write_rows


@pytest.fixture
def stored(tmp_path):
    rows = [{"name": "β", "values": np.full(500, k + 0.5)} for k in range(3)]
    write_rows(tmp_path / "file.h5", "metrics", {"seed": 1}, rows)
    return tmp_path / "file.h5"


def test_rows_come_back_as_columns(stored):
    columns = read_columns(stored, "metrics")
    assert columns["name"].tolist() == ["β"] * 3
    assert columns["values"][:, 0].tolist() == [0.5, 1.5, 2.5]


def test_samples_are_stored_as_bits(tmp_path):
    spins = np.random.default_rng(0).choice(np.int8([-1, 1]), (20, 11))
    row = {"magnetizations": np.zeros(11), "samples": pack(Samples(spins))}
    write_rows(tmp_path / "file.h5", "statistics", {}, [row])
    assert row["samples"].nbytes == 40
    assert np.array_equal(read_samples(tmp_path / "file.h5", 0, 7).spins, spins[:7])


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data[: len(data) // 2],
        lambda data: b"",
        lambda data: data.replace(np.float64(1.5).tobytes(), np.float64(1.25).tobytes(), 1),
    ],
    ids=["truncated", "emptied", "one number changed"],
)
def test_damage_is_told_with_the_file_and_the_remedy(stored, damage):
    stored.write_bytes(damage(stored.read_bytes()))
    with pytest.raises(dci.InputError, match=r"file\.h5 is damaged.*Delete it"):
        read_columns(stored, "metrics")


def test_a_newer_format_is_refused(stored):
    with h5py.File(stored, "a") as file:
        file.attrs["format_version"] = 99
    with pytest.raises(dci.InputError, match=r"format version 99.*Upgrade"):
        read_columns(stored, "metrics")


def test_a_failed_write_leaves_the_old_file_and_no_other(stored):
    def write_half():
        with atomic_path(stored) as scratch:
            scratch.write_text("half")
            raise KeyboardInterrupt

    before = stored.read_bytes()
    with pytest.raises(KeyboardInterrupt):
        write_half()
    assert list(stored.parent.iterdir()) == [stored]
    assert stored.read_bytes() == before


@pytest.mark.parametrize(
    ("text", "n"),
    [
        ("0 1\n1 2\n2 1\n", 3),
        ("\ufeffsource,target\r\n1,2\r\n\r\n2,3 # last\r\n", 3),
        ("x\ty\ny\tz", 3),
    ],
)
def test_edge_lists(tmp_path, text, n):
    (tmp_path / "edges").write_text(text, encoding="utf-8")
    assert read_numbered_edges(tmp_path / "edges") == (n, [(0, 1), (1, 2)])
