"""Shares each step's shortfall among what was missing in it, in proportion to the megawatts.

That is a convention, since any one of several things would often have been enough to save the load.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from planner.core.arrays import Floats
from planner.reliability.events.replay import Replay, Seen
from planner.reliability.layout import in_service
from planner.reliability.outage_table import TOLERANCE_MW
from planner.reliability.slopes.probes import Probe
from planner.system.areas import Tie
from planner.system.plants import PvPlant, WindPlant
from planner.system.resizing import rated_mw
from planner.system.system import AnyPlant, System
from planner.system.units import Unit

MAINTENANCE, TEMPERATURE, EMPTY = "maintenance", "temperature", "storage without energy"
_LOW = {WindPlant: "wind below its mean", PvPlant: "sun below its mean", Unit: "profiles below their means"}
_TOO_MUCH, _HELD_BACK = "load above all supply", "limits of ties and rules"


class Missing(NamedTuple):
    cause: str
    name: str
    """Of the row."""
    is_outage: bool
    mw: Floats
    """By step."""


@dataclass(frozen=True, eq=False)
class Blame:
    replay: Replay
    mean_output: Floats
    """By plant, over the whole record."""

    def missing(self, seen: Seen) -> list[Missing]:
        """Of all supply, with wind and sun at their means."""
        found: list[Missing] = []
        for (part, probe), available_mw in zip(self.replay.supplies, seen.available_mw, strict=True):
            found += self._of_a_supply(seen, part, probe, available_mw)
        for store, could_mw, is_out in zip(self.replay.system.storage, seen.storage_mw, seen.store_is_out, strict=True):
            found += self._outage(seen, store.name, "outages of storage", store.rated_mw * is_out)
            found.append(Missing(EMPTY, store.name, False, (store.limit_mw - could_mw).clip(0) * ~is_out))
        found += self._of_demand_response(seen) if self.replay.system.demand_response else ()
        return [one for one in found if one.mw.max() > TOLERANCE_MW]

    def _of_demand_response(self, seen: Seen) -> Iterator[Missing]:
        """What the headroom lacks of the power of those in service, they have used up."""
        responses, in_service_mw = self.replay.system.demand_response, seen.response_mw * ~seen.response_is_out
        others_mw = seen.available_mw.sum(axis=0) + (seen.storage_mw * ~seen.store_is_out).sum(axis=0)
        left = (seen.headroom_mw + seen.load_mw - others_mw) / np.maximum(in_service_mw.sum(axis=0), 1e-300)
        for response, power_mw, is_out in zip(responses, seen.response_mw, seen.response_is_out, strict=True):
            yield from self._outage(seen, response.name, "outages of demand response", power_mw * is_out)
            yield Missing("demand response used up", response.name, False, power_mw * ~is_out * (1 - left.clip(0, 1)))

    def ties_out(self, seen: Seen) -> list[Missing]:
        ties = zip(self.replay.system.ties, seen.tie_is_out, strict=True)
        if not self.replay.system.operation.keeps_to_ties:
            return []
        found = [
            one for tie, out in ties for one in self._outage(seen, tie.name, "outages of ties", rated_mw(tie) * out)
        ]
        return [one for one in found if one.mw.any()]

    def _of_a_supply(self, seen: Seen, part: AnyPlant, probe: Probe, available_mw: Floats) -> Iterator[Missing]:
        scenario, steps, name = seen.scenario, seen.steps, part.name
        if probe.output_row >= 0:
            could_mw = probe.size_mw * scenario.output[probe.output_row, steps]
            yield Missing(
                _LOW[type(part)], name, False, (probe.size_mw * self.mean_output[probe.output_row] - could_mw).clip(0)
            )
        else:
            could_mw = probe.size_mw * in_service(scenario.timeline.week[steps], probe.weeks_out)
            yield Missing(MAINTENANCE, name, False, probe.size_mw - could_mw)
        copy, by_weather = probe.members[0].copy, np.zeros(len(steps))
        if isinstance(part, Unit) and (curve := part.capacity_curve(copy)):
            yield Missing(TEMPERATURE, name, False, could_mw * (1 - scenario.along(curve, steps)))
            could_mw = could_mw * scenario.along(curve, steps)
        if isinstance(part, Unit) and (curve := part.rate_curve(copy)):
            rate = scenario.along(curve, steps)
            by_weather = np.divide(rate - min(curve.values), rate, out=by_weather, where=rate > 0)
        cause = "outages of units" if isinstance(part, Unit) else "outages of wind and PV"
        for one in self._outage(
            seen, name, "outages of the grid" if name == "grid" else cause, (could_mw - available_mw).clip(0)
        ):
            share = by_weather * (one.cause == cause)
            yield one._replace(mw=one.mw * (1 - share))
            yield one._replace(cause=TEMPERATURE, mw=one.mw * share)

    def _outage(self, seen: Seen, name: str, own_cause: str, out_mw: Floats) -> Iterator[Missing]:
        """While common causes have struck the row, they share all of it."""
        causes = zip(self.replay.system.causes, seen.has_struck, strict=True)
        strikes = {cause.name: has_struck for cause, has_struck in causes if name in cause.members}
        count = sum(strikes.values(), np.zeros(len(out_mw)))
        yield Missing(own_cause, name, True, out_mw * (count == 0))
        for cause, has_struck in strikes.items():
            yield Missing(f"common cause: {cause}", name, True, out_mw * has_struck / np.maximum(count, 1))

    @cached_property
    def _places(self) -> dict[str, set[int]]:
        """By row: its area, or the two ends of a tie."""
        system = self.replay.system
        numbers = {area.name: number for number, area in enumerate(system.areas)}
        return {
            part.name: {
                numbers.get(name or "", 0)
                for name in ((part.start, part.end) if isinstance(part, Tie) else (part.area,))
            }
            for _, part in system.parts()
        }

    def _split(self, seen: Seen) -> tuple[Floats, Floats]:
        """The shortfall that all supply together could not have met; and the rest, by area."""
        system = self.replay.system
        pooled_mw = np.clip(-seen.headroom_mw, 0.0, seen.shortfall_mw) * (not _are_islands(system))
        by_area = seen.area_shortfall_mw if len(system.areas) > 1 else seen.shortfall_mw[None]
        return pooled_mw, by_area * (1 - pooled_mw / seen.shortfall_mw)

    def shares(self, seen: Seen, missing: list[Missing], ties_out: list[Missing]) -> dict[str, float]:
        """Of the shortfall in these steps. What only an area lacks is put down to what is missing there."""
        sums: dict[str, float] = defaultdict(float)

        def left_after(short_mw: Floats, causes: list[Missing]) -> Floats:
            total_mw = sum((one.mw for one in causes), np.zeros(len(short_mw)))
            blamed_mw = np.minimum(short_mw, total_mw)
            for one in causes:
                sums[one.cause] += float(blamed_mw @ (one.mw / np.maximum(total_mw, 1e-300)))
            return short_mw - blamed_mw

        pooled_mw, by_area = self._split(seen)
        sums[_TOO_MUCH] += float(left_after(pooled_mw, missing).sum())
        for area in np.flatnonzero(by_area.any(axis=1)):
            left_mw = left_after(by_area[area], [one for one in missing + ties_out if area in self._places[one.name]])
            left_mw = left_after(left_mw, [one for one in ties_out if area not in self._places[one.name]])
            sums[_TOO_MUCH if _are_islands(self.replay.system) else _HELD_BACK] += float(left_mw.sum())
        whole = float(seen.shortfall_mw.sum())
        return {cause: part / whole for cause, part in sums.items() if part > 1e-9 * whole}

    def storage_lacked(self, seen: Seen) -> str:
        """`energy`, `power`, `both`, `service` if it was out, or `nothing` if ties or rules held it back."""
        system, (pooled_mw, by_area) = self.replay.system, self._split(seen)
        limits_mw = np.array([store.limit_mw for store in system.storage])[:, None]
        if not limits_mw.any():
            return ""
        is_near = by_area[[min(self._places[store.name]) for store in system.storage]] > TOLERANCE_MW
        is_needed = ((pooled_mw > TOLERANCE_MW) | is_near) & (limits_mw > 0)
        in_use, is_low = is_needed & ~seen.store_is_out, seen.storage_mw < limits_mw - TOLERANCE_MW
        if is_needed.any() and not in_use.any():
            return "service"
        # On one node, a shortfall that all supply could have met is the doing of the policy.
        is_drawn = (pooled_mw > TOLERANCE_MW) | (len(system.areas) > 1)
        energy, power = (in_use & is_low).any(), (in_use & ~is_low & is_drawn).any()
        return "both" if energy and power else "energy" if energy else "power" if power else "nothing"


def _are_islands(system: System) -> bool:
    operation = system.operation
    return len(system.areas) > 1 and (operation.transfers == "none" or (operation.keeps_to_ties and not system.ties))
