"""Verifies a schedule against the system's limits. It shares no code with the models that make schedules."""

import math
from collections.abc import Iterator

import numpy as np

from planner.core.arrays import Flags, Floats
from planner.operation.schedule import Schedule
from planner.system.storage import Storage
from planner.system.system import System
from planner.system.units import Unit

Check = tuple[str, Flags]
"""What must hold, and the steps where it does not."""


class BrokenSchedule(RuntimeError):
    """A fault of ours, which must never reach a result."""


def verify(system: System, schedule: Schedule, with_reserve: bool = True, end: str | None = None) -> None:
    """`end` stands in for the system's `storage_end`."""
    horizon = schedule.horizon
    slack = 1e-6 * max(float(horizon.load_mw.max()), 0.5)
    checks = [check for check in _whole(system, schedule, slack) if with_reserve or check[0] != "reserve"]
    for unit, output, running in zip(system.units, schedule.unit_mw, schedule.running, strict=True):
        stretches = output.reshape(-1, horizon.period), running.reshape(-1, horizon.period)
        checks += _unit(unit, *stretches, horizon.step_h, slack)
    for index, store in enumerate(system.storage):
        flows = (
            x[index].reshape(-1, horizon.period)
            for x in (schedule.charge_mw, schedule.discharge_mw, schedule.energy_mwh)
        )
        checks += _store(store, end or horizon.storage_end(system.operation.storage_end), horizon.step_h, slack, *flows)
    if broken := [f"{rule} (step {np.flatnonzero(steps)[0]})" for rule, steps in checks if steps.any()]:
        raise BrokenSchedule(f"the schedule breaks: {'; '.join(broken)}")


def _outside(values: Floats, low: Floats | float, high: Floats | float, slack: float) -> Flags:
    return ~((values >= low - slack) & (values <= high + slack))


def _whole(system: System, s: Schedule, slack: float) -> Iterator[Check]:
    load = s.horizon.load_mw
    supply = s.unit_mw.sum(axis=0) + s.renewable_mw + (s.discharge_mw - s.charge_mw).sum(axis=0) + s.grid_mw
    yield "supply equals load", np.abs(supply + s.unserved_mw - s.dumped_mw - s.converter_loss_mw - load) > slack
    yield "unserved within the load", _outside(s.unserved_mw, 0, load, slack)
    available = np.array([plant.capacity_mw * plant.count for plant in system.plants]) @ s.horizon.output
    yield "wind and PV within what the weather gives", _outside(s.renewable_mw, 0, available, slack)
    limits = (-system.grid.export_mw, system.grid.import_mw) if system.grid else (0.0, 0.0)
    yield "grid within its limits", _outside(s.grid_mw, *limits, slack)
    yield "only the output of units is dumped", _outside(s.dumped_mw, 0, s.unit_mw.sum(axis=0), slack)
    if converter := s.horizon.converter:
        yield "discharge within the converter", s.discharge_mw.sum(axis=0) > converter.discharge_limit_mw + slack
        yield "charge within the converter", s.charge_mw.sum(axis=0) > converter.capacity_mw + slack
    if s.horizon.bus:
        yield from _bus(system, s, available, slack)
    reserve = system.operation.reserve_mw + system.operation.reserve_share * load
    yield "reserve", (reserve > 0) & (_headroom_mw(system, s) < reserve - 10 * slack)


def _bus(system: System, s: Schedule, available: Floats, slack: float) -> Iterator[Check]:
    assert s.horizon.bus
    assert s.converted_mw is not None
    capacity = s.horizon.bus.capacity_mw
    yield "the bus within its converter", _outside(s.converted_mw, -capacity, capacity, slack)
    sun = np.array([plant.capacity_mw * plant.count for plant in system.pv]) @ s.horizon.output[len(system.wind) :]
    from_pv = s.converted_mw + s.converter_loss_mw + (s.charge_mw - s.discharge_mw).sum(axis=0)
    yield "the bus gives what PV and storage put in", _outside(from_pv, 0, sun, slack)
    yield "wind within what the weather gives", _outside(s.renewable_mw - from_pv, 0, available - sun, slack)


def _headroom_mw(system: System, s: Schedule) -> Floats:
    """What running units could add, and what storage could add for an hour."""
    of_units, of_stores = np.zeros((2, len(s.horizon)))
    for unit, running, output in zip(system.units, s.running, s.unit_mw, strict=True):
        of_units += unit.capacity_mw * running - output
    for store, drawn, given, held in zip(system.storage, s.charge_mw, s.discharge_mw, s.energy_mwh, strict=True):
        usable = np.maximum(held - store.kept_soc * store.capacity_mwh, 0) * store.discharge_efficiency
        of_stores += np.minimum(store.rated_mw - given + drawn, usable)
    if converter := s.horizon.converter:
        of_stores = np.minimum(of_stores, converter.discharge_limit_mw - (s.discharge_mw - s.charge_mw).sum(axis=0))
    if (bus := s.horizon.bus) and s.converted_mw is not None:
        of_stores = np.minimum(of_stores * bus.efficiency, bus.capacity_mw - s.converted_mw)
    return np.asarray(of_units + of_stores)


def _unit(unit: Unit, output: Floats, running: Floats, step_h: float, slack: float) -> Iterator[Check]:
    least = unit.min_load * unit.capacity_mw
    yield (
        f"{unit.name} runs in whole units",
        (running != np.round(running))
        | _outside(running, unit.count * unit.always_on * unit.is_present, unit.count, 0),
    )
    yield f"{unit.name} within its output limits", _outside(output, least * running, unit.capacity_mw * running, slack)
    rise, switched = np.diff(output), np.diff(running)
    for sign, ramp in ((1, unit.ramp_up_mw_per_h), (-1, unit.ramp_down_mw_per_h)):
        if ramp:
            allowed = np.where(sign * switched > 0, max(ramp * step_h, least), ramp * step_h) * unit.count
            yield f"{unit.name} within its ramps", sign * rise > allowed + slack
    if unit.is_committed and max(unit.min_up_h, unit.min_down_h) > step_h:
        hasty = np.zeros(running.shape, bool)
        # Of like units the one that has waited longest can always switch, so counts are enough.
        for stretch, changes in enumerate(switched):
            for sign, hours, pool in (
                (1, unit.min_up_h, running[stretch]),
                (-1, unit.min_down_h, unit.count - running[stretch]),
            ):
                recent = np.convolve(
                    np.maximum(sign * changes, 0), np.ones(min(max(math.ceil(hours / step_h), 1), len(pool)))
                )
                hasty[stretch, 1:] |= recent[: len(changes)] > pool[1:]
        yield f"{unit.name} keeps its minimum up and down times", hasty


def _store(
    store: Storage, end: str, step_h: float, slack: float, drawn: Floats, given: Floats, held: Floats
) -> Iterator[Check]:
    yield (
        f"{store.name} within its power",
        _outside(drawn, 0, store.charge_limit_mw, slack) | _outside(given, 0, store.rated_mw, slack),
    )
    yield f"{store.name} never charges while it discharges", np.minimum(drawn, given) > slack
    yield f"{store.name} within its energy", _outside(held, 0, store.max_soc * store.capacity_mwh, slack)
    # Only self-discharge may take it lower.
    floor = store.kept_soc * store.capacity_mwh * (1 - store.self_discharge_per_h) ** step_h
    yield f"{store.name} above min_soc", (held < floor - slack) & ((given > slack) | (store.self_discharge_per_h == 0))
    first = held[:, -1:] if end == "cyclic" else np.full((len(held), 1), store.first_soc * store.capacity_mwh)
    moved = (drawn * store.charge_efficiency - given / store.discharge_efficiency) * step_h
    kept = (1 - store.self_discharge_per_h) ** step_h
    yield f"{store.name} conserves energy", np.abs((np.hstack([first, held[:, :-1]]) + moved) * kept - held) > slack
    if end == "initial":
        yield f"{store.name} ends no lower than it began", held[:, -1:] < first - slack
