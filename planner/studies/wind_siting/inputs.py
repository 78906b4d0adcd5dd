"""From a wind-siting study to its problem."""

import math
from dataclasses import dataclass

import numpy as np

from planner.economics import Yearly, asset_of, yearly_cost
from planner.optimize.siting.problem import Siting, SitingLimits, Situations
from planner.reliability.outage_table import bounding_tables, machines_of
from planner.scenarios.alignment import Source, align, take
from planner.scenarios.loads import read_load
from planner.scenarios.output import profile_source, read_sites, site_source
from planner.scenarios.reduction import load_blocks
from planner.scenarios.scenario import Scenario
from planner.scenarios.sites import SiteWeather
from planner.scenarios.wind_power import shear_factor
from planner.studies.wind_siting.options import WindSitingStudy
from planner.system.plants import PvPlant, WindPlant


@dataclass(frozen=True, eq=False)
class Prepared:
    steps: Situations
    """Every step of the series, or every row of the table. Load is net of the system's own plants."""
    shear: np.ndarray
    notes: list[str]
    record: Scenario | None = None
    """The system's own load and plants, if there is an hourly series."""


def prepare(study: WindSitingStudy) -> Prepared:
    system, names, turbines = study.system, [site.name for site in study.candidates.sites], study.candidates.turbines
    load, table = read_load(system.load), study.scenarios.table
    notes = list(load.notes)
    if any(any(unit.maintenance_weeks) for unit in system.suppliers):
        notes.append("scenarios have no dates, so only the hourly figures know of maintenance")
    if table:
        hours, shares = np.array([(row.hours, row.load_pu) for row in table]).T
        speeds = (
            np.array([[row.speed(name) for row in table] for name in names], float) * study.scenarios.speed_base_m_s
        )
        if not 8736 <= round(hours.sum()) <= 8784:
            notes.append(f"the scenarios' hours sum to {hours.sum():g}, and are set against a whole year's investment")
        return Prepared(
            Situations(hours, shares * load.values.max(), speeds), np.ones((len(names), len(turbines))), notes
        )
    sites = [SiteWeather(site, {"wind_speed": site.read("wind_speed")}) for site in map(study.weather.site, names)]
    winds = [
        Source(s.series["wind_speed"], ("weather", "sites", s.site.name), s.coordinate("longitude")) for s in sites
    ]
    own = read_sites(system.plants, study.weather)
    existing: list[WindPlant | PvPlant] = [*system.wind, *system.pv]
    plants = [
        profile_source(p, load) if p.profile else site_source(p, own[study.weather.site(p.site).name]) for p in existing
    ]
    aligned = align(Source(load, ("system", "load")), winds + plants)
    values = np.array(
        [take(source.series.values, at) for source, at in zip(winds + plants, aligned.positions, strict=True)]
    )
    firm_mw = np.array([p.capacity_mw * p.count * (1 - p.unavailability) for p in system.plants]) @ values[len(names) :]
    timeline = aligned.timeline
    steps = Situations(
        np.full(len(timeline), timeline.step_h / timeline.years), aligned.load_mw - firm_mw, values[: len(names)]
    )
    shear = np.array([[shear_factor(site, turbine.hub_height_m) for turbine in turbines] for site in sites])
    notes += [note for source in winds + plants for note in source.series.notes] + aligned.notes
    return Prepared(steps, shear, list(dict.fromkeys(notes)), Scenario(timeline, aligned.load_mw, values[len(names) :]))


def reduced(steps: Situations, blocks: int, clusters: int, peak_steps: int, seed: int) -> Situations:
    groups = load_blocks(steps.load_mw, steps.speed_m_s, blocks, clusters, peak_steps, seed)
    return Situations(
        groups.means(steps.hours)[0] * groups.sizes, groups.means(steps.load_mw)[0], groups.means(steps.speed_m_s)
    )


def turbine_costs(study: WindSitingStudy) -> list[Yearly]:
    return [
        yearly_cost(asset_of(turbine, turbine.capacity_mw), study.economics) for turbine in study.candidates.turbines
    ]


def build_problem(study: WindSitingStudy, prepared: Prepared, situations: Situations) -> Siting:
    turbines, sites, objectives = study.candidates.turbines, study.candidates.sites, study.objectives
    multipliers, odds = np.array(study.system.load.levels).T.copy()
    most = np.array([math.inf if site.max_mw is None else site.max_mw for site in sites])
    return Siting(
        turbines=turbines,
        shear=prepared.shear,
        situations=situations,
        loads_mw=np.outer(situations.load_mw, multipliers),
        load_odds=odds,
        table=bounding_tables(machines_of(study.system.suppliers))[0],
        capital=np.array([asset_of(turbine, turbine.capacity_mw).capital for turbine in turbines]),
        yearly_cost=np.array([cost.total for cost in turbine_costs(study)]) * (objectives.minimise == "annual_cost"),
        lost_load_per_mwh=study.economics.lost_load_per_mwh or 0.0,
        limits=SitingLimits(
            np.array([site.min_mw for site in sites], float),
            most,
            objectives.total_mw,
            objectives.budget,
            objectives.max_types,
        ),
    )
