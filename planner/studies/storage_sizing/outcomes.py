"""The figures and tables of the sizes that were run against all scenarios."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from planner.core.arrays import Floats
from planner.core.estimate import Estimate
from planner.operation.accounts import mean_accounts
from planner.optimize.milp.breaches import describe_breaches
from planner.optimize.milp.limits import relative_gap
from planner.optimize.milp.two_stage import Alone, Run, TwoStage
from planner.optimize.problem import Sizing
from planner.reliability.parallel import parallel_indices
from planner.results.outcome import Outcome, Table, from_rows, stacked
from planner.scenarios.scenario import Mixture
from planner.studies.common import schedule_tables
from planner.studies.storage_sizing.inputs import Prepared
from planner.studies.storage_sizing.options import StorageSizingStudy
from planner.system.system import System

_ROUNDING = 1e-12
"""Costs that differ by this share are the same sum in another order, which proves no saving."""


class SizedAlone(NamedTuple):
    """Sizes that were chosen for one course of the weather, as if it were certain."""

    by_scenario: list[Alone]
    """Empty if no approach needs them."""
    by_case: dict[str, Alone]
    """Those that are cases of the study."""
    lacking: float
    """As in `Sizes`."""


@dataclass(frozen=True, eq=False)
class Sizes:
    """The design of each case, run against all scenarios. The last is the answer."""

    stages: TwoStage
    alone: SizedAlone
    designs: dict[str, Floats]
    near_optimal: tuple[Floats, Floats] | None
    lacking: float
    """How far the ceiling of the room is below the costs that it must cover."""

    @property
    def value(self) -> float:
        return self.stages.expected(list(self.designs.values())[-1])[0]

    @property
    def failures(self) -> list[bool]:
        """By case: whether its size fails in some scenario."""
        return [self.stages.expected(design)[0] == math.inf for design in self.designs.values()]


class _Cost(NamedTuple):
    """Expected, a year."""

    value: float
    bound: float
    """No schedules cost less."""


@dataclass(frozen=True)
class Writer:
    study: StorageSizingStudy
    prepared: Prepared
    sizes: Sizes
    is_infeasible: bool
    """Proven."""
    why_none: str
    """If there is neither that proof nor a two-stage size."""
    notes: list[str]

    @property
    def stages(self) -> TwoStage:
        return self.sizes.stages

    @property
    def alone(self) -> SizedAlone:
        return self.sizes.alone

    @property
    def _problem(self) -> Sizing:
        return self.stages.programmes[0].problem

    @property
    def _years(self) -> float:
        return self._problem.horizon.years

    def outcome(self) -> Outcome:
        """A case for each design. The last is the answer, and has the schedules."""
        designs = self.sizes.designs
        cases = {name: self._case(name, design) for name, design in designs.items()}
        last = list(designs)[-1]
        answer = cases[last]
        answer.tables |= self._schedule_tables(designs[last])
        answer.tables["sizes_tried"] = self._sizes_tried()
        if "two-stage" in self.study.solver.approaches and self.sizes.value < math.inf:
            self._add_worth(answer, designs)
            self._add_near_optimal_range(answer)
        return Outcome(cases=cases) if len(cases) > 1 else answer

    def _case(self, name: str, design: Floats) -> Outcome:
        """A size against all scenarios. The gap of any but the two-stage size is that of its schedules."""
        outcome = Outcome(warnings=list(self.notes))
        outcome.report({"storage_power": design[0], "storage_energy": design[1]})
        runs = self.stages.runs[tuple(design)]
        value, bound = self.stages.expected(design)
        if name == "two-stage":
            bound = self.stages.bound
        # A size that is there only for comparison does not make the run fail.
        sets_status = name == "two-stage" or len(self.study.solver.approaches) == 1
        if value == math.inf:
            breach = self._first_breach(runs)
            sets_status |= all(self.sizes.failures)
            if sets_status and self.is_infeasible and self.study.solver.approaches == ("no-storage",):
                outcome.infeasible(f"without storage, {breach}")
            elif sets_status and self.is_infeasible:
                outcome.infeasible(f"no size will do. With this one, {breach}. {self._remedy}")
            elif name == "two-stage":
                outcome.stop_short(f"{self.why_none}. With the nearest size, {breach}")
            elif sets_status:
                outcome.stop_short(f"with this size, {breach}. The approach two-stage seeks one for all scenarios")
            else:
                outcome.warnings.append(f"this size has no cost, because {breach}")
            return outcome

        gap = relative_gap(value, bound)
        if sets_status and self.stages.model_gap(design, bound) > self.study.solver.gap + 1e-6:
            outcome.stop_short(f"the gap is {gap:.2%}, above solver.gap")
        accounts = mean_accounts([run.accounts for run in runs], self.prepared.odds)
        outcome.report({"gap": gap})
        outcome.report(schedule_tables.cost_figures(accounts, self.study.economics, self._years, bound))
        self._add_planned_cost(outcome, name)
        self._add_reliability(outcome, design)
        outcome.tables["costs"] = schedule_tables.cost_table(accounts)
        outcome.tables["scenarios"] = self._scenario_table(runs)
        return outcome

    @property
    def _remedy(self) -> str:
        battery = self.study.candidates.battery
        is_limited = battery.max_mw is not None or battery.max_mwh is not None
        return (
            f"{'Raise the limits of the battery' if is_limited else 'Add supply'}, or set economics.lost_load_per_mwh"
        )

    def _first_breach(self, runs: list[Run]) -> str:
        """In words: the first scenario whose requirements are not met, and which of them."""
        scenario, x = next((index, run.x) for index, run in enumerate(runs) if run.x is not None)
        reasons = describe_breaches(self.stages.programmes[scenario], x)
        return f"in {self.prepared.names[scenario]}, {'; '.join(reasons)}"

    def _add_planned_cost(self, outcome: Outcome, name: str) -> None:
        planned = self.alone.by_case.get(name)
        if planned and planned.run.value < math.inf:
            yearly = Estimate(planned.run.value, lower=planned.bound, upper=planned.run.value)
            outcome.report({"planned_cost": yearly.scaled(self._years)})

    def _add_reliability(self, outcome: Outcome, design: Floats) -> None:
        """With and without the store, for the units as the study gives them."""
        without_store = self.study.system
        with_store = replace(self._problem, existing=without_store).system(design)
        before = parallel_indices(without_store)
        after = parallel_indices(with_store)
        outcome.report(after)
        if before.get("asui"):
            outcome.report({"unavailability_ratio": after["asui"] / before["asui"]})
        outcome.report(before, "without-storage")
        if self.study.solver.years:
            outcome.report(self._simulated_risk(with_store))
            outcome.report(self._simulated_risk(without_store), "without-storage")

    def _simulated_risk(self, system: System) -> dict[str, Estimate]:
        from planner.reliability.monte_carlo import Sampling, simulate

        scenarios = Mixture(self.prepared.frame, self.prepared.scenarios, self.prepared.odds)
        sampling = Sampling(years=self.study.solver.years, variance_reduction=False)
        indices = simulate(system, scenarios, sampling, self.study.seed, self.stages.context).indices
        return {"lole": indices["lole"], "eens": indices["eens"]}

    def _scenario_table(self, runs: list[Run]) -> Table:
        return {
            "scenario": self.prepared.names,
            "probability": self.prepared.odds,
            "total_cost": [run.value * self._years for run in runs],
            "unserved_mwh_per_year": [run.accounts.amounts["unserved_energy"] for run in runs],
        }

    def _schedule_tables(self, design: Floats) -> dict[str, Table]:
        system = self._problem.system(design)
        dispatch = {}
        units = {}
        bills = {}
        for name, run in zip(self.prepared.names, self.stages.runs[tuple(design)], strict=True):
            if run.schedule:
                dispatch[name] = schedule_tables.dispatch_table(system, run.schedule)
                units[name] = schedule_tables.unit_table(system, run.schedule)
                bills[name] = schedule_tables.bill_table(run.schedule)
        tables = {"dispatch": dispatch, "unit_dispatch": units, "bills": bills}
        return {title: stacked("scenario", by_scenario) for title, by_scenario in tables.items()}

    def _sizes_tried(self) -> Table:
        return from_rows(
            {"power_mw": power, "energy_mwh": energy, "relaxed_total_cost": cost * self._years}
            for (power, energy), cost in sorted(self.stages.relaxed.items())
        )

    def _add_worth(self, outcome: Outcome, designs: dict[str, Floats]) -> None:
        """What knowing the scenario would save, and what the two-stage size saves over that for the mean weather."""
        value, _ = self.stages.expected(designs["two-stage"])
        two_stage = _Cost(value, self.stages.bound)
        if len(self.alone.by_scenario) > 1:
            saving = _saving(two_stage, self._informed_cost())
            outcome.report({"value_of_perfect_information": saving.scaled(self._years)})
        if "averaged-inputs" in designs:
            averaged = _Cost(*self.stages.expected(designs["averaged-inputs"]))
            if averaged.value < math.inf:
                saving = _saving(averaged, two_stage)
                outcome.report({"value_of_stochastic_solution": saving.scaled(self._years)})

    def _informed_cost(self) -> _Cost:
        """If the size could be chosen once the scenario is known."""
        alone = self.alone.by_scenario
        # Each scenario may also use the best schedule that any other size gave it.
        costs = [[run.value for run in runs] for runs in self.stages.runs.values()]
        costs.append([sized.run.value for sized in alone])
        value = np.dot(self.stages.odds, np.min(costs, axis=0))
        bound = np.dot(self.stages.odds, [sized.bound for sized in alone])
        return _Cost(float(value), float(bound))

    def _add_near_optimal_range(self, outcome: Outcome) -> None:
        if self.sizes.near_optimal:
            (least_power, least_energy), (most_power, most_energy) = self.sizes.near_optimal
            outcome.report(
                {
                    "least_near_optimal_power": least_power,
                    "most_near_optimal_power": most_power,
                    "least_near_optimal_energy": least_energy,
                    "most_near_optimal_energy": most_energy,
                }
            )


def _saving(dearer: _Cost, cheaper: _Cost) -> Estimate:
    """The difference of two costs, with the bounds that theirs allow."""
    saving = max(dearer.value - cheaper.value, 0.0)
    least = max(dearer.bound - cheaper.value - _ROUNDING * abs(cheaper.value), 0.0)
    most = dearer.value - cheaper.bound
    return Estimate(saving, lower=min(least, saving), upper=max(most, saving))
