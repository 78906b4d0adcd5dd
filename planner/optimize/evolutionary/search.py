"""What every search shares: the problem it is given, and the archive of all that it has evaluated."""

import random
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from deap import base

from planner.execution.context import Context
from planner.execution.seeds import stream_key

Plan = tuple[int, ...]


class Score(NamedTuple):
    objectives: tuple[float, ...]
    """All to be minimised."""
    violation: float = 0.0
    """How far the plan is from meeting its limits; 0 if it does."""

    @property
    def rank(self) -> tuple[float, ...]:
        """For one objective: lower is better, and any plan within the limits beats any beyond them."""
        return self.violation, *self.objectives


class Problem(Protocol):
    @property
    def upper(self) -> Sequence[int]:
        """The largest value of each gene; the least is 0."""

    def random_genes(self) -> Sequence[float]:
        """Drawn from the `random` module."""

    def repair(self, genes: Sequence[float]) -> Plan:
        """The allowed plan that these genes stand for. Plans that are alike come out the same."""

    def score(self, plan: Plan) -> Score: ...


class Fitness(base.Fitness):  # type: ignore[misc]
    violation = 0.0

    def __init__(self, score: Score) -> None:
        self.weights = (-1.0,) * len(score.objectives)
        super().__init__(score.objectives)
        self.violation = score.violation

    def dominates(self, other: "Fitness", obj: slice = slice(None)) -> bool:
        if self.violation or other.violation:
            return self.violation < other.violation
        return bool(super().dominates(other, obj))


class Individual(list[Any]):
    """A plan as DEAP's operators take it."""

    def __init__(self, plan: Plan, score: Score) -> None:
        super().__init__(plan)
        self.plan, self.score, self.fitness = plan, score, Fitness(score)


@dataclass
class Archive:
    """No plan is evaluated twice."""

    problem: Problem
    context: Context
    scores: dict[Plan, Score] = field(default_factory=dict)
    """In the order of evaluation."""
    sizes: list[int] = field(default_factory=list)
    """The number of plans evaluated by the end of each generation."""

    def evaluate(self, plans: Sequence[Plan]) -> list[Individual]:
        fresh = [plan for plan in dict.fromkeys(plans) if plan not in self.scores]
        size = -(-len(fresh) // (4 * self.context.workers)) or 1
        batches = [fresh[first : first + size] for first in range(0, len(fresh), size)]
        for batch, scores in zip(batches, self.context.map(self._score_all, batches), strict=True):
            self.scores.update(zip(batch, scores, strict=True))
        return [Individual(plan, self.scores[plan]) for plan in plans]

    def _score_all(self, plans: list[Plan]) -> list[Score]:
        return [self.problem.score(plan) for plan in plans]

    def end_generation(self) -> None:
        self.sizes.append(len(self.scores))


@contextmanager
def seeded(seed: int, *names: str | int) -> Iterator[None]:
    """DEAP draws from the global `random`, so it is seeded here and put back afterwards."""
    earlier = random.getstate()
    random.seed(stream_key(seed, "search", *names))
    try:
        yield
    finally:
        random.setstate(earlier)
