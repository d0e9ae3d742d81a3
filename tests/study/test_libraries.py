import h5py
import scipy

from dcinverse.study.libraries import mixture


def test_an_upgrade_is_told_of_unless_the_jobs_have_libraries_of_their_own(tmp_path):
    paths = [tmp_path / name for name in ("old.h5", "unsaid.h5", "damaged.h5")]
    with h5py.File(paths[0], "w") as file:
        file.attrs["scipy_version"] = "0.9"
    h5py.File(paths[1], "w").close()
    paths[2].write_text("not HDF5")
    warning = mixture(paths, lambda: paths, jobs_run_here=True)
    assert f"scipy 0.9 made 1 stored file and {scipy.__version__} is installed" in warning
    assert mixture(paths, lambda: paths, jobs_run_here=False) is None
