import fcntl
import os

import pytest
from projects import SMALL, Project


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    """The small config, run once. Tests that change anything take `project`, a copy of it."""
    shared = tmp_path_factory.getbasetemp()
    shared = shared.parent if "PYTEST_XDIST_WORKER" in os.environ else shared
    with (shared / "built").open("a+") as mark:
        fcntl.flock(mark, fcntl.LOCK_EX)
        project = Project(shared / "with a space", SMALL)
        if not (shared / "built").read_text():
            project.run("--cores", "2")
            mark.write("done")
    return project


@pytest.fixture
def project(built, tmp_path):
    return built.copied_to(tmp_path / "project")
