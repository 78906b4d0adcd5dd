"""Synthetic sun must carry the record's risk. The record here is made up, with dull spells that last and spread."""

import numpy as np
import pandas as pd
import pytest
from scipy import signal, special, stats

import planner
from tests.scenarios.test_models import synthetic

YEARS = 12


@pytest.fixture(scope="module")
def record(tmp_path_factory):
    """The sites, and their hourly irradiance."""
    rng, days = np.random.default_rng(4), np.arange(365 * YEARS)
    common, *own = signal.lfilter([0.6], [1, -0.8], rng.standard_normal((3, len(days))))
    clear = np.outer(
        800 - 200 * np.cos(2 * np.pi * days / 365), np.maximum(np.sin((np.arange(24) - 5.5) / 12 * np.pi), 0)
    )
    times = pd.date_range("2001-01-01", f"{2000 + YEARS}-12-31 23:00", freq="h", name="time")
    times, folder, sun = times[(times.month != 2) | (times.day != 29)], tmp_path_factory.mktemp("sun"), {}
    for name, noise in zip("ab", own, strict=True):
        sun[name] = (clear * (0.1 + 0.9 * special.ndtr(0.5 + 0.8 * common + 0.6 * noise))[:, None]).ravel().round()
        pd.DataFrame({"ghi (W/m2)": sun[name]}, times).to_csv(folder / f"{name}.csv")
    return [{"name": name, "file": folder / f"{name}.csv", "timezone": "UTC"} for name in sun], pd.DataFrame(sun)


def yearly_lole(sun, store_mwh):
    """Of a load of 1 MW with 6 MW of PV at each site. Each year begins with a full store."""
    surplus = (0.006 * sun.sum(axis=1).to_numpy() - 1).reshape(-1, 8760)
    stored, lost = np.full(len(surplus), float(store_mwh)), np.zeros(len(surplus))
    for hour in surplus.T:
        lost += stored + hour < 0
        stored = np.clip(stored + hour, 0, store_mwh)
    return lost


def interval(by_year):
    """Half the width of the 95 % interval of the mean."""
    return stats.t.ppf(0.975, len(by_year) - 1) * stats.sem(by_year)


def cloud_correlation(sun):
    daily = sun.to_numpy().reshape(-1, 365, 24, 2).sum(axis=2)
    seasons = np.c_[np.ones(365), np.cos(2 * np.pi * np.arange(365) / 365)]
    usual = seasons @ np.linalg.lstsq(seasons, daily.mean(axis=0))[0]
    return np.corrcoef((daily / usual).reshape(-1, 2).T)[0, 1]


def test_analogue_days_keep_the_risk_of_a_store_and_the_cloud_between_sites(record):
    sites, sun = record
    drawn = synthetic(sites, "ghi", 150)
    for store_mwh in (14, 24):
        real = yearly_lole(sun, store_mwh)
        allowed = min(interval(real), 0.2 * real.mean())
        assert yearly_lole(drawn, store_mwh).mean() == pytest.approx(real.mean(), abs=allowed)
    assert cloud_correlation(drawn) == pytest.approx(cloud_correlation(sun), abs=0.05)
    assert drawn.mean().to_numpy() == pytest.approx(sun.mean().to_numpy(), rel=0.01)
    assert len({year.tobytes() for year in drawn["a"].to_numpy().reshape(-1, 8760)}) == 150


def test_the_worst_shortfalls_stand_beside_the_records(record):
    sites, sun = record
    study = {"study": "weather", "weather": {"sites": sites[:1]}, "solver": {"years": 30, "written_years": 0}}
    rows = planner.run(study, workers=1)["comparison"].query("statistic == 'worst_shortfall'")
    daily = pd.DataFrame(sun["a"].to_numpy().reshape(YEARS, 365, 24).mean(axis=2).T)
    for days, row in zip((1, 3, 7), rows.itertuples(), strict=True):
        by_year = 1 - daily.rolling(days).mean().min() / sun["a"].mean()
        assert row.record == pytest.approx(by_year.mean())
        assert row.synthetic == pytest.approx(by_year.mean(), abs=interval(by_year))
