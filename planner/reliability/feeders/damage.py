"""What an interruption costs each sector."""

from dataclasses import dataclass

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.core.errors import InputError, suggest
from planner.system.network import Network

# Dollars of 1987 for each kW (Billinton et al. 1989, Table XV). The rows for large users, farms and offices
# were not checked against the print; weighted by the sectors' shares, all seven give its composite function.
_DURATIONS_H = (1 / 60, 1 / 3, 1, 4, 8)
_RBTS = {
    ("large user",): (1.005, 1.508, 2.225, 3.968, 8.240),
    ("industrial", "small user"): (1.625, 3.868, 9.085, 25.163, 55.808),
    ("commercial",): (0.381, 2.969, 8.552, 31.317, 83.008),
    ("agricultural", "farm"): (0.060, 0.343, 0.649, 2.064, 4.120),
    ("residential",): (0.001, 0.093, 0.482, 4.914, 15.690),
    ("government/institution", "government", "institution"): (0.044, 0.369, 1.492, 6.558, 26.040),
    ("office",): (4.778, 9.878, 21.065, 68.830, 119.160),
}


@dataclass(frozen=True, eq=False)
class Damage:
    curves: list[Floats]
    """By sector: durations, and costs per MW. Each begins at zero."""
    sector: Ints
    """Of each load point."""
    load_mw: Floats
    unpriced: str = ""
    """Why there is no ECOST, if there is none."""

    def per_mw(self, hours: Floats) -> Floats:
        """With a last axis by sector. Linear between the points, and on with the last slope."""
        columns = []
        for durations, costs in self.curves:
            slope = (costs[-1] - costs[-2]) / (durations[-1] - durations[-2])
            columns.append(np.interp(hours, durations, costs) + slope * np.maximum(hours - durations[-1], 0))
        return np.stack(columns, axis=-1)

    def of_points(self, points: Ints, hours: Floats) -> Floats:
        """The cost to each of these load points of being out for its hours."""
        own = np.take_along_axis(self.per_mw(hours), np.broadcast_to(self.sector[points], hours.shape)[..., None], -1)
        return np.asarray(own[..., 0] * self.load_mw[points])


def damage_of(network: Network) -> Damage:
    known = {
        name: dict(zip(_DURATIONS_H, np.multiply(costs, 1000), strict=True))
        for names, costs in _RBTS.items()
        for name in names
    }
    known = {} if network.damage else known
    for index, point in enumerate(network.damage):
        if point.duration_h in (curve := known.setdefault(point.sector.lower(), {})):
            raise InputError("comes twice for this sector", "damage", index, "duration_h")
        curve[point.duration_h] = point.cost_per_mw
    sectors = [(point.sector or "").lower() for point in network.load_points]
    load = np.array(
        [point.peak_mw if network.damage_load == "peak" else point.average_mw for point in network.load_points], float
    )
    for index, sector in enumerate(sectors):
        if sector not in known:
            fault = (
                f"there is no damage function for '{sector}'; {suggest(sector, known)}"
                if sector
                else "a load point has no sector"
            )
            if network.damage:
                raise InputError(fault, "load_points", index, "sector")
            return Damage(
                [np.array([[0.0, 1], [0, 0]])], np.zeros(len(load), np.int64), load, f"ecost is left out: {fault}"
            )
    names, which = np.unique(sectors, return_inverse=True)
    return Damage([np.array([(0.0, 0.0), *sorted(known[name].items())]).T for name in names], which, load)
