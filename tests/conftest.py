import pytest

pytest.register_assert_rewrite("command")


@pytest.fixture
def source(tmp_path):
    (tmp_path / "in").mkdir()
    return tmp_path / "in"


@pytest.fixture
def target(tmp_path):
    return tmp_path / "out"
