"""Searches for one objective: shuffled frog leaping, particle swarm and a genetic algorithm.

Each is a generator that yields whenever it has asked for a plan, so that all stop at the same budget.
"""

import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import Annotated, Literal, NamedTuple

from deap import base, tools
from pydantic import Field

from planner.core.context import Context
from planner.core.model import Model, Whole
from planner.optimize.evolutionary.search import Archive, Individual, Plan, Problem, Score, rng, seeded
from planner.optimize.milp.limits import NO_DEADLINE, Deadline

Heuristic = Literal["sfla", "pso", "ga"]
_LOCAL_ITERATIONS = 10
# Clerc and Kennedy's constriction constants.
_INERTIA, _PULL = 0.7298, 1.4962


class Population(Model):
    """Settings of the population searches."""

    population: Annotated[Whole, Field(ge=4, le=10_000)] = 60
    """Frogs, particles or individuals."""
    evaluations: Annotated[Whole, Field(ge=4, le=10**7)] = 5000
    """Plans that a search may ask for, those that it has seen before included."""
    memeplexes: Annotated[Whole, Field(ge=1)] = 6
    """`sfla`: the number of groups."""


class Found(NamedTuple):
    plan: Plan
    score: Score
    progress: list[tuple[int, Score]]
    """Each improvement, with the evaluations that had been spent."""
    is_cut_short: bool = False


def _rank(member: Individual) -> tuple[float, ...]:
    return member.score.rank


def _frog_leaping(toolbox: base.Toolbox, members: list[Individual], settings: Population) -> Iterator[Individual]:
    """Eusuff and Lansey 2003, as Jadidoleslam and Ghaseminezhad 2022 give it in Eqs. 17 and 18."""
    count = min(settings.memeplexes, len(members) // 2)
    while True:
        members.sort(key=_rank)
        leader, groups = members[0], [members[first::count] for first in range(count)]
        for group, _ in itertools.product(groups, range(_LOCAL_ITERATIONS)):
            worst = group.pop()
            for guide in (group[0], leader, None):
                if guide is None:
                    genes = toolbox.random_genes()
                else:
                    genes = [w + rng.random() * (g - w) for w, g in zip(worst, guide, strict=True)]
                yield (frog := toolbox.evaluate(genes))
                if _rank(frog) < _rank(worst):
                    break
            group.append(frog)
            group.sort(key=_rank)
            leader = min(leader, frog, key=_rank)
        members = [frog for group in groups for frog in group]


def _swarm(toolbox: base.Toolbox, members: list[Individual], settings: Population) -> Iterator[Individual]:
    places: list[Sequence[float]] = list(members)
    speeds, leader = [[0.0] * len(member) for member in members], min(members, key=_rank)
    for i in itertools.cycle(range(len(members))):
        speeds[i] = [
            _INERTIA * speed + _PULL * (rng.random() * (own - x) + rng.random() * (best - x))
            for speed, x, own, best in zip(speeds[i], places[i], members[i], leader, strict=True)
        ]
        yield (particle := toolbox.evaluate([x + speed for x, speed in zip(places[i], speeds[i], strict=True)]))
        places[i], members[i], leader = particle, min(members[i], particle, key=_rank), min(leader, particle, key=_rank)


def _genetic(toolbox: base.Toolbox, members: list[Individual], settings: Population) -> Iterator[Individual]:
    while True:
        children = []
        for _ in range(len(members) // 2):
            parents = (list(min(tools.selRandom(members, 2), key=_rank)) for _ in range(2))
            for genes in toolbox.mate(*parents):
                yield (child := toolbox.evaluate(toolbox.mutate(genes)[0]))
                children.append(child)
        distinct = {member.plan: member for member in members + children}
        members = (sorted(distinct.values(), key=_rank) + children)[: settings.population]


_SEARCHES: dict[Heuristic, Callable[[base.Toolbox, list[Individual], Population], Iterator[Individual]]] = {
    "sfla": _frog_leaping,
    "pso": _swarm,
    "ga": _genetic,
}


def search(
    problem: Problem, method: Heuristic, settings: Population, seed: int, deadline: Deadline = NO_DEADLINE
) -> Found:
    archive, upper = Archive(problem, Context()), list(problem.upper)
    toolbox = base.Toolbox()
    toolbox.register("random_genes", problem.random_genes)
    toolbox.register("evaluate", lambda genes: archive.evaluate([problem.repair(genes)])[0])
    toolbox.register("mate", tools.cxUniform, indpb=0.5)
    toolbox.register(
        "mutate", tools.mutGaussian, mu=0, sigma=[max(top / 5, 1) for top in upper], indpb=1.5 / len(upper)
    )
    with seeded(seed):
        members = [toolbox.evaluate(toolbox.random_genes()) for _ in range(settings.population)]
        asked = itertools.chain(list(members), _SEARCHES[method](toolbox, members, settings))
        best, progress = members[0], [(1, members[0].score)]
        for spent, member in enumerate(itertools.islice(asked, settings.evaluations), start=1):
            if _rank(member) < _rank(best):
                best = member
                progress.append((spent, member.score))
            if not deadline.left:
                return Found(best.plan, best.score, progress, is_cut_short=True)
    return Found(best.plan, best.score, progress)
