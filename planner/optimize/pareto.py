"""Fronts, their hypervolume, and the fuzzy choice of one point."""

import moocore
import numpy as np

from planner.core.arrays import Flags, Floats
from planner.optimize.evolutionary.search import Archive, Plan

_REFERENCE = 1.1


def on_front(objectives: Floats) -> Flags:
    """Which rows no other beats. Of equal rows, only the first counts."""
    if objectives.shape[1] == 1:
        return np.asarray(np.arange(len(objectives)) == objectives.argmin())
    return np.asarray(moocore.is_nondominated(objectives))


def front_of(archive: Archive) -> list[Plan]:
    """The best of all plans evaluated that meet the limits, in order of their objectives."""
    allowed = sorted((score.objectives, plan) for plan, score in archive.scores.items() if not score.violation)
    if not allowed:
        return []
    kept = on_front(np.array([objectives for objectives, _ in allowed]))
    return [plan for (_, plan), keep in zip(allowed, kept, strict=True) if keep]


def hypervolume(objectives: Floats, front: Floats) -> float:
    """With each objective scaled from 0 to 1 over the front, up to a reference point of 1.1."""
    low, span = front.min(axis=0), np.ptp(front, axis=0)
    scaled = (objectives - low) / np.where(span > 0, span, np.maximum(np.abs(low), 1.0))
    scaled = scaled[(scaled < _REFERENCE).all(axis=1)]
    if len(scaled) == 0 or scaled.shape[1] == 1:
        return float(_REFERENCE - scaled.min(initial=_REFERENCE))
    return float(moocore.hypervolume(scaled, ref=np.full(scaled.shape[1], _REFERENCE)))


def hypervolume_by_generation(archive: Archive) -> list[float]:
    objectives = np.array([score.objectives for score in archive.scores.values()])
    allowed = np.array([not score.violation for score in archive.scores.values()])
    front = objectives[allowed][on_front(objectives[allowed])]
    return [hypervolume(objectives[:size][allowed[:size]], front) for size in archive.sizes]


def memberships(objectives: Floats) -> Floats:
    """1 at the front's best value of each objective and 0 at its worst (Mohamad et al. 2019, Eq. 20)."""
    span = np.ptp(objectives, axis=0)
    return np.where(span > 0, (objectives.max(axis=0) - objectives) / np.where(span > 0, span, 1), 1.0)


def fuzzy_choice(objectives: Floats, preferences: Floats, power: float) -> int:
    """The row whose memberships are nearest to the preferences (that paper's Eq. 21)."""
    return int((np.abs(preferences - memberships(objectives)) ** power).sum(axis=1).argmin())
