"""The years of a record, and what each of them was made from."""

from typing import NamedTuple

from planner.core.dates import DAY_MINUTES, year_of
from planner.scenarios.alignment import Aligned, Placing


class RecordedYear(NamedTuple):
    steps: slice
    length: float
    """In years."""
    load_year: int
    """In which its load begins. An undated load has its years counted from 1."""
    weather_year: int | None
    """In which the first other series that has dates begins."""
    source: tuple[int, ...]
    """For the load and each other series: the same in two years that have the same data of it."""


def recorded_years(aligned: Aligned) -> list[RecordedYear]:
    timeline = aligned.timeline
    dated = next((placing for placing in aligned.placings if placing.source.series.dated), None)
    own_years = max(len(timeline.year_steps[0]) // timeline.repeats, 1)
    years: list[RecordedYear] = []
    for lap in timeline.year_steps:
        for number, steps in enumerate(lap):
            # A day in, so that a clock that is some hours behind does not bring in the year before.
            step = min(steps.start + round(24 / timeline.step_h), steps.stop - 1)
            load_year = int(year_of(timeline.times[[step]])[0]) if timeline.dated else number + 1
            weather_year = int(year_of(dated.source.series.times[dated.places[step]])[0]) if dated else None
            if dated and dated.pairing == "date":  # its first days may be made up from another year
                weather_year = int(dated.years[len(years)][0])
            length = timeline.part_year if timeline.part_year and steps is lap[-1] else 1.0
            places = (int(placing.places[step, 0]) // _half_year(placing) for placing in aligned.placings)
            years.append(RecordedYear(steps, length, load_year, weather_year, (number % own_years, *places)))
    return years


def _half_year(placing: Placing) -> int:
    """The values in half a year, so that a date that moves by a day still counts as the same."""
    return 182 * DAY_MINUTES // placing.source.series.step_minutes
