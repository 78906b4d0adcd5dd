"""What some capacity, built or not, would have given in a few steps of a pass, with its own outages."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.core.calendar import EVERY_WEEK
from planner.core.compiled import called, inlined
from planner.reliability.areas.layout import AreaConditions, Areas
from planner.reliability.areas.state import State
from planner.reliability.causes import Strikes, is_struck
from planner.reliability.draws import first_span, next_span
from planner.reliability.fleet import Fleet, Member, build_fleet
from planner.reliability.layout import Conditions, in_service, member_maker
from planner.reliability.temperature import Followed, Varying, first_in_the_weather, next_in_the_weather
from planner.system.areas import Tie
from planner.system.system import AnyPlant, Part, System
from planner.system.units import Unit


class Probe(NamedTuple):
    place: int
    """An area or, counted on from the last area, a corridor."""
    size_mw: float
    members: tuple[Member, ...] = ()
    """The parts of that size that can fail."""
    output_row: int = -1
    """Of `Scenario.output`, if it follows one."""
    weeks_out: tuple[int, ...] = ()
    rating: int = -1
    """Its curve of capacities, if it follows one."""


class Probes(NamedTuple):
    place: Ints
    size_mw: Floats
    output_row: Ints
    rating: Ints
    in_service: Floats
    """By probe and week."""
    fleet: Fleet


class Prober:
    """Makes the probes of a system's rows, at any size."""

    def __init__(self, system: System, areas: Areas | None) -> None:
        self._member, self._ratings = member_maker(system), Followed.of(system).capacities
        self._output_rows = {plant.name: row for row, plant in enumerate(system.plants)}
        corridors = (len(areas.unit_mw) + areas.ties.corridor).tolist() if areas else []
        self._places = dict(zip((tie.name for tie in system.ties), corridors, strict=True))

    def of(self, part: Part, copies: Sequence[int], size_mw: float, weeks_out: tuple[int, ...] = ()) -> Probe:
        """These copies of the row, each of this size."""
        members = tuple(self._member(part, copy, size_mw, 0) for copy in copies)
        place = self._places[part.name] if isinstance(part, Tie) else self._member(part, 0, 0.0, 0).area
        curve = part.capacity_curve(copies[0]) if isinstance(part, Unit) and copies else None
        rating = self._ratings[curve] if curve else -1
        return Probe(place, size_mw * len(copies), members, self._output_rows.get(part.name, -1), weeks_out, rating)

    def of_row(self, part: AnyPlant) -> list[Probe]:
        """One for each set of its copies that have the same maintenance and weather, and at least one."""
        alike: dict[tuple[tuple[int, ...], str], list[int]] = defaultdict(list)
        for copy in range(part.count):
            weeks_out = part.weeks_out(copy) if isinstance(part, Unit) else ()
            site = part.site_of(copy) if isinstance(part, Unit) and part.follows_temperature else ""
            alike[weeks_out, site].append(copy)
        probes = [self.of(part, copies, part.capacity_mw, weeks) for (weeks, _), copies in alike.items()]
        return probes or [self.of(part, [], part.capacity_mw)]


def lay_out_probes(probes: Sequence[Probe], seed: int, step_h: float, all_up: bool) -> Probes:
    members = (member._replace(row=row, area=0) for row, probe in enumerate(probes) for member in probe.members)
    plans = {weeks: in_service(EVERY_WEEK, weeks) for weeks in {probe.weeks_out for probe in probes}}
    return Probes(
        np.array([probe.place for probe in probes], np.int64),
        np.array([probe.size_mw for probe in probes], float),
        np.array([probe.output_row for probe in probes], np.int64),
        np.array([probe.rating for probe in probes], np.int64),
        np.array([plans[probe.weeks_out] for probe in probes], float).reshape(len(probes), len(EVERY_WEEK)),
        build_fleet(members, seed, step_h, all_up),
    )


@inlined
def _share(probes: Probes, conditions: Conditions | AreaConditions, probe: int, step: int) -> float:
    row, rating = probes.output_row[probe], probes.rating[probe]
    share = probes.in_service[probe, conditions.week[step]] if row < 0 else conditions.output[row, step]
    return float(share if rating < 0 else share * conditions.varying.capacity[rating, step])


@inlined
def _first_alone(fleet: Fleet, varying: Varying, member: int, sample: int) -> tuple[float, float, int, np.uint64]:
    """As `first_span`, for any member."""
    if fleet.curve[member] < 0:
        return first_span(fleet, varying, member, sample)
    begin, end, stream = first_in_the_weather(fleet, varying, member, sample)
    return float(begin), float(end), fleet.first[member], stream


@inlined
def _next_alone(
    fleet: Fleet, varying: Varying, member: int, repaired: float, stream: np.uint64
) -> tuple[float, float, int, np.uint64]:
    if fleet.curve[member] < 0:
        return next_span(fleet, varying, member, repaired, stream)
    begin, end, stream = next_in_the_weather(varying, fleet.curve[member], np.uint64(repaired), stream)
    return float(begin), float(end), fleet.first[member], stream


@called
def draw_available(
    probes: Probes,
    conditions: Conditions | AreaConditions,
    strikes: Strikes,
    sample: int,
    steps: Ints,
    available_mw: Floats,
) -> None:
    """By probe and by place in `steps`, which must rise."""
    fleet, count = probes.fleet, len(steps)
    for probe, size_mw in enumerate(probes.size_mw):
        for place in range(count):
            available_mw[probe, place] = size_mw * _share(probes, conditions, probe, steps[place])
    for member, probe in enumerate(fleet.row):
        edges = strikes.edges[fleet.exposure[member], : strikes.used[fleet.exposure[member]]]
        failed, repaired, state, stream = _first_alone(fleet, conditions.varying, member, sample)
        for place, step in enumerate(steps):
            while repaired <= step:
                failed, repaired, state, stream = _next_alone(fleet, conditions.varying, member, repaired, stream)
            if is_struck(edges, step):
                available_mw[probe, place] -= fleet.size[member] * _share(probes, conditions, probe, step)
            elif failed <= step:
                available_mw[probe, place] -= fleet.lost[state] * _share(probes, conditions, probe, step)


@inlined
def price_corridors(areas: Areas, state: State, prices: Floats) -> None:
    """What 1 MW more of each corridor earns from the prices of the areas, unless an interface holds it back.

    `state` must be as `begin_step` leaves it.
    """
    count, head = len(state.short), areas.graph.head
    for corridor in range(len(head) // 2):
        arc = 2 * corridor + (prices[head[2 * corridor]] < prices[head[2 * corridor + 1]])
        is_open = state.flow.room[arc] < areas.ties.arc_limit_mw[arc]
        prices[count + corridor] = prices[head[arc]] - prices[head[arc ^ 1]] if is_open else 0.0
