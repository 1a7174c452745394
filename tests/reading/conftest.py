import pytest

from tests.reading.files import Folder


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)
