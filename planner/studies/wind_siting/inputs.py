"""From a wind-siting study to its problem."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from planner.core.errors import InputError
from planner.economics.costs import Yearly, asset_of, yearly_cost
from planner.optimize.siting.problem import Hubs, Siting, SitingLimits
from planner.optimize.siting.situations import LOSS_CLASSES, Situations, net_loads
from planner.readers.series.series import Series
from planner.reliability.maintenance import with_planned_maintenance
from planner.reliability.struck import struck_systems, struck_tables
from planner.scenarios.air import air_quantities
from planner.scenarios.alignment import align
from planner.scenarios.clocks import Source
from planner.scenarios.description import Description, describe, entries_of, warnings_of
from planner.scenarios.loads import Loads, read_loads
from planner.scenarios.means import at_mean_temperature, constant_rate_notes
from planner.scenarios.output import (
    followed_sites,
    profile_source,
    read_sites,
    site_notes,
    site_source,
    temperature_source,
)
from planner.scenarios.reduction import load_blocks
from planner.scenarios.scenario import Scenario
from planner.scenarios.sites import Site, SiteWeather
from planner.scenarios.wind_power import shear_factor, steady_density, wind_caveats
from planner.studies.common.costing import discounting_notes, paid_share
from planner.studies.wind_siting.options import WindSitingStudy
from planner.system.plants import WindCurve
from planner.system.system import System


@dataclass(frozen=True, eq=False)
class Prepared:
    steps: Situations
    """Every step of the series, or every row of the table."""
    hubs: Hubs
    notes: list[str]
    system: System
    """With its maintenance placed."""
    undated: System
    """As the scenarios see it."""
    record: Scenario | None = None
    """The system's own load and plants, if there is an hourly series."""
    calendar: Description | None = None

    @property
    def years(self) -> float:
        """That the convention `once` charges an investment to."""
        return self.record.timeline.span_years if self.record else 1.0


def prepare(study: WindSitingStudy) -> Prepared:
    loads = read_loads(study.system)
    notes = list(loads.notes)
    for cause in study.system.causes:
        plants = (*study.system.plants, *study.candidates.turbines)
        if names := [plant.name for plant in plants if plant.name in cause.members]:
            message = f"siting can follow a cause of units and the grid, and not of '{names[0]}'"
            raise InputError(message, "system", "common_outages", cause.name, "members")
    struck_systems(study.system)  # it refuses too many
    if any(
        unit.is_present and (any(unit.maintenance_weeks) or unit.maintenance_weeks_per_year)
        for unit in study.system.units
    ):
        notes.append("scenarios have no dates, so only the hourly figures know of maintenance")
    return _from_table(study, loads.whole.series, notes) if study.scenarios.table else _from_series(study, loads, notes)


def _from_table(study: WindSitingStudy, load: Series, notes: list[str]) -> Prepared:
    table, sites = study.scenarios.table, study.candidates.sites
    hours, load_shares = np.array([(row.hours, row.load_pu) for row in table]).T
    speeds = np.array([[row.speed(site.name) for row in table] for site in sites], float)
    if not 8736 <= round(hours.sum()) <= 8784:
        notes.append(f"the scenarios' hours sum to {hours.sum():g}, and are set against a whole year's investment")
    no_output = np.zeros((len(study.system.plants), len(table)))
    steps = Situations(
        hours, hours, load_shares * load.values.max(), speeds * study.scenarios.speed_base_m_s, no_output
    )
    return Prepared(
        steps,
        Hubs(*np.ones((2, len(sites), len(study.candidates.turbines)))),
        notes + constant_rate_notes(study.system.units, "a table of scenarios"),
        study.system,
        study.system,
    )


def _from_series(study: WindSitingStudy, loads: Loads, notes: list[str]) -> Prepared:
    places = [study.weather.site(site.name) for site in study.candidates.sites]
    sites = [_read(place, study.candidates.turbines) for place in places]
    sources = [
        Source(site.series["wind_speed"], ("weather", "sites", site.site.name), site.coordinate("longitude"))
        for site in sites
    ]
    sources += _existing_output(study, loads.whole.series, notes)
    followed, cuts = followed_sites(study.system.units, study.weather), [len(sites), len(sources)]
    sources += [
        temperature_source(SiteWeather(site, {"temperature": site.read("temperature")})) for site in followed.values()
    ]
    aligned = align(loads.whole, sources)
    speeds, output, temperature_c = np.vsplit(np.array([placing.values for placing in aligned.placings]), cuts)
    timeline = aligned.timeline
    record = Scenario(timeline, aligned.load_mw, output, temperature_c=temperature_c, sites=tuple(followed))
    system = with_planned_maintenance(study.system, record)
    if followed:
        notes.append("scenarios have the units at their mean rates, so only the hourly figures know of cold and heat")
    if timeline.is_short:
        covered = f"the load covers {timeline.lap_steps * timeline.step_h:g} h"
        notes.append(f"{covered}; LOLE and EENS are for that time, and the cost of lost load is scaled up to a year")
    hours = np.full(len(timeline), timeline.step_h / timeline.years)
    steps = Situations(hours, hours * paid_share(record, study.economics), record.load_mw, speeds, output)
    hubs = _hubs(sites, study.candidates.turbines, notes)
    notes += [note for source in sources for note in source.series.notes] + warnings_of(aligned)
    calendar = describe(timeline, loads.entries + entries_of(aligned))
    notes += discounting_notes(study.system.load, calendar, study.economics)
    return Prepared(
        steps, hubs, list(dict.fromkeys(notes)), system, at_mean_temperature(system, record), record, calendar
    )


def _read(site: Site, turbines: Sequence[WindCurve]) -> SiteWeather:
    air = air_quantities(site) if any(turbine.follows_density for turbine in turbines) else []
    return SiteWeather(site, {quantity: site.read(quantity) for quantity in ("wind_speed", *air)})


def _hubs(sites: list[SiteWeather], turbines: Sequence[WindCurve], notes: list[str]) -> Hubs:
    hubs = Hubs(*np.ones((2, len(sites), len(turbines))))
    for (row, site), (column, turbine) in product(enumerate(sites), enumerate(turbines)):
        hubs.shear[row, column] = shear_factor(site, turbine.hub_height_m)
        notes += wind_caveats(turbine, site)
        if turbine.follows_density:
            hubs.density[row, column] = steady_density(turbine, site)
            notes += [note for series in site.series.values() for note in series.notes]
            notes.append("scenarios hold only wind speeds, so each candidate meets its site's mean density of the air")
    return hubs


def _existing_output(study: WindSitingStudy, load: Series, notes: list[str]) -> list[Source]:
    sites = read_sites(study.system.plants, study.weather)
    notes += site_notes(study.system.plants, study.weather, sites)
    return [
        profile_source(plant, [load])
        if plant.profile
        else site_source(plant, sites[study.weather.site(plant.site).name])
        for plant in study.system.wind_and_pv
    ]


def reduced(study: WindSitingStudy, steps: Situations, blocks: int, clusters: int, peak_steps: int) -> Situations:
    """Blocks are cut by the load that the system's own plants leave, since that is what makes an hour risky."""
    net_load_mw = steps.net_load_mw(study.system.plants)
    groups = load_blocks(net_load_mw, steps.speed_m_s, blocks, clusters, peak_steps, study.seed)
    return Situations(
        hours=groups.means(steps.hours)[0] * groups.sizes,
        paid_hours=groups.means(steps.paid_hours)[0] * groups.sizes,
        load_mw=groups.means(steps.load_mw)[0],
        speed_m_s=groups.means(steps.speed_m_s),
        existing_output=groups.means(steps.existing_output),
    )


def turbine_costs(study: WindSitingStudy, years: float) -> list[Yearly]:
    assets = (asset_of(turbine, turbine.capacity_mw) for turbine in study.candidates.turbines)
    return [yearly_cost(asset, study.economics, years) for asset in assets]


def build_problem(
    study: WindSitingStudy, prepared: Prepared, situations: Situations, classes: int = LOSS_CLASSES
) -> Siting:
    """The outages of the system's own plants are put into so many classes."""
    turbines, sites, objectives = study.candidates.turbines, study.candidates.sites, study.objectives
    loads_mw, odds = net_loads(study.system, situations, classes)
    most = np.array([math.inf if site.max_mw is None else site.max_mw for site in sites])
    table, rounded_up, _ = struck_tables(prepared.undated)
    return Siting(
        turbines=turbines,
        hubs=prepared.hubs,
        situations=situations,
        loads_mw=loads_mw,
        load_odds=odds,
        table=table,
        is_table_rounded=table is not rounded_up,
        capital=np.array([asset_of(turbine, turbine.capacity_mw).outlay for turbine in turbines]),
        years=prepared.years,
        yearly_cost=np.array([cost.total for cost in turbine_costs(study, prepared.years)])
        * (objectives.minimise == "annual_cost"),
        lost_load_per_mwh=study.economics.lost_load_per_mwh or 0.0,
        limits=SitingLimits(
            np.array([site.min_mw for site in sites], float),
            most,
            objectives.total_mw,
            objectives.budget,
            objectives.max_types,
        ),
    )
