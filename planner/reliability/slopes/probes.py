"""What some capacity, built or not, would have given in a few steps of a pass, with its own outages."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.core.calendar import EVERY_WEEK
from planner.core.compiled import called, inlined
from planner.reliability.areas.balance import State
from planner.reliability.areas.layout import AreaConditions, Areas
from planner.reliability.draws import first_span, next_span
from planner.reliability.fleet import Fleet, Member, build_fleet
from planner.reliability.layout import in_service, member_maker
from planner.system.areas import Tie
from planner.system.system import Part, System


class Probe(NamedTuple):
    place: int
    """An area or, counted on from the last area, a corridor."""
    size_mw: float
    members: tuple[Member, ...] = ()
    """The parts of that size that can fail."""
    output_row: int = -1
    """Of `Scenario.output`, if it follows one."""
    weeks_out: tuple[int, ...] = ()


class Probes(NamedTuple):
    place: Ints
    size_mw: Floats
    output_row: Ints
    in_service: Floats
    """By probe and week."""
    fleet: Fleet


class Prober:
    """Makes the probes of a system's rows, at any size."""

    def __init__(self, system: System, areas: Areas) -> None:
        self._member = member_maker(system)
        self._output_rows = {plant.name: row for row, plant in enumerate(system.plants)}
        corridors = (len(areas.unit_mw) + areas.ties.corridor).tolist()
        self._places = dict(zip((tie.name for tie in system.ties), corridors, strict=True))

    def of(self, part: Part, copies: Sequence[int], size_mw: float, weeks_out: tuple[int, ...] = ()) -> Probe:
        """These copies of the row, each of this size."""
        members = tuple(self._member(part, copy, size_mw, 0) for copy in copies)
        place = self._places[part.name] if isinstance(part, Tie) else self._member(part, 0, 0.0, 0).area
        return Probe(place, size_mw * len(copies), members, self._output_rows.get(part.name, -1), weeks_out)


def lay_out_probes(probes: Sequence[Probe], seed: int, step_h: float, all_up: bool) -> Probes:
    members = (member._replace(row=row, area=0) for row, probe in enumerate(probes) for member in probe.members)
    plans = {weeks: in_service(EVERY_WEEK, weeks) for weeks in {probe.weeks_out for probe in probes}}
    return Probes(
        np.array([probe.place for probe in probes], np.int64),
        np.array([probe.size_mw for probe in probes], float),
        np.array([probe.output_row for probe in probes], np.int64),
        np.array([plans[probe.weeks_out] for probe in probes], float).reshape(len(probes), len(EVERY_WEEK)),
        build_fleet(members, seed, step_h, all_up),
    )


@inlined
def _share(probes: Probes, conditions: AreaConditions, probe: int, step: int) -> float:
    row = probes.output_row[probe]
    return float(probes.in_service[probe, conditions.week[step]] if row < 0 else conditions.output[row, step])


@called
def draw_available(probes: Probes, conditions: AreaConditions, sample: int, steps: Ints, available_mw: Floats) -> None:
    """By probe and by place in `steps`, which must rise."""
    fleet, count = probes.fleet, len(steps)
    for probe, size_mw in enumerate(probes.size_mw):
        for place in range(count):
            available_mw[probe, place] = size_mw * _share(probes, conditions, probe, steps[place])
    for member, probe in enumerate(fleet.row):
        failed, repaired, state, stream = first_span(fleet, conditions.series, member, sample)
        for place in range(count):
            while repaired <= steps[place]:
                failed, repaired, state, stream = next_span(fleet, conditions.series, member, repaired, stream)
            if failed <= steps[place]:
                available_mw[probe, place] -= fleet.lost[state] * _share(probes, conditions, probe, steps[place])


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
