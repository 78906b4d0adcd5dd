"""From a system and its weather to the scenarios that studies run on."""

from dataclasses import dataclass, replace

from planner.readers.series.series import Series
from planner.scenarios.description import Description, Entry, entry_of, site_entries, warnings_of
from planner.scenarios.output import read_sites, site_notes
from planner.scenarios.record import Given
from planner.scenarios.resampled import Weigh, resampled
from planner.scenarios.scenario import Fixed, Scenarios
from planner.scenarios.sites import SiteWeather, Weather
from planner.scenarios.synthetic import synthetic
from planner.system.system import System


@dataclass(frozen=True)
class Inputs:
    scenarios: Scenarios
    notes: list[str]
    """What was repaired or assumed on the way."""
    calendar: Description


def build_scenarios(system: System, weather: Weather, priced: bool = False, weigh: Weigh | None = None) -> Inputs:
    """With `priced`, the scenarios have the grid's prices. `weigh` gives the `worth` of years that are resampled."""
    given, by_name = Given.read(system, priced), read_sites(system.plants, weather)
    sites, notes = list(by_name.values()), given.loads.notes + site_notes(system.plants, weather, by_name) + given.notes
    scenarios: Scenarios
    if weather.model == "synthetic" and sites:
        scenarios = synthetic(given, weather, sites, notes)
        record, remark = scenarios.laid, "Each pass has new weather, from the models of the sites."
        fitted_to = scenarios.climate.aligned
        behind = site_entries(fitted_to, "the site's model is fitted to it") if fitted_to else []
    else:
        record, remark = given.lay(given.outputs(weather, sites)), ""
        scenarios, behind = Fixed(record.scenario), _beside_the_output(sites)
    notes += warnings_of(record.aligned) + record.notes
    if weather.model in ("historical-years", "bootstrap"):
        scenarios = resampled(given, record, weather, weigh)
        remark = scenarios.remark
        notes.append(
            f"the errors cover the draws from this record of {scenarios.weather_years} year(s), "
            "and not how far the record itself is from the climate"
        )
    timeline, calendar = record.scenario.timeline, record.description
    if timeline.part_year:
        covered = f"the load covers {timeline.lap_years:.3f} years"
        notes.append(f"{covered}, so some seasons count more than others in the means per year")
    remarks = [*calendar.remarks, remark] if remark else calendar.remarks
    return Inputs(scenarios, _condensed(notes), replace(calendar, remarks=remarks, series=calendar.series + behind))


def _beside_the_output(sites: list[SiteWeather]) -> list[Entry]:
    """The series that reach the calendar only as a part of the output of plants."""
    return [
        entry_of(
            series, ("weather", "sites", site.site.name), [f"laid on the steps of the site's {_leader(site, series)}"]
        )
        for site in sites
        for series in site.series.values()
        if series.quantity in ("dni", "dhi", "temperature", "pressure")
    ]


def _leader(site: SiteWeather, series: Series) -> str:
    return "irradiance" if series.quantity != "pressure" and site.series.keys() & {"ghi", "poa"} else "wind"


def _condensed(notes: list[str]) -> list[str]:
    """What is said alike of many series is said once."""
    alike: dict[str, list[str]] = {}
    for note in dict.fromkeys(notes):
        alike.setdefault(note.partition(": ")[2] or note, []).append(note)
    return [
        note
        for same in alike.values()
        for note in (same if len(same) < 4 else [f"{same[0]}; so too for {len(same) - 1} more series"])
    ]
