"""The cheapest design that is shown to survive an outage of the grid, beside the one that ignores outages."""

import json
import math
from dataclasses import replace

import numpy as np

from planner.core.context import Context
from planner.core.estimate import Estimate
from planner.core.seeds import stream_key
from planner.operation.schedule import Schedule
from planner.optimize.design import joint_sizes
from planner.optimize.milp.dispatch import schedule_of
from planner.optimize.milp.limits import Deadline, Stopped
from planner.optimize.problem import Sizing
from planner.optimize.resilient.backup import Scheduled
from planner.optimize.resilient.search import Search
from planner.reliability.survival.assessment import Survival, assess_survival
from planner.reliability.survival.options import Resilience
from planner.results.outcome import Outcome
from planner.studies.common.survival import report_survival
from planner.studies.common.year import Year
from planner.studies.hybrid_sizing.inputs import Prepared
from planner.studies.hybrid_sizing.least_cost import COMPARING_GAP, Planned, add_overviews, least_cost, report_design
from planner.studies.hybrid_sizing.options import HybridSizingStudy
from planner.studies.hybrid_sizing.sizes import size_figures
from planner.study_files.system_file import system_file

_MOST_TOP_UPS = 4
_VERDICT_SAMPLES = 4
"""Times those of the search."""
_VAST = 1e4


def resilient_design(study: HybridSizingStudy, prepared: Prepared, deadline: Deadline, context: Context) -> Planned:
    target, problem, economics = study.objectives.resilience, prepared.problem, study.economics
    assert target
    cheapest = least_cost(study, prepared, deadline.share(0.3, 0.5), context)
    if cheapest.year is None or cheapest.sizes is None:
        return cheapest
    seed = stream_key(study.seed, "search")
    design, year = Scheduled(problem, cheapest.sizes, cheapest.year.schedule), cheapest.year
    try:
        if design.lacking(target, seed):
            search = Search(problem, cheapest.sizes, target, seed, deadline.share(0.6, 0.75))
            design, year = _dispatched(search.design(search.best(context)), target, seed, deadline)
    except Stopped as stopped:
        cheapest.outcome.stop_short(f"this is the design that ignores outages, since {stopped}")
        return cheapest

    # A bound from representative days is none for the whole series.
    least = cheapest.outcome.figures["system", "annual_cost"].lower if study.solver.time == "full" else None
    outcome = Outcome(warnings=[*prepared.notes, *year.unmet], files=cheapest.outcome.files)
    report_design(outcome, study, design.problem, design.sizes, year, -math.inf if least is None else least)
    add_overviews(outcome, study, year)
    survival = _verdict(year, target, study.seed)
    report_survival(outcome, survival, year.schedule.horizon)
    _report_target(outcome, target, survival, design)
    cost, usual_cost = (one.accounts(economics).total for one in (year, cheapest.year))
    most = cost - (usual_cost if least is None else min(least, usual_cost))
    outcome.report({"resilience_premium": Estimate.bounded(cost - usual_cost, cost - usual_cost, most)})
    usual = {
        "annual_cost": Estimate(usual_cost),
        "survival_probability": _verdict(cheapest.year, target, study.seed).probability(),
    }
    outcome.report(size_figures(problem, cheapest.sizes) | usual, "least-cost")
    if survival.bound(target.confidence) < target.probability:
        _explain_miss(outcome, survival, target, _is_ruled_out(problem, year.schedule, target, study.seed))
        if any(store.is_present for store in problem.existing.storage):
            outcome.warnings.append("the search sets no backup_soc for the stores that exist; give them one yourself")
    elif cheapest.outcome.status == "limit":
        outcome.stop_short(f"for the design that ignores outages, {cheapest.outcome.message}")
    outcome.files["system.yaml"] = system_file(year.system, "The design" + _converter_to_add(outcome, year))
    return Planned(outcome, design.sizes, year)


def _converter_to_add(outcome: Outcome, year: Year) -> str:
    if not (bus := year.schedule.horizon.bus):
        return ""
    line = f"converter: {json.dumps(bus.model_dump(exclude_defaults=True))}"
    outcome.warnings.append(
        f"system.yaml cannot hold the converter; to run it as a microgrid, add to the study: {line}"
    )
    return f", without its converter. A microgrid study of it needs this line:\n# {line}"


def _dispatched(design: Scheduled, target: Resilience, seed: int, deadline: Deadline) -> tuple[Scheduled, Year]:
    """The search only estimates the schedule of a design, so the true one may need a little more backup."""
    for top_ups in range(_MOST_TOP_UPS + 1):
        year = Year(*schedule_of(design.problem, design.sizes, COMPARING_GAP, deadline))
        design = replace(design, schedule=year.schedule)
        more_mwh, lacking = design.least_backup_mwh(target, seed)
        if lacking or not more_mwh or top_ups == _MOST_TOP_UPS:
            break
        design = design.with_backup(more_mwh * 2**top_ups)
    return design, year


def _verdict(year: Year, target: Resilience, seed: int) -> Survival:
    more = target.model_copy(update={"samples": _VERDICT_SAMPLES * max(target.samples, len(year.schedule.horizon))})
    return assess_survival(year.system, year.schedule, more, stream_key(seed, "verdict"))


def _report_target(outcome: Outcome, target: Resilience, survival: Survival, design: Scheduled) -> None:
    bound = survival.bound(target.confidence)
    outcome.report({"survival_bound": bound, "survival_target": target.probability, "confidence": target.confidence})
    outcome.report({"target_met": bound >= target.probability})
    if (battery := design.problem.candidates.battery) and design.sizes[-1]:
        outcome.report({"backup_soc": battery.backup_soc})


def _explain_miss(outcome: Outcome, survival: Survival, target: Resilience, is_ruled_out: bool) -> None:
    found, bound = survival.probability(), survival.bound(target.confidence)
    told = f"a probability of {found.value:.4g}, at least {bound:.4g}, against {target.probability:g}"
    if is_ruled_out:
        outcome.infeasible(f"nothing allowed meets objectives.resilience. The nearest design has {told}")
    elif (found.upper or found.value) < target.probability:
        outcome.stop_short(f"it is not ruled out, but the search found no design that survives. The nearest has {told}")
    else:
        outcome.stop_short(f"fresh samples show only {told}; raise objectives.resilience.samples")


def _is_ruled_out(problem: Sizing, like: Schedule, target: Resilience, seed: int) -> bool:
    """Whether the largest design fails too, with its stores always full and units that waste no fuel."""
    most = np.array([size.most for size in joint_sizes(problem.candidates, problem.sizes)])
    diesel = problem.candidates.diesel
    if diesel and diesel.capacity_mw and most[problem.place_of(diesel.name)] > 100:
        return False
    vast = _VAST * max(float(problem.horizon.load_mw.max()), 1.0)
    sizes = np.where(np.isinf(most), [_VAST if size.whole else vast for size in problem.sizes], most)
    system = problem.system(sizes)
    thrifty = tuple(unit.model_copy(update={"no_load_l_per_mw_h": 0.0, "min_load": 0.0}) for unit in system.units)
    system = system.model_copy(update={"units": thrifty})
    full_mwh = np.outer([store.max_soc * store.capacity_mwh for store in system.storage], np.ones(len(like.horizon)))
    schedule = replace(like, horizon=problem.horizon_of(sizes), energy_mwh=full_mwh)
    schedule = replace(schedule, charge_mw=0 * full_mwh, discharge_mw=0 * full_mwh)
    found = assess_survival(system, schedule, target, stream_key(seed, "largest")).probability()
    return (found.upper or found.value) < target.probability
