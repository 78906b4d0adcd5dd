"""NSGA-II (Deb et al. 2002), with limits handled by constrained domination."""

from typing import Annotated

import numpy as np
from deap import base, tools
from pydantic import Field

from planner.core.context import Context
from planner.core.model import Model, NonNegative, Whole
from planner.optimize.evolutionary.search import Archive, Individual, Plan, Problem, rng, seeded

_CROSSOVER = 0.9
_TRIES = 10


class Nsga2(Model):
    """The search."""

    population: Annotated[Whole, Field(ge=4, le=10_000)] = 200
    """Plans in each generation."""
    generations: Annotated[Whole, Field(ge=1, le=100_000)] = 100
    """The most to run."""
    stall_generations: Annotated[Whole, Field(ge=1)] = 100
    """Stop early when the best values of the objectives have hardly moved over this many."""
    tolerance: NonNegative = 1e-4
    """Their mean relative change in a generation that counts as hardly moving."""


def nsga2(problem: Problem, settings: Nsga2, seed: int, context: Context) -> Archive:
    archive, size = Archive(problem, context), settings.population
    toolbox = base.Toolbox()
    toolbox.register("mate", tools.cxUniform, indpb=0.5)
    toolbox.register(
        "mutate", tools.mutUniformInt, low=0, up=list(problem.upper), indpb=min(2 / len(problem.upper), 0.5)
    )
    best = []
    with seeded(seed):
        plans = list(dict.fromkeys(problem.repair(problem.random_genes()) for _ in range(_TRIES * size)))[:size]
        population: list[Individual] = []
        for generation in range(settings.generations + 1):
            population = _survivors(population + archive.evaluate(plans), size)
            archive.end_generation()
            context.progress("generations", generation, settings.generations)
            best.append(np.min([member.score.objectives for member in population], axis=0))
            if (
                len(best) > settings.stall_generations
                and _mean_change(best[-settings.stall_generations - 1 :]) < settings.tolerance
            ):
                break
            if not (plans := _offspring(population, size, toolbox, archive)):
                break
    return archive


def _mean_change(best: list[np.ndarray]) -> float:
    """The stopping rule of Mohamad et al. 2019, step 5."""
    sizes = np.maximum(np.abs(best[1:]), np.abs(best[:-1]))
    return float((np.abs(np.diff(best, axis=0)) / np.maximum(sizes, 1e-300)).mean())


def _survivors(members: list[Individual], size: int) -> list[Individual]:
    allowed = [member for member in members if not member.score.violation]
    others = sorted((member for member in members if member.score.violation), key=lambda member: member.score.rank)
    for member in others:
        member.fitness.crowding_dist = 0.0
    sorting = "log" if len(members[0].score.objectives) > 1 else "standard"
    kept: list[Individual] = tools.selNSGA2(allowed, size, nd=sorting) if allowed else []
    return (kept + others)[:size]


def _offspring(population: list[Individual], size: int, toolbox: base.Toolbox, archive: Archive) -> list[Plan]:
    """Children that were never evaluated; fewer than `size` where few are left to find."""
    # The tournament takes a multiple of four.
    entrants = population + rng.choices(population, k=-len(population) % 4)
    children: dict[Plan, None] = {}
    for _ in range(_TRIES * -(-size // len(entrants))):
        parents = tools.selTournamentDCD(entrants, len(entrants))
        for mother, father in zip(parents[::2], parents[1::2], strict=True):
            pair = list(mother), list(father)
            for genes in toolbox.mate(*pair) if rng.random() < _CROSSOVER else pair:
                plan = archive.problem.repair(toolbox.mutate(genes)[0])
                if plan not in archive.scores:
                    children[plan] = None
        if len(children) >= size:
            break
    return list(children)[:size]
