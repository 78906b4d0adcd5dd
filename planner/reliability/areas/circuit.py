"""The areas as the buses of a power flow. A kernel that is given None in place of a circuit compiles without it."""

from typing import NamedTuple

import numpy as np

from planner.core.arrays import Flags, Floats
from planner.core.compiled import inlined
from planner.reliability.areas.layout import POWER_FLOW, AreaConditions, Areas, is_screened
from planner.reliability.areas.state import State
from planner.reliability.draws import Outages
from planner.reliability.power_flow.lines import Ratings, new_lines
from planner.reliability.power_flow.redispatch import Redispatch, new_redispatch
from planner.reliability.power_flow.screen import Screen, connect_at, new_screen, screen_pass, take_losses
from planner.reliability.power_flow.shedding import Buses, new_buses
from planner.reliability.power_flow.wiring import wire


class Circuit(NamedTuple):
    """What one call of a kernel works in."""

    has_power_flow: bool
    """Otherwise the ties are pipes, and it only screens."""
    screen: Screen
    buses: Buses
    work: Redispatch
    is_one_node: Flags
    """One value: whether the pass is being run again without the limits of the network."""


def circuit_for(areas: Areas, steps: int, columns: int = 0, cells: int = 0, slots: int = 1) -> Circuit | None:
    """With room for more columns than the rule needs, or for a programme of several steps."""
    if not is_screened(areas):
        return None
    ties, count = areas.ties, len(areas.unit_mw)
    wiring = wire(count, tuple(map(tuple, areas.graph.head.reshape(-1, 2)[:, ::-1].tolist())))
    ratings = Ratings(ties.corridor, ties.limit_mw, ties.row, ties.susceptance, ties.arc_limit_mw.reshape(-1, 2))
    columns += 2 * count + 2 * len(areas.reservoirs.area) + len(areas.responses.area) + 1
    work = new_redispatch(new_lines(wiring, ratings), columns, cells, slots)
    return Circuit(areas.rule == POWER_FLOW, new_screen(count, steps), new_buses(count), work, np.zeros(1, bool))


@inlined
def screen_steps(
    circuit: Circuit | None, areas: Areas, conditions: AreaConditions, outages: Outages, state: State, level: float
) -> None:
    """Of the pass that was drawn last."""
    if circuit is not None:
        take_losses(circuit.screen, outages.block_change_mw, outages.block_rise_mw)
        lines, series, added_mw = circuit.work.lines, conditions.varying.series, areas.added_mw
        screen_pass(circuit.screen, lines, series, state.tie_out, conditions.steps, conditions.blocks, level, added_mw)


@inlined
def is_clear(circuit: Circuit | None, step: int) -> bool:
    return circuit is not None and bool(circuit.screen.is_clear[step])


@inlined
def is_clear_block(circuit: Circuit | None, block: int) -> bool:
    return circuit is not None and bool(circuit.screen.is_clear_block[block])


@inlined
def take_buses(
    circuit: Circuit, areas: Areas, conditions: AreaConditions, state: State, step: int, level: float
) -> None:
    """From the `spare` and `short` of each area by itself."""
    buses = circuit.buses
    if not circuit.is_one_node[0]:
        connect_at(circuit.screen, circuit.work.lines, conditions.varying.series, state.tie_out, step)
    buses.whole_mw[0] = 0.0
    for bus, added_mw in enumerate(areas.added_mw):
        buses.taken_mw[bus], buses.kept_mw[bus] = level * conditions.load_mw[bus, step] + added_mw, 0.0
        buses.supply_mw[bus] = max(buses.taken_mw[bus] + state.spare[bus] - state.short[bus], 0.0)
        buses.whole_mw[0] += buses.taken_mw[bus]


@inlined
def add_spare(circuit: Circuit | None, spare_mw: Floats, area: int, more_mw: float) -> None:
    spare_mw[area] += more_mw
    if circuit is not None:
        circuit.buses.supply_mw[area] += more_mw
