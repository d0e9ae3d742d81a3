import pytest
from projects import SMALL, Project


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    """The small config, run once. Tests that change anything take `project`, a copy of it."""
    project = Project(tmp_path_factory.mktemp("built") / "with a space", SMALL)
    project.run("--cores", "2")
    return project


@pytest.fixture
def project(built, tmp_path):
    return built.copied_to(tmp_path / "project")
