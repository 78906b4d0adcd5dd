"""Siting plans as genes for the population searches, with the paper's repair (its Eqs. 19 to 23)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.core.arrays import Ints
from planner.optimize.evolutionary.search import Plan, Score, rng
from planner.optimize.siting.problem import Siting

_WATTS = 1e6


@dataclass(frozen=True, eq=False)
class SitingGenes:
    """Each site has one or two lots. A lot is two genes: its type, and its capacity in common steps."""

    siting: Siting

    @cached_property
    def _lots(self) -> int:
        return min(self.siting.limits.max_types or 2, 2)

    @cached_property
    def _step_mw(self) -> float:
        return math.gcd(*(round(size * _WATTS) for size in self.siting.size_mw)) / _WATTS

    @cached_property
    def _sizes(self) -> list[int]:
        return [round(size / self._step_mw) for size in self.siting.size_mw]

    @cached_property
    def _ranges(self) -> list[tuple[int, int]]:
        limits = self.siting.limits
        most = np.minimum(limits.most_mw, math.inf if limits.total_mw is None else limits.total_mw)
        if limits.budget is not None:
            most = np.minimum(most, limits.budget / max((self.siting.capital / self.siting.size_mw).min(), 1e-3))
        steps = zip(limits.least_mw / self._step_mw, most / self._step_mw, strict=True)
        return [(math.ceil(low - 1e-6), math.floor(high + 1e-6)) for low, high in steps]

    @cached_property
    def upper(self) -> list[int]:
        return [top for _, most in self._ranges for _ in range(self._lots) for top in (len(self._sizes) - 1, most)]

    def random_genes(self) -> list[float]:
        return [
            rng.uniform(-0.5, top + 0.5) if i % 2 == 0 else rng.uniform(0, top / self._lots)
            for i, top in enumerate(self.upper)
        ]

    def repair(self, genes: Sequence[float]) -> Plan:
        clipped = [min(max(round(gene), 0), top) for gene, top in zip(genes, self.upper, strict=True)]
        types, steps = clipped[::2], clipped[1::2]
        sizes, lots = [self._sizes[k] for k in types], range(len(types))
        steps = [amount // size * size for amount, size in zip(steps, sizes, strict=True)]

        def adjust(lot: int, wanted: int) -> int:
            """Move a lot by whole turbines towards the wanted change, within its site's range."""
            site = lot // self._lots
            (least, most), held = self._ranges[site], sum(steps[site * self._lots : (site + 1) * self._lots])
            low, high = -(min(steps[lot], held - least) // sizes[lot]), (most - held) // sizes[lot]
            change = max(min(max(int(wanted / sizes[lot]), low), high) * sizes[lot], -steps[lot])
            steps[lot] += change
            return change

        order = rng.sample(lots, len(lots))
        for lot in order:
            adjust(lot, 0)
        limits = self.siting.limits
        if limits.total_mw is not None:
            # Sites take up the difference in random order; the smallest turbines take what truncation leaves.
            left = round(limits.total_mw / self._step_mw) - sum(steps)
            for lot in (*order, *sorted(order, key=sizes.__getitem__)):
                left -= adjust(lot, left)
        elif limits.budget is not None:
            prices = [self.siting.capital[k] / size for k, size in zip(types, sizes, strict=True)]
            for lot in order:
                if (over := float(np.dot(steps, prices)) - limits.budget) > 0 and prices[lot]:
                    adjust(lot, -math.ceil(over / prices[lot] / sizes[lot]) * sizes[lot])
        return tuple(gene for lot in zip(types, steps, strict=True) for gene in lot)

    def counts(self, plan: Plan) -> Ints:
        counts = np.zeros(self.siting.hubs.shape, np.int64)
        for lot, (k, steps) in enumerate(zip(plan[::2], plan[1::2], strict=True)):
            counts[lot // self._lots, k] += steps // self._sizes[k]
        return counts

    def score(self, plan: Plan) -> Score:
        counts = self.counts(plan)
        violation = float(self.siting.violation(counts))
        return Score((math.inf if violation else self.siting.objective(counts),), violation)
