"""Random parts of small sizing problems. PROOF_CASES=200 is the full trial."""

import os

import numpy as np

CASES = range(int(os.environ.get("PROOF_CASES", 4)))
GAP = 1e-4


class Dice:
    def __init__(self, *seed):
        self.rng = np.random.default_rng(seed)

    def pick(self, *options):
        return options[self.rng.integers(len(options))]

    def maybe(self, chance, **keys):
        return keys if self.rng.random() < chance else {}

    def series(self, steps, low, high):
        return self.rng.uniform(low, high, steps).round(2).clip(min=0 if high < 2 else None).tolist()

    def shares(self, steps):
        """Calm, steady, a single gust, a single lull, or anything."""
        one = np.arange(steps) == self.rng.integers(steps)
        anything = np.minimum(self.series(steps, -0.4, 1.2), 1)
        return (1.0 * self.pick(0 * one, one | ~one, one, ~one, anything, anything)).tolist()

    def store(self):
        return {
            "charge_efficiency": self.pick(1, 0.9, 0.6),
            "discharge_efficiency": self.pick(1, 0.9),
            "min_soc": self.pick(0, 0.2),
            "self_discharge_per_h": self.pick(0, 0.001, 0.1),
        }

    def battery(self):
        prices = {"om_per_mw_year": self.pick(1e3, 3e4, 1e6), "om_per_mwh_year": self.pick(1e3, 3e4, 3e5)}
        limits = self.maybe(0.2, max_mw=self.pick(0.1, 1)) | self.maybe(0.2, max_mwh=self.pick(0.5, 3))
        return self.store() | prices | limits | self.maybe(0.2, charging_period_h=2)

    def unit(self):
        keys = {"cost_per_mwh": self.pick(10, 100, 400), "co2_kg_per_mwh": 700}
        return keys | self.maybe(0.5, min_load=self.pick(0.1, 0.6)) | self.maybe(0.2, start_cost=self.pick(5, 500))

    def study(self, kind, steps):
        system = {"load": {"values_mw": self.pick([1.0] * steps, self.series(steps, 0.2, 1.2))}}
        system |= self.maybe(0.7, units=[{"name": "old", "capacity_mw": self.pick(0.5, 0.8, 1.3)} | self.unit()])
        system |= self.maybe(0.2, storage=[{"name": "pond", "power_mw": 0.3, "energy_mwh": 1} | self.store()])
        system |= self.maybe(0.15, operation={"reserve_mw": 0.2})
        grid = {"import_mw": self.pick(0, 0.3, 1), "export_mw": self.pick(0, 1, 20)}
        grid["price_per_mwh"] = self.series(steps, self.pick(-150, 20), 300)
        system |= self.maybe(0.4, grid=grid | {"export_price_per_mwh": self.pick(30, 1000)})
        economics = self.maybe(0.3, lost_load_per_mwh=self.pick(200, 1e4))
        solver = {"gap": GAP, "method": self.pick("decomposition", "decomposition", "single-model")}
        return {"study": kind, "system": system, "economics": economics, "solver": solver}
