import shutil

import pytest

from training.babble import train_in, write_corpus


@pytest.fixture(scope="session")
def manifest(tmp_path_factory):
    return write_corpus(tmp_path_factory.mktemp("corpus") / "speech")


@pytest.fixture(scope="session")
def trained(tmp_path_factory, manifest):
    """The path of a tiny classic model, trained from nothing in this process."""
    folder = tmp_path_factory.mktemp("trained")
    train_in(folder, manifest)
    return folder / "my.model"


@pytest.fixture
def finished(tmp_path, trained):
    """A folder with a copy of that run's work."""
    shutil.copytree(trained.with_name("my.model.work"), tmp_path / "my.model.work")
    return tmp_path
