"""The probes that find what more or less of each decision would do to a design."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.core.arrays import Floats
from planner.optimize.expansion.candidates import NewStore, NewTies
from planner.optimize.expansion.cuts import EDGES, segment_of
from planner.optimize.expansion.decisions import Decision, Design, line_of, store_sizes
from planner.optimize.expansion.problem import Period
from planner.reliability.slopes.probes import Probe, Prober, Probes, lay_out_probes
from planner.reliability.slopes.sample import Laid, Sample
from planner.system.system import Part
from planner.system.units import UnitType

_TRACE = 1e-6
"""Of the peak load. A store that is not built has its slopes taken at this size, since it has none at nothing."""
_COPIES_AHEAD = 4


@dataclass(frozen=True, eq=False)
class Levers:
    period: Period
    design: Design
    sample: Sample
    trace_h: float
    """The duration of a store that is not built."""

    @cached_property
    def laid(self) -> Laid:
        return Laid.of(self.period.system(self.design), self.sample)

    @cached_property
    def tangent_design(self) -> Design:
        least_mw, sizes = _TRACE * self.period.peak_mw, []
        for decision, size in zip(self.period.decisions, self.design, strict=True):
            least = least_mw / (decision.mw or 1 / self.trace_h) if isinstance(decision.item, NewStore) else 0.0
            sizes.append(max(size, least))
        return tuple(sizes)

    @cached_property
    def tangent(self) -> Laid:
        is_same = self.tangent_design == self.design
        return self.laid if is_same else Laid.of(self.period.system(self.tangent_design), self.sample)

    @cached_property
    def _by_decision(self) -> list[list[Probe]]:
        prober, parts = Prober(self.laid.system, self.laid.areas), {p.name: p for _, p in self.laid.system.parts()}
        sized = zip(self.period.decisions, self.design, strict=True)
        return [_probes(prober, decision, parts[decision.name], size) for decision, size in sized]

    @cached_property
    def probes(self) -> Probes:
        """Those of the decisions, and then 1 MW that never fails in each area."""
        firm = [Probe(area, 1.0) for area in range(len(self.laid.areas.unit_mw))]
        listed = [probe for own in self._by_decision for probe in own] + firm
        return lay_out_probes(listed, self.sample.seed, self.sample.timeline.step_h, self.sample.all_up)

    @property
    def probed(self) -> list[str]:
        """The row of each probe."""
        names = [one.name for one, own in zip(self.period.decisions, self._by_decision, strict=True) for _ in own]
        return names + [""] * len(self.laid.areas.unit_mw)

    def gains(self, of_probes: Floats, of_stores: Floats | None = None) -> list[Floats]:
        """For `cut_through`, from the gains of a kernel along their last axis."""
        by_decision = np.split(of_probes, np.cumsum([len(own) for own in self._by_decision], dtype=int), axis=-1)[:-1]
        rows = {store.name: row for row, store in enumerate(self.laid.system.storage)}
        for place, decision in enumerate(self.period.decisions):
            if decision.name in rows:
                by_decision[place] = np.zeros((*of_probes.shape[:-1], 1))
            if decision.name in rows and of_stores is not None:
                power, factor = (of_stores[..., 2 * rows[decision.name] + lever, None] for lever in (0, 1))
                energy_mwh = store_sizes(self.period.decisions, self.tangent_design, decision.name)[1]
                by_decision[place] = decision.mw * power + decision.mwh * factor / energy_mwh
        return by_decision

    def next_gains(self, of_probes: Floats, of_stores: Floats) -> Floats:
        """`Assessment.next_gains`, from gains by group. A tie is set against the better of its two ends."""
        areas = [area.name for area in self.laid.system.areas] or [""]
        firm, found = dict(zip(areas, of_probes[:, -len(areas) :].T, strict=True)), []
        for one, size, gains in zip(self.period.decisions, self.design, self.gains(of_probes, of_stores), strict=True):
            ends = (one.item.start, one.item.end) if isinstance(one.item, NewTies) else (one.item.area or areas[0],)
            # Past its limit, the last copy must stand for one more.
            copy = min(round(size), max(gains.shape[1] - 2, 0))
            found.append([gains[:, copy], max((firm[end] for end in ends), key=np.sum)])
        return np.array(found).reshape(-1, 2, len(of_probes)).swapaxes(0, 1)


def _probes(prober: Prober, decision: Decision, part: Part, size: float) -> list[Probe]:
    """One for each copy that stands and for a few more, and a last that is at least as good as any other."""
    item = decision.item
    if isinstance(item, NewStore):
        return []

    def probe(copy: int) -> Probe:
        if isinstance(item, NewTies):
            line = prober.of(part, [0], decision.mw)
            return line._replace(members=(line.members[0]._replace(name=line_of(item, copy, 0.0).name),))
        return prober.of(part, [copy], decision.mw, item.weeks_out(copy) if isinstance(item, UnitType) else ())

    if not decision.copies_differ:
        return [probe(0)]
    listed = int(min(EDGES[segment_of(size + _COPIES_AHEAD) + 1], decision.most))
    return [*map(probe, range(listed)), probe(0)._replace(members=(), weeks_out=())]
