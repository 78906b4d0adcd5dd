"""A few weighted hours or days that stand for the whole series."""

from dataclasses import dataclass

import numpy as np
from threadpoolctl import threadpool_limits

from planner.core.arrays import Floats, Ints
from planner.core.calendar import Timeline
from planner.core.errors import InputError
from planner.core.seeds import stream_key

# Where the load-duration curve is cut into eight blocks (Jadidoleslam and Ghaseminezhad 2022, Table 4).
_BLOCK_EDGES = np.array([0, 400, 1400, 2500, 4000, 5500, 7000, 8000, 8760]) / 8760


def _k_means(points: Floats, count: int, seed: int) -> Ints:
    from sklearn.cluster import KMeans

    count = min(count, len(np.unique(points, axis=0)))
    if count == 1:
        return np.zeros(len(points), np.int64)
    model = KMeans(count, n_init=4, random_state=stream_key(seed, "k-means") % 2**32)
    with threadpool_limits(1):  # several threads would add in any order
        return np.asarray(model.fit_predict(points), np.int64)


@dataclass(frozen=True, eq=False)
class Hours:
    """Groups of steps with like load and wind."""

    group: Ints
    """Of each step."""
    block: Ints
    """Of each group, from the peak down."""

    @property
    def sizes(self) -> Ints:
        return np.bincount(self.group)

    def means(self, values: Floats) -> Floats:
        """By row and group."""
        sums = np.array([np.bincount(self.group, row) for row in np.atleast_2d(values)])
        return np.asarray(sums.reshape(-1, len(self.sizes)) / self.sizes)


def load_blocks(load_mw: Floats, wind_m_s: Floats, blocks: int, clusters: int, peak_steps: int, seed: int) -> Hours:
    """Cut the load-duration curve into blocks and cluster the wind in each (that paper's Eqs. 1 to 4).

    The `peak_steps` highest loads stay as they are, since a mean hides the hours that hold most risk.
    """
    order = np.argsort(-load_mw, kind="stable")
    peak, rest = order[:peak_steps], order[peak_steps:]
    group, block = np.empty(len(load_mw), np.int64), [0] * len(peak)
    group[peak] = np.arange(len(peak))
    edges = np.interp(np.linspace(0, 8, blocks + 1), np.arange(9), _BLOCK_EDGES)
    for number, steps in enumerate(np.split(rest, np.round(edges[1:-1] * len(rest)).astype(int)), start=1):
        if len(steps):
            labels = np.unique(_k_means(wind_m_s[:, steps].T, clusters, seed), return_inverse=True)[1]
            group[steps] = len(block) + labels
            block += [number] * (labels.max() + 1)
    return Hours(group, np.array(block))


@dataclass(frozen=True, eq=False)
class Days:
    """Representative days, each the mean of some real ones."""

    members: list[Ints]
    represented: list[Ints]
    """The days of the series that each stands for."""
    steps_per_day: int

    @property
    def weights(self) -> Floats:
        return np.array([len(days) for days in self.represented], float)

    @property
    def step_for(self) -> Ints:
        """For each step of the series: the one of these days that stands for it."""
        owner = np.zeros(int(self.weights.sum()), np.int64)
        for number, days in enumerate(self.represented):
            owner[days] = number
        return (owner[:, None] * self.steps_per_day + np.arange(self.steps_per_day)).ravel()

    def sums(self, values: Floats) -> Floats:
        """By step of the representative days: the sum of a series over the days that each stands for."""
        days = values.reshape(-1, self.steps_per_day)
        return np.concatenate([days[represented].sum(axis=0) for represented in self.represented])

    def of(self, values: Floats) -> Floats:
        """A series, or rows of them, over the representative days one after another."""
        days = values.reshape(*values.shape[:-1], values.shape[-1] // self.steps_per_day, self.steps_per_day)
        return np.concatenate([days[..., members, :].mean(axis=-2) for members in self.members], axis=-1)


def representative_days(
    timeline: Timeline, load_mw: Floats, output: Floats, clusters: int | None, keep_extremes: bool, seed: int
) -> Days:
    """The mean day of each month (Rakhshani et al. 2020) or, given `clusters`, the most typical real days.

    A load of several years has a mean day for each month of each year. The extremes are the day of the peak load and
    the day with the least wind and sun for its load.
    """
    per_day = 1440 // timeline.step_minutes
    if len(timeline) % per_day or 1440 % timeline.step_minutes or timeline.hour[0]:
        raise InputError("representative days need a load of whole days, from midnight")
    load = (load_mw / (load_mw.max() or 1)).reshape(-1, per_day)
    supply = (output.mean(axis=0) if len(output) else np.zeros(len(timeline))).reshape(-1, per_day)
    strain = load.mean(axis=1) / (load.mean() or 1) - supply.mean(axis=1) / (supply.mean() or 1)
    extremes = sorted({int(load.max(axis=1).argmax()), int(strain.argmax())}) if keep_extremes else []
    rest = np.setdiff1d(np.arange(len(load)), extremes)
    members = [np.array([day]) for day in extremes]
    represented = list(members)
    shapes = output.reshape(len(output), len(load), per_day) / np.sqrt(max(len(output), 1))
    points = np.hstack([load, *shapes])[rest]
    year = np.tile(timeline.elapsed_years[:-1].astype(np.int64), timeline.laps)
    months = (12 * year + timeline.month)[::per_day]
    labels = months[rest] if clusters is None or not len(rest) else _k_means(points, clusters, seed)
    for label in np.unique(labels):
        days, own = rest[labels == label], points[labels == label]
        # A real day keeps the calms and gusts that a mean smooths away.
        members.append(days if clusters is None else days[[np.linalg.norm(own - own.mean(axis=0), axis=1).argmin()]])
        represented.append(days)
    return Days(members, represented, per_day)
