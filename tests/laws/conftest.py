import pytest

from tests.laws.systems import write_wind


@pytest.fixture(autouse=True)
def beside_the_wind(tmp_path, monkeypatch):
    write_wind(tmp_path)
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True)
def with_rough_peak_shaving(monkeypatch):
    """Each optimised site is also run for a year under this rule, whose cost no law compares."""
    monkeypatch.setattr("planner.operation.peak_shaving._REACHES", ())
