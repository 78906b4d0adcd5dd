"""Which year of each series goes with which year of the load."""

import math
from collections.abc import Sequence

from planner.scenarios.clocks import Source
from planner.scenarios.lookup import Year

_MOST_YEARS = 60
"""Of a pass that is lengthened so that every year of weather comes up equally often."""


def kept_together(sources: Sequence[Source], years: dict[int, list[Year]]) -> dict[int, list[Year]]:
    """Dated series that have years in common keep to those, so that each is met with the others' own weather.

    `years` has those of each source that is paired by date, by its place among the sources.
    """
    dated = sorted((index for index in years if sources[index].series.dated), key=lambda i: (-len(years[i]), years[i]))
    groups: list[tuple[list[int], list[Year]]] = []
    for index in (index for index in dated if not sources[index].is_follower):
        for members, common in groups:
            if shared := [year for year in common if _has(years[index], year)]:
                members.append(index)
                common[:] = shared
                break
        else:
            groups.append(([index], list(years[index])))
    chosen = dict(years)
    for members, common in groups:
        chosen |= {index: [_has(years[index], year) or year for year in common] for index in members}
    for index in (index for index in dated if sources[index].is_follower):
        chosen[index] = _following(years[index], [common for _, common in groups])
    return chosen


def _has(years: list[Year], wanted: Year) -> Year | None:
    return next((year for year in years if year[0] == wanted[0]), None)


def _following(own: list[Year], groups: list[list[Year]]) -> list[Year]:
    """The years of the first group that it shares any with. Its own stand in, in turn, for those that it lacks."""
    for common in groups:
        if any(_has(own, year) for year in common):
            spare = [year for year in own if not _has(common, year)] or own
            lacking = [year for year in common if not _has(own, year)]
            return [_has(own, year) or spare[lacking.index(year) % len(spare)] for year in common]
    return own


def laps_for(load_years: int, series_years: int) -> int:
    """How often the load is run, so that it meets every year of a series, and each equally often if that is cheap."""
    if series_years <= load_years:
        return 1
    even = series_years // math.gcd(load_years, series_years)
    return even if even * load_years <= _MOST_YEARS else math.ceil(series_years / load_years)
