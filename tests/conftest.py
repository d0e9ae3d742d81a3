import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, max_examples=25, deadline=None, database=None)
settings.load_profile("seeded")

PUBLIC_DATA = Path(os.environ.get("DCINVERSE_DATA", Path(__file__).parents[2] / "shared" / "data"))


def pytest_addoption(parser):
    parser.addoption(
        "--installed", action="store_true", help="also install the package afresh, and test that"
    )


def pytest_make_parametrize_id(val, argname):
    """Compressed bytes hold a time stamp, and parallel workers must agree on tests' names."""
    return argname if isinstance(val, bytes) else None


@pytest.fixture(scope="session")
def public_data():
    """Finds a published data file by name. They are not ours to ship, so they may be absent."""

    def find(name):
        if not (PUBLIC_DATA / name).is_file():
            pytest.skip(f"needs the published data file {name}; set DCINVERSE_DATA to its folder")
        return PUBLIC_DATA / name

    return find
