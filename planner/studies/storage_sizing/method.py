"""Size the store by each approach, and run every size against all scenarios."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from planner.core.arrays import Floats
from planner.core.context import Context
from planner.core.estimate import Estimate
from planner.operation.accounts import mean_accounts
from planner.optimize.candidates import DesignLimits
from planner.optimize.milp.breaches import describe_breaches
from planner.optimize.milp.limits import Deadline, relative_gap
from planner.optimize.milp.programme import Programme, build_programme
from planner.optimize.milp.sizing import first_guess, most_sizes
from planner.optimize.milp.two_stage import Alone, TwoStage, size_alone
from planner.optimize.problem import Sizing, split_ramping
from planner.optimize.targets import excess
from planner.reliability.parallel import parallel_indices
from planner.results.outcome import Outcome, Table, from_rows, stacked, time_column
from planner.scenarios.horizons import whole_horizon
from planner.scenarios.scenario import Mixture
from planner.studies.common import schedule_tables
from planner.studies.storage_sizing.inputs import Prepared
from planner.studies.storage_sizing.options import StorageSizingStudy

_TOKEN_SHARE = 0.01


def solve(study: StorageSizingStudy, prepared: Prepared, context: Context) -> Outcome:
    solver, deadline, approaches = study.solver, Deadline(study.solver.time_limit_s), study.solver.approaches
    horizon = whole_horizon(prepared.scenarios[0], prepared.prices)
    problem = Sizing(split_ramping(study.system), study.buildable, DesignLimits(), study.economics, horizon)
    if failed := _broken_limits(study, problem, np.ones(2)):
        return Outcome(status="infeasible", message=f"no size meets {failed}: only the presence of storage changes it")
    context.progress("building the model", 0, 1)
    guess, spending = first_guess(problem)
    # Commitments may need a store that the relaxation does not, so there is room for two days of the peak.
    spending = 10 * spending + horizon.load_mw.max() * (
        problem.sizes[0].yearly_cost + 48 * problem.sizes[1].yearly_cost
    )
    most = most_sizes(problem, spending)
    template, notes = build_programme(problem, most)[0], list(prepared.notes)
    if needed := _broken_limits(study, problem, np.zeros(2)):
        template = template.with_least_design(np.minimum(_TOKEN_SHARE * horizon.load_mw.max(), most))
        notes.append(f"{needed} needs a store of any size, so at least 1 % of the peak load for an hour is built")
    guess = np.clip(guess, template.matrix.lower[template.design], most)
    programmes = [template.with_weather(scenario.load_mw, scenario.output) for scenario in prepared.scenarios]

    sized = programmes if set(approaches) - {"no-storage", "averaged-inputs"} else []
    if "averaged-inputs" in approaches:
        sized = [*sized, template.with_weather(prepared.mean.load_mw, prepared.mean.output)]
    alone = context.spread_kept("scenarios sized alone", partial(size_alone, solver, deadline, guess), sized)
    averaged = alone.pop() if "averaged-inputs" in approaches else None
    stages = TwoStage(programmes, prepared.odds, solver, deadline, context)
    planned: dict[str, Alone] = dict(zip(prepared.names, alone, strict=True)) if "each-scenario" in approaches else {}
    planned |= {"averaged-inputs": averaged} if averaged else {}
    designs: dict[str, Floats] = {"no-storage": np.zeros(2)} if "no-storage" in approaches else {}
    designs |= {name: one.run.design for name, one in planned.items()}
    if alone:
        stages.learn_from(alone)
        mean_size = np.dot(prepared.odds, [one.run.design for one in alone])
        designs |= {"averaged-outputs": mean_size} if "averaged-outputs" in approaches else {}
    if "two-stage" in approaches:
        single = len(programmes) == 1 and (solver.method == "single-model" or not solver.near_optimal_share)
        designs["two-stage"] = mean_size if single else stages.search(mean_size, solver.near_optimal_share)
    stages.dispatch(list(designs.values()), list(designs.values())[-1])
    if "two-stage" in approaches:
        designs["two-stage"] = stages.best(allow_none=not needed)
    ceiling = spending + template.matrix.offset + template.least_running_cost
    stages.bound = min(stages.bound, ceiling) if stages.bound < math.inf else stages.bound

    writer = _Writer(study, prepared, stages, context, notes)
    cases = {name: writer.outcome(name, design, planned.get(name)) for name, design in designs.items()}
    writer.add_answer(cases[list(designs)[-1]], list(designs.values())[-1])
    if "two-stage" in approaches and cases["two-stage"].status != "infeasible":
        writer.add_worth(cases["two-stage"], designs, alone)
    return Outcome(cases=cases) if len(cases) > 1 else cases.popitem()[1]


def _broken_limits(study: StorageSizingStudy, problem: Sizing, design: Floats) -> str:
    indices, limits = parallel_indices(problem.system(design)), study.objectives
    found = (("max_saifi", "saifi", limits.max_saifi), ("max_saidi_h", "saidi", limits.max_saidi_h))
    return " and ".join(
        f"objectives.{key} ({indices[name]:.3g} against {limit:g})"
        for key, name, limit in found
        if excess(indices.get(name, 0), limit)
    )


@dataclass(frozen=True)
class _Writer:
    study: StorageSizingStudy
    prepared: Prepared
    stages: TwoStage
    context: Context
    notes: list[str]

    @property
    def _template(self) -> Programme:
        return self.stages.programmes[0]

    @property
    def _years(self) -> float:
        return self._template.problem.horizon.years

    def outcome(self, name: str, design: Floats, planned: Alone | None) -> Outcome:
        """A size against all scenarios. The gap of any but the two-stage size is that of its schedules."""
        outcome, runs, prepared = Outcome(warnings=list(self.notes)), self.stages.runs[tuple(design)], self.prepared
        value, bound = self.stages.expected(design)
        bound = self.stages.bound if name == "two-stage" else bound
        outcome.report({"storage_power": design[0], "storage_energy": design[1]})
        if value == math.inf:
            scenario, run = next((n, run) for n, run in enumerate(runs) if run.x is not None)
            times = prepared.scenarios[0].timeline.times
            assert run.x is not None
            reasons = describe_breaches(
                self.stages.programmes[scenario], run.x, lambda step: str(times[step]).replace("T", " ")
            )
            message = f"in {prepared.names[scenario]}, {'; '.join(reasons)}"
            if name == "two-stage" or len(self.study.solver.approaches) == 1:
                outcome.infeasible(f"{message}. Raise the limits of the battery, or set economics.lost_load_per_mwh")
            else:
                outcome.warnings.append(f"this size has no cost, because {message}")
            return outcome
        accounts, gap = mean_accounts([run.accounts for run in runs], prepared.odds), relative_gap(value, bound)
        outcome.report({"gap": gap} | schedule_tables.cost_figures(accounts, self.study.economics, self._years, bound))
        if gap > self.study.solver.gap + 1e-6 and (name == "two-stage" or len(self.study.solver.approaches) == 1):
            outcome.stop_short(f"the gap is {gap:.2%}, above solver.gap")
        if planned and planned.run.value < math.inf:
            outcome.report(
                {
                    "planned_cost": Estimate(planned.run.value, None, planned.bound, planned.run.value).scaled(
                        self._years
                    )
                }
            )
        self._add_reliability(outcome, design)
        outcome.tables["costs"] = schedule_tables.cost_table(accounts)
        outcome.tables["scenarios"] = {
            "scenario": prepared.names,
            "probability": prepared.odds,
            "total_cost": [run.value * self._years for run in runs],
            "unserved_mwh_per_year": [run.accounts.amounts["unserved_energy"] for run in runs],
        }
        return outcome

    def _add_reliability(self, outcome: Outcome, design: Floats) -> None:
        problem = replace(self._template.problem, existing=self.study.system)
        system, before = problem.system(design), parallel_indices(problem.existing)
        indices = parallel_indices(system)
        outcome.report(
            indices | ({"unavailability_ratio": indices["asui"] / before["asui"]} if before.get("asui") else {})
        )
        outcome.report(before, "without-storage")
        if self.study.solver.years:
            from planner.reliability.monte_carlo import Sampling, simulate

            scenarios, sampling = (
                Mixture(self.prepared.scenarios, self.prepared.odds),
                Sampling(years=self.study.solver.years, variance_reduction=False),
            )
            for scope, simulated in (("system", system), ("without-storage", problem.existing)):
                found = simulate(simulated, scenarios, sampling, self.study.seed, self.context).indices
                outcome.report({name: found[name] for name in ("lole", "eens")}, scope)

    def add_answer(self, outcome: Outcome, design: Floats) -> None:
        """The schedules of the last approach, and every size that was tried."""
        system, times = self._template.problem.system(design), time_column(self.prepared.scenarios[0].timeline.times)
        for title, table in (
            ("dispatch", schedule_tables.dispatch_table),
            ("unit_dispatch", schedule_tables.unit_table),
        ):
            runs = zip(self.prepared.names, self.stages.runs[tuple(design)], strict=True)
            parts: dict[str, Table] = {name: table(system, run.schedule, times) for name, run in runs if run.schedule}
            outcome.tables[title] = stacked("scenario", parts)
        outcome.tables["sizes_tried"] = from_rows(
            {"power_mw": power, "energy_mwh": energy, "relaxed_total_cost": cost * self._years}
            for (power, energy), cost in sorted(self.stages.relaxed.items())
        )

    def add_worth(self, outcome: Outcome, designs: dict[str, Floats], alone: list[Alone]) -> None:
        stages, share = self.stages, self.study.solver.near_optimal_share
        value = stages.expected(designs["two-stage"])[0]

        def above(dearer: tuple[float, float], cheaper: tuple[float, float]) -> Estimate:
            difference = max(dearer[0] - cheaper[0], 0.0)
            return Estimate(
                difference,
                None,
                min(max(dearer[1] - cheaper[0], 0.0), difference),
                max(dearer[0] - cheaper[1], difference),
            ).scaled(self._years)

        if len(alone) > 1:
            # Each scenario may also use the best schedule that any other size gave it.
            each = np.min(
                [[run.value for run in runs] for runs in (*stages.runs.values(), [one.run for one in alone])], axis=0
            )
            informed = float(np.dot(stages.odds, each)), float(np.dot(stages.odds, [one.bound for one in alone]))
            outcome.report({"value_of_perfect_information": above((value, stages.bound), informed)})
        if "averaged-inputs" in designs and stages.expected(designs["averaged-inputs"])[0] < math.inf:
            outcome.report(
                {
                    "value_of_stochastic_solution": above(
                        stages.expected(designs["averaged-inputs"]), (value, stages.bound)
                    )
                }
            )
        if share and stages.relaxed and len(ends := stages.extremes(share)) == 4:
            names = (f"{end}_near_optimal_{size}" for size in ("power", "energy") for end in ("least", "most"))
            outcome.report({name: design[i // 2] for i, (name, design) in enumerate(zip(names, ends, strict=True))})
