"""The tables of the events: a sample of them, two of them step by step, and the causes of the lost energy."""

from collections.abc import Iterator
from functools import partial
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from planner.core.arrays import Floats
from planner.core.context import Context
from planner.reliability.events.blame import MAINTENANCE, Blame, Missing
from planner.reliability.events.replay import Pass, Replay, Seen
from planner.reliability.events.sample import Event, sample_of_events, typical
from planner.reliability.monte_carlo import Simulated
from planner.reliability.outage_table import TOLERANCE_MW
from planner.reliability.sequential import STRETCH_SHIFT
from planner.results.outcome import Table, from_rows, stacked, time_column
from planner.scenarios.resampled import history_of
from planner.system.plants import PvPlant, WindPlant
from planner.system.system import System
from planner.system.units import Unit

_MOST_STEPS = 200
"""Of a longer event, so many are looked at for its causes."""
_MOST_NAMED = 12
_BEFORE_H, _AFTER_H, _MOST_SHOWN_H = 24, 12, 24 * 7
_EVENTS_IN_A_TASK = 80


class _Told(NamedTuple):
    event: Event
    row: dict[str, Any]
    causes: dict[str, float]
    steps: Table
    """Empty unless it is drawn."""


def event_tables(system: System, simulated: Simulated, all_up: bool, context: Context) -> dict[str, Table]:
    if not (events := sample_of_events(simulated)):
        return {}
    sampler, roles = simulated.sampler, {typical(events): "typical", 0: "worst"}
    blame = Blame(Replay(system, sampler, all_up), history_of(sampler.scenarios).output.mean(axis=1))
    draws = sampler.draw_of(np.array([event.sample for event in events])).tolist()
    order = sorted(range(len(events)), key=lambda place: (draws[place], events[place].sample))
    listed = [(draws[place], events[place], place in roles) for place in order]
    tasks = [listed[first : first + _EVENTS_IN_A_TASK] for first in range(0, len(listed), _EVENTS_IN_A_TASK)]
    answers = context.track("events", context.map(partial(_tell, blame), tasks), len(tasks))
    told = [one for _, one in sorted(zip(order, (one for answer in answers for one in answer), strict=True))]
    rows = ({"event": place + 1, "role": roles.get(place, "")} | one.row for place, one in enumerate(told))
    return {
        "events": from_rows(rows),
        "event_steps": stacked("role", {roles[place]: told[place].steps for place in sorted(roles)}),
        "shortfall_causes": _cause_table(told),
    }


def _tell(blame: Blame, listed: list[tuple[int, Event, bool]]) -> list[_Told]:
    """Each event comes with its draw of weather, and with whether it is drawn."""
    return [_told(blame, whole, event, is_drawn) for whole, event, is_drawn in _passes(blame.replay, listed)]


def _passes(replay: Replay, listed: list[tuple[int, Event, bool]]) -> Iterator[tuple[Pass, Event, bool]]:
    sampler = replay.sampler
    for (draw, number), own in groupby(listed, key=lambda item: (item[0], item[1].sample >> STRETCH_SHIFT)):
        stretch = sampler.scenarios.draw(sampler.seed, draw).counted[0].stretches[number]
        conditions = sampler.conditions(stretch)
        for _, event, is_drawn in own:
            yield replay.run(stretch, conditions, event.sample), event, is_drawn


def _told(blame: Blame, whole: Pass, event: Event, is_drawn: bool) -> _Told:
    replay, timeline, (first, end) = blame.replay, whole.scenario.timeline, (event.steps.start, event.steps.stop)
    deepest = first + int(whole.shortfall_mw[event.steps].argmax())
    steps = np.union1d(np.linspace(first, end - 1, min(end - first, _MOST_STEPS)).round().astype(np.int64), [deepest])
    seen, at = replay.look(whole, steps), int(np.searchsorted(steps, deepest))
    missing, ties_out = blame.missing(seen), blame.ties_out(seen)
    causes, supplies = blame.shares(seen, missing, ties_out), _by_kind(seen, replay)
    row = {
        "weight_per_year": event.per_year,
        "start": str(time_column(timeline.times[[first]])[0]),
        "duration_h": (end - first) * timeline.step_h,
        "energy_mwh": event.energy_mwh,
        "depth_mw": seen.shortfall_mw[at],
        "load_mw": seen.load_mw[at],
        "wind_mw": supplies["wind_mw"][at],
        "pv_mw": supplies["pv_mw"][at],
        "out_mw": sum((one.mw[at] for one in missing if one.is_outage), 0.0),
        "maintenance_mw": sum((one.mw[at] for one in missing if one.cause == MAINTENANCE), 0.0),
        "out": _named([one for one in missing + ties_out if one.is_outage], at),
        "storage_lacked": blame.storage_lacked(seen),
        "main_cause": max(causes, key=causes.__getitem__),
    }
    if whole.scenario.sites:
        row["temperature_c"] = whole.scenario.temperature_c[:, deepest].mean()
    if areas := replay.system.areas:
        row["areas"] = "; ".join(
            area.name for area, mw in zip(areas, seen.area_shortfall_mw, strict=True) if mw.max() > TOLERANCE_MW
        )
    return _Told(event, row, causes, _step_table(replay, whole, event, deepest) if is_drawn else {})


def _by_kind(seen: Seen, replay: Replay) -> dict[str, Floats]:
    kinds = {"units_mw": Unit, "wind_mw": WindPlant, "pv_mw": PvPlant}
    return {
        column: seen.available_mw[[isinstance(part, kind) for part, _ in replay.supplies]].sum(axis=0)
        for column, kind in kinds.items()
    }


def _named(outages: list[Missing], at: int) -> str:
    """From the largest down."""
    by_row: dict[str, float] = {}
    for one in outages:
        by_row[one.name] = by_row.get(one.name, 0.0) + float(one.mw[at])
    names = sorted(
        (name for name, mw in by_row.items() if mw > TOLERANCE_MW), key=lambda name: (-round(by_row[name], 9), name)
    )
    more = [f"and {len(names) - _MOST_NAMED} more"] if len(names) > _MOST_NAMED else []
    return "; ".join([*(f"{name} ({by_row[name]:.6g} MW)" for name in names[:_MOST_NAMED]), *more])


def _step_table(replay: Replay, whole: Pass, event: Event, deepest: int) -> Table:
    timeline = whole.scenario.timeline
    before, after, most = (round(hours / timeline.step_h) for hours in (_BEFORE_H, _AFTER_H, _MOST_SHOWN_H))
    first = max(event.steps.start - before, deepest - most, 0)
    steps = np.arange(first, min(event.steps.stop + after, deepest + most + 1, len(timeline)))
    seen = replay.look(whole, steps)
    return {
        "time": time_column(timeline.times[steps]),
        "elapsed_h": (steps - event.steps.start) * timeline.step_h,
        "load_mw": seen.load_mw,
        **_by_kind(seen, replay),
        "storage_mw": (seen.storage_mw * ~seen.store_is_out).sum(axis=0),
        "stored_mwh": seen.stored_mwh.sum(axis=0),
        "shortfall_mw": seen.shortfall_mw,
    }


def _cause_table(told: list[_Told]) -> Table:
    """The error takes each event as one independent draw, so it covers the choice of the sample and the simulation."""
    energies = np.array([one.event.per_year * one.event.energy_mwh for one in told])
    rows = []
    for cause in dict.fromkeys(cause for one in told for cause in one.causes):
        own = np.array([one.causes.get(cause, 0.0) for one in told])
        share = float(energies @ own / energies.sum())
        error = float(np.linalg.norm(energies * (own - share)) / energies.sum())
        rows.append(
            {
                "cause": cause,
                "share": share,
                "share_std_error": round(error, 12),
                "eens_mwh_per_year": share * energies.sum(),
            }
        )
    return from_rows(sorted(rows, key=lambda row: (-round(row["share"], 9), row["cause"])))
