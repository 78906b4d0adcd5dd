"""Units as files spell them, and their conversion to the inner ones."""

import re
from typing import NamedTuple

from planner.core.arrays import Floats


class Unit(NamedTuple):
    name: str
    inner: str
    factor: float = 1.0
    offset: float = 0.0
    per_step: bool = False
    """An amount gathered over a step, which becomes a rate."""

    def to_inner(self, values: Floats, step_h: float) -> Floats:
        return values * (self.factor / step_h if self.per_step else self.factor) + self.offset


SPEED, POWER, IRRADIANCE, TEMPERATURE, SHARE, PRICE = "m/s", "MW", "W/m2", "degC", "1", "per MWh"

_SPELLINGS = {
    Unit("m/s", SPEED): "m/s ms mps ms-1 m/sec meterspersecond",
    Unit("km/h", SPEED, 1 / 3.6): "km/h kmh kph kmph km/hr",
    Unit("mph", SPEED, 0.44704): "mph mp/h mi/h",
    Unit("knots", SPEED, 1852 / 3600): "kn kt kts knot knots",
    Unit("W", POWER, 1e-6): "w watt watts",
    Unit("kW", POWER, 1e-3): "kw kilowatts",
    Unit("MW", POWER): "mw megawatts",
    Unit("GW", POWER, 1e3): "gw",
    Unit("Wh", POWER, 1e-6, per_step=True): "wh",
    Unit("kWh", POWER, 1e-3, per_step=True): "kwh",
    Unit("MWh", POWER, per_step=True): "mwh megawatthours",
    Unit("GWh", POWER, 1e3, per_step=True): "gwh",
    Unit("W/m2", IRRADIANCE): "w/m2 wm2 wm-2",
    Unit("kW/m2", IRRADIANCE, 1e3): "kw/m2 kwm2",
    Unit("Wh/m2", IRRADIANCE, per_step=True): "wh/m2 whm2",
    Unit("kWh/m2", IRRADIANCE, 1e3, per_step=True): "kwh/m2 kwhm2 kw-hr/m2",
    Unit("J/m2", IRRADIANCE, 1 / 3600, per_step=True): "j/m2 jm2 jm-2",
    Unit("kJ/m2", IRRADIANCE, 1 / 3.6, per_step=True): "kj/m2",
    Unit("MJ/m2", IRRADIANCE, 1e6 / 3600, per_step=True): "mj/m2 mj/hr mj/m2/hr",
    Unit("degC", TEMPERATURE): "c degc celsius degreesc",
    Unit("degF", TEMPERATURE, 5 / 9, -160 / 9): "f degf fahrenheit degreesf",
    Unit("K", TEMPERATURE, 1, -273.15): "k kelvin",
    Unit("pu", SHARE): "1 pu p.u. perunit share kw/kwp kw/kw mw/mw",
    Unit("%", SHARE, 0.01): "% percent pct",
    Unit("W/kWp", SHARE, 1e-3): "w/kwp w/kw",
    Unit("per MWh", PRICE): "/mwh permwh $/mwh usd/mwh eur/mwh €/mwh gbp/mwh £/mwh",
    Unit("per kWh", PRICE, 1e3): "/kwh perkwh $/kwh usd/kwh eur/kwh €/kwh gbp/kwh £/kwh",
}
_UNITS = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}


def find_unit(text: str) -> Unit | None:
    # `Â` and the replacement mark are what a wrong code page makes of `°` and `²`.
    spelling = re.sub(r"[\s_°º^*â\ufffd?]", "", text.lower().replace("²", "2"))
    return _UNITS.get(spelling) or (_UNITS["w/m2"] if spelling == "w/m" else None)


def unit_names(inner: tuple[str, ...]) -> str:
    return ", ".join(unit.name for unit in _SPELLINGS if unit.inner in inner)
