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
PRESSURE = "Pa"

_SPELLINGS = {
    Unit("m/s", SPEED): "m/s ms mps ms-1 m/sec meterspersecond metrespersecond meters/second metres/second м/с",
    Unit("km/h", SPEED, 1 / 3.6): "km/h kmh kph kmph km/hr kilometers/hour",
    Unit("mph", SPEED, 0.44704): "mph mp/h mi/h miles/hour milesperhour",
    Unit("knots", SPEED, 1852 / 3600): "kn kt kts knot knots",
    Unit("W", POWER, 1e-6): "w watt watts",
    Unit("kW", POWER, 1e-3): "kw kilowatts kwh/h квт 千瓦",
    Unit("MW", POWER): "mw megawatts mwh/h мвт mwmed 兆瓦",
    Unit("GW", POWER, 1e3): "gw",
    Unit("Wh", POWER, 1e-6, per_step=True): "wh",
    Unit("kWh", POWER, 1e-3, per_step=True): "kwh квтч",
    Unit("MWh", POWER, per_step=True): "mwh megawatthours мвтч",
    Unit("GWh", POWER, 1e3, per_step=True): "gwh",
    Unit("W/m2", IRRADIANCE): "w/m2 wm2 wm-2",
    Unit("kW/m2", IRRADIANCE, 1e3): "kw/m2 kwm2",
    Unit("Wh/m2", IRRADIANCE, per_step=True): "wh/m2 whm2",
    Unit("kWh/m2", IRRADIANCE, 1e3, per_step=True): "kwh/m2 kwhm2 kw-hr/m2",
    Unit("J/m2", IRRADIANCE, 1 / 3600, per_step=True): "j/m2 jm2 jm-2",
    Unit("kJ/m2", IRRADIANCE, 1 / 3.6, per_step=True): "kj/m2",
    Unit("MJ/m2", IRRADIANCE, 1e6 / 3600, per_step=True): "mj/m2 mj/hr mj/m2/hr",
    Unit("J/cm2", IRRADIANCE, 1e4 / 3600, per_step=True): "j/cm2 jcm-2",
    Unit("degC", TEMPERATURE): "c degc celsius degreesc degreescelsius",
    Unit("degF", TEMPERATURE, 5 / 9, -160 / 9): "f degf fahrenheit degreesf",
    Unit("K", TEMPERATURE, 1, -273.15): "k kelvin",
    Unit("Pa", PRESSURE): "pa",
    Unit("hPa", PRESSURE, 100): "hpa mb mbar millibar millibars",
    Unit("kPa", PRESSURE, 1e3): "kpa",
    Unit("atm", PRESSURE, 101_325): "atm",
    Unit("psi", PRESSURE, 6894.757): "psi psia",
    Unit("inHg", PRESSURE, 3386.389): "inhg",
    Unit("mmHg", PRESSURE, 133.3224): "mmhg",
    Unit("pu", SHARE): "1 pu p.u. perunit share kw/kwp kw/kw mw/mw",
    Unit("%", SHARE, 0.01): "% percent pct",
    Unit("W/kWp", SHARE, 1e-3): "w/kwp w/kw",
    Unit("per MWh", PRICE): "/mwh permwh $/mwh usd/mwh eur/mwh €/mwh gbp/mwh £/mwh",
    Unit("per kWh", PRICE, 1e3): "/kwh perkwh $/kwh usd/kwh eur/kwh €/kwh gbp/kwh £/kwh",
    Unit("cents per kWh", PRICE, 10): "c/kwh ct/kwh cent/kwh cents/kwh centsperkwh ¢/kwh p/kwh öre/kwh øre/kwh",
}
_UNITS = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}


_CURRENCY = re.compile(
    r"(?:[a-z]{0,2}[$€£¥₹₽₩]|円|元|zł|kr|aud|cad|nzd|chf|dkk|nok|sek|pln|czk|huf|brl|inr|zar|jpy|cny)(?=/[km]wh$)"
)
_FACTOR = r"10\^\d|0[.,]0*1|1(?:[ ,.']?0)+|1e[-+]?\d|'000s?|000s|tenths?|hundredths?|thousands?|millions?"
_FACTOR += r"|万|千|тыс\.?|tsd\.?|tausend"
_SCALE_FIRST = re.compile(rf"(?:in )?[x×*]? ?({_FACTOR})(?: of(?: a)?)? ?[x×*]? ?(\D.*)")
_SCALE_LAST = re.compile(rf"(.+?),? ?(?:[x×*]|in) ?({_FACTOR})")
_WORDS = {
    "tenth": 0.1,
    "hundredth": 0.01,
    "thousand": 1e3,
    "000": 1e3,
    "million": 1e6,
    "万": 1e4,
    "千": 1e3,
    "тыс": 1e3,
    "tsd": 1e3,
    "tausend": 1e3,
}


def find_unit(text: str) -> Unit | None:
    """A unit, or a multiple of one such as `0.1 m/s` or `x1000 kW`."""
    if plain := _plain_unit(text):
        return plain
    text = text.lower().strip()
    if found := _SCALE_FIRST.fullmatch(text):
        factor, unit = _factor(found[1]), _plain_unit(found[2])
    elif found := _SCALE_LAST.fullmatch(text):
        factor, unit = _factor(found[2]), _plain_unit(found[1])
        if factor in (10, 100):  # `m/s x 10` may be tens or tenths
            return None
    else:
        return None
    return unit and unit._replace(name=f"{factor:g} {unit.name}", factor=factor * unit.factor)


def _plain_unit(text: str) -> Unit | None:
    # `Â` and the replacement mark are what a wrong code page makes of `°` and `²`.
    spelling = _CURRENCY.sub("", re.sub(r"[\s_°º^*·â\ufffd?]", "", text.lower().replace("²", "2")))
    return _UNITS.get(spelling) or (_UNITS["w/m2"] if spelling == "w/m" else None)


def _factor(text: str) -> float:
    if word := _WORDS.get(text.strip("'.").removesuffix("s")):
        return word
    if text.startswith("0"):
        return float(text.replace(",", "."))
    return float(re.sub(r"[ ,.']", "", text).replace("10^", "1e"))


def unit_names(inner: tuple[str, ...]) -> str:
    return ", ".join(unit.name for unit in _SPELLINGS if unit.inner in inner)
