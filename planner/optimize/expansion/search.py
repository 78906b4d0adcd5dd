"""Cutting planes on one sample: the cheapest plan within some limits, and a bound on what any plan costs.

Each trial is the plan nearest to the best so far that the cuts allow at a lower cost, as in the level method of
Lemaréchal, Nemirovskii and Nesterov (1995). That needs far fewer trials than leaping to the cheapest would.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from planner.optimize.expansion.assess import NOTHING, Assessment, Figure
from planner.optimize.expansion.cuts import SINGLE_COPIES, Cut
from planner.optimize.expansion.decisions import Design
from planner.optimize.expansion.master import Cuts, Master
from planner.optimize.expansion.problem import COSTS, LOST, RUNNING, Limits, Plan, Problem, is_risk
from planner.optimize.targets import excess

_TRIALS_FOR_A_DECISION, _FEWEST_TRIALS = 8, 80
_EXHAUSTIVE_TRIALS = 40
_ROUNDING = 1e-9
_DOUBT = 1.0
"""Standard errors by which the cuts of another sample are lowered."""
_SMALL_MISS = 0.25
_NEAR_ENOUGH = 0.02
"""Where nothing keeps the limits, the share by which the nearest plan may miss them more than it must."""
_LAST_SHARE = 0.1
"""Of a gap that cannot be closed, the share that is not worth more trials."""


class Search:
    def __init__(self, problem: Problem, assess: Callable[[int, Design], Assessment], start: Plan) -> None:
        self.problem, self._assess = problem, assess
        self.assessed: list[dict[Design, Assessment]] = [{} for _ in problem.periods]
        self.costs: dict[Plan, Figure] = {}
        """Of each plan that was tried."""
        self._hints: list[list[Cut]] = [[] for _ in problem.periods]
        self._most_trials = _FEWEST_TRIALS + _TRIALS_FOR_A_DECISION * len(problem.decisions) * len(problem.periods)
        self.look_at(start)

    def learn_from(self, other: "Search", plan: Plan) -> None:
        """Take over the guides of another sample, made to agree at this plan and then lowered a little."""
        for number, (own, theirs) in enumerate(zip(self.look_at(plan), other.look_at(plan), strict=True)):
            for cut in other.guides[number]:
                here, there = own.figures[cut.measure], theirs.figures[cut.measure]
                if not is_risk(cut.measure) and cut.measure != LOST:
                    self._hints[number].append(cut.plus(here.value - there.value - _DOUBT * there.error))
                elif there.value:
                    factor = here.value / there.value * math.exp(-_DOUBT * there.error / there.value)
                    self._hints[number].append(cut.times(factor, cut.measure))

    def look_at(self, plan: Plan) -> list[Assessment]:
        for number, design in enumerate(plan):
            if design not in self.assessed[number]:
                self.assessed[number][design] = self._assess(number, design)
        found = [own[design] for own, design in zip(self.assessed, plan, strict=True)]
        if plan not in self.costs:
            paid = [sum(one.figures.get(measure, NOTHING).by_group for measure in COSTS) for one in found]
            self.costs[plan] = Figure(self.problem.owning_cost(plan) + self.problem.weights @ np.array(paid))
        return found

    def cost(self, plan: Plan) -> Figure:
        self.look_at(plan)
        return self.costs[plan]

    def excess(self, plan: Plan, limits: Limits) -> float:
        """The largest share by which it misses a limit."""
        shares = [
            excess(found.figures[measure].value, most)
            for found, own in zip(self.look_at(plan), limits, strict=True)
            for measure, most in own.items()
        ]
        return max((share for share in shares if share > _ROUNDING), default=0.0)

    def best(self, limits: Limits) -> Plan:
        return min(self.costs, key=lambda plan: (self.excess(plan, limits), self.costs[plan].value))

    @property
    def guides(self) -> Cuts:
        periods = zip(self._hints, self.assessed, strict=True)
        return [hints + [cut for found in own.values() for cut in found.guides] for hints, own in periods]

    def descend(self, limits: Limits, tolerance: float, is_exhaustive: bool = True) -> Plan:
        """The cheapest plan that was found within the limits, or else the nearest to them."""
        self._descend(limits, tolerance, lambda: self.guides, self._most_trials)
        if is_exhaustive and self.problem.is_all_whole:  # the guides may have passed over a plan, which proofs cannot
            self._descend(limits, tolerance, lambda: self._proofs(limits), _EXHAUSTIVE_TRIALS)
        return self.best(limits)

    def _descend(self, limits: Limits, tolerance: float, cuts: Callable[[], Cuts], most_trials: int) -> None:
        for _ in range(most_trials):
            best, master = self.best(limits), Master(self.problem, cuts(), limits)
            if missed := self.excess(best, limits):
                trials = self._towards_the_limits(master, best, missed)
            else:
                trials = self._cheaper(master, best, tolerance)
            if (trial := next((plan for plan in trials if plan and plan not in self.costs), None)) is None:
                return
            self.look_at(trial)

    def _towards_the_limits(self, master: Master, best: Plan, missed: float) -> Iterator[Plan | None]:
        margin = master.widest_margin()
        if margin < 0 and missed <= -margin * (1 + _NEAR_ENOUGH):
            return
        if margin > 0 and missed < _SMALL_MISS:
            yield master.nearest(best, math.inf, min(margin / 2, max(missed / 4, 0.005)))
        # Cuts lie below the truth, so a plan that they just allow still misses, by about a share of the last miss.
        for kept in (min(margin / 2, missed), 0.0, margin) if margin >= 0 else (margin * (1 + _NEAR_ENOUGH / 4),):
            answer = master.cheapest(kept, 1e-3)
            yield answer and answer.plan

    def _cheaper(self, master: Master, best: Plan, tolerance: float) -> Iterator[Plan | None]:
        least, cost = master.cheapest(gap=tolerance / 10), self.costs[best].value
        if least is None or cost - least.bound <= tolerance * abs(cost):
            return
        if not any(period.is_random for period in self.problem.periods) and len(self.costs) % 2:
            yield least.plan  # without chance the measures have few pieces, and this ends on their very corner
        level = (cost + least.cost) / 2
        yield master.nearest(best, level, min(max(master.widest_margin(level), 0.0) / 2, 0.2))
        yield least.plan

    def bound(self, widened: Callable[[], tuple[Limits, float]], centre: Plan, insists: bool) -> float:
        """No plan within some limits on this sample costs less. Infinite if there is none.

        `widened` gives the limits and a bound that is enough, which both may rise as more designs are seen. Unless it
        `insists`, it stops on seeing that no bound can be enough.
        """
        for left in range(self._most_trials, -1, -1):
            limits, enough = widened()
            master = Master(self.problem, self._proofs(limits), limits)
            if (least := master.cheapest()) is None:
                return math.inf
            ceiling = min(self._proven_cost(plan, limits) for plan in self.costs)
            goal = enough if ceiling >= enough else ceiling - _LAST_SHARE * min(enough - ceiling, abs(ceiling))
            if least.bound >= goal or (goal < enough and not insists) or not left:
                break
            trials = (master.nearest(centre, goal, 0.0), least.plan)
            if (trial := next((plan for plan in trials if plan and plan not in self.costs), None)) is None:
                break
            self.look_at(trial)
        return least.bound if least else math.inf

    def _proofs(self, limits: Limits) -> Cuts:
        periods = enumerate(self.assessed)
        return [[cut for one in own for cut in self._proofs_at(number, one, limits)] for number, own in periods]

    def _proofs_at(self, number: int, design: Design, limits: Limits) -> list[Cut]:
        period, found = self.problem.periods[number], self.assessed[number][design]
        unbought = min(period.price_beyond_running, 0.0) * period.most_paid_eens(limits[number])
        cuts = [cut.plus(unbought) if cut.measure == RUNNING else cut for cut in found.proofs]
        if not self.problem.is_all_whole or max(design, default=0) >= SINGLE_COPIES - 1:
            return cuts
        # Among few whole units a design can be singled out, and be given the very figures of the rule.
        below = {measure: Cut(measure, 0.0, (np.zeros(1),) * len(design)) for measure in limits[number]}
        below |= {cut.measure: cut for cut in cuts}
        return [cut.lifted(design, found.figures[measure].value) for measure, cut in below.items()]

    def _proven_cost(self, plan: Plan, limits: Limits) -> float:
        """What the proofs through a plan say of it, which no bound can exceed."""
        paid = []
        for number, design in enumerate(plan):
            values = {cut.measure: cut.at(design) for cut in self._proofs_at(number, design, limits)}
            if any(excess(values.get(measure, 0.0), most) > _ROUNDING for measure, most in limits[number].items()):
                return math.inf
            paid.append(sum(values.get(measure, 0.0) for measure in COSTS))
        return self.problem.owning_cost(plan) + float(self.problem.weights @ paid)
