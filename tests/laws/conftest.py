import pytest

from tests.laws.systems import write_wind


@pytest.fixture(autouse=True)
def beside_the_wind(tmp_path, monkeypatch):
    write_wind(tmp_path)
    monkeypatch.chdir(tmp_path)
