"""What a column's heading says of its quantity, unit and height."""

import re
import unicodedata
from dataclasses import dataclass

from planner.readers.series.units import IRRADIANCE, POWER, PRESSURE, PRICE, SHARE, SPEED, TEMPERATURE, Unit, find_unit

INNER_UNITS = {
    "wind_speed": (SPEED,),
    "wind_gust": (SPEED,),
    "wind_u": (SPEED,),
    "wind_v": (SPEED,),
    "ghi": (IRRADIANCE,),
    "dni": (IRRADIANCE,),
    "dhi": (IRRADIANCE,),
    "poa": (IRRADIANCE,),
    "temperature": (TEMPERATURE,),
    "dew_point": (TEMPERATURE,),
    "pressure": (PRESSURE,),
    "sea_level_pressure": (PRESSURE,),
    "load": (POWER,),
    "load_forecast": (POWER,),
    "output": (POWER, SHARE),
    "price": (PRICE,),
}
SUNLIGHT = ("ghi", "dni", "dhi", "poa")

_SLOPING = r"tilted|inclin(ed|é|ad[ao]|at[ao])|geneigt|modulebene|\btilt\b.*(irr|rad|w m)|(irr|rad).*\btilt\b"
# The first pattern that is found in the words of a heading names its quantity.
_QUANTITIES = (
    ("flag", r"\b(source|uncert\w*|flag|quality|is verified|int)\b"),
    ("coordinate", r"^(lat|latitude|lon|longitude|number|expver|unnamed \d+|index|id)$"),
    ("clear_sky", r"clear ?sky|clrsky|^etrn?\b|\btoa\b|terrestrial"),
    ("wind_direction", r"direction|\bw(ind)? ?dir\b|^wd ?\d*|richtung"),
    ("wind_gust", r"gust|^wpgt\b|^[if]+g10$"),
    ("wind_u", r"^u ?\d+ ?m?$|u component"),
    ("wind_v", r"^v ?\d+ ?m?$|v component"),
    ("dew_point", r"dew|^dwpt\b|^d2m$"),
    ("humidity", r"humid|^rh(um|\d+m)?\b|^qv\d"),
    ("other_pressure", r"vapou?r pres|pressure (change|tendency)"),
    ("sea_level_pressure", r"sea ?level pres|pressure (msl|at (mean )?sea)|^(msl|m?slp|qnh|qff|pmer)\b"),
    (
        "pressure",
        r"^pres(sure)?\b|\bpressure\b|^(ps|sp)$|\b(stn|station) press\b|luftdruck",
    ),
    ("pressure", r"^bp\b.*\b(mbar|mb|hpa|kpa)\b|\bbaro(met\w+)?\b"),
    ("price", r"price|tariff|\blmp\b|preis|prix"),
    ("load_forecast", r"(load|demand).*(forecast|ahead)|(forecast|ahead).*(load|demand)"),
    ("poa", r"^g i$|\b[ge]?poa\b|\bgti\b|plane of (the )?array|\b(in|array|module|collector) ?plane|" + _SLOPING),
    ("poa_part", r"^g[bdr] i$"),
    ("dni", r"\bdni\b|^gb n$|direct normal"),
    ("dhi", r"\bdhi\b|^gd h$|diffuse|sw diff"),
    (
        "ghi",
        r"\bghi\b|^g h$|global ?(horiz|rad|irr|strahl)|shortwave radiation|allsky sfc sw dwn|^ssrd$|^swgdn",
    ),
    ("other_temperature", r"(apparent|soil|cell|module|skin|wet ?bulb|sea surface) temp|^t2mwet|^skt$|wind ?chill"),
    ("temperature", r"\btemp(erat\w+)?(\b|\d)|dry ?bulb|^tdry\b|^tamb\b|^t ?2 ?m\b"),
    ("wind_speed", r"wind ?(speed|spd|geschw)|^wspd|^ws(\b|\d)|^speed\b|vitesse|velocidad"),
    ("load", r"\b(load|demand|consumption|last|verbrauch|consommation|demanda|carga)\b"),
    (
        "output",
        r"generation|\boutput\b|^electricity$|^p$|\bp?pv|capacity factor|^cf\b|production|interchange",
    ),
)
# These are taken only if no column has one of the names above.
_HINTS = (
    ("ghi", r"(radiaci[oó]n|radia[cç][aã]o|rayonnement|radiazione|irraggiamento) global|globale straling|\bglo\b"),
    ("output", r"\b(produced|generated|injection|returned|feed ?in|teruglever\w*|einspeisung)\b"),
    ("wind_speed", r"^spd ?\d+ ?m|windsnelheid|vindhastighet|velocit[àa]"),
    (
        "load",
        r"\b(usage|consumo|verbruik|forbrug|forbruk|förbrukning|kulutus|zapotrzebowanie|нагрузка|потребление)\b|需要|负荷|수요",
    ),
)
_SCALE = re.compile(
    r"(?:\b|_)(?:[x×*] ?1[0,.]*0|thousands?|millions?|tenths?|hundredths?|0\.0*1|000s)(?:\b|_)|[×*] ?10|'000|10\^"
    r"|\b(?:tsd|tausend|mio|mrd|mln|tys|тыс|млн|tusen|duizend|migliaia|milliers?|mil|miles de)\b"
    r"|\bin [^\W\d]+\. [kmg]?wh?\b",
    re.IGNORECASE,
)
_BY_UNIT = {SPEED: "wind_speed", POWER: "load", TEMPERATURE: "temperature", PRICE: "price"}


@dataclass
class Heading:
    """What is known of a column. None means that the file does not say."""

    name: str
    quantity: str | None = None
    unit: Unit | None = None
    height_m: float | None = None
    ending: bool = False
    """Its values belong to the step before their stamp, whatever those of other columns do."""
    rated_mw: float | None = None
    """For a plant's output: the capacity that gave it."""
    missing_from: float | None = None
    """Values from this up mark missing data."""
    is_hinted: bool = False
    """Its quantity rests on a weaker sign than the usual names."""
    has_guessed_unit: bool = False
    has_percent_signs: bool = False
    """In its cells."""
    stray_word: str = ""
    """The first cell that was taken for a missing value, and is no usual sign of one."""


def words(heading: str) -> str:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", heading)
    return re.sub(r"[\W_]+", " ", spaced.lower()).strip()


def quantity_of_unit(unit: Unit | None) -> str | None:
    return _BY_UNIT.get(unit.inner) if unit else None


def unit_in(heading: str) -> Unit | None:
    """None if it also has a multiplier that does not clearly belong to the unit."""
    heading = unicodedata.normalize("NFKC", heading)
    bracketed = re.findall(r"[(\[{]\s*(?:in )?([^()\[\]{}]+)[)\]}]", heading)
    parts = re.split(r"[\s_]+|,(?!\d)", re.sub(r"[()\[\]{}]", " ", heading).strip())
    if _SCALE.search(heading):
        endings = [" ".join(parts[start:]) for start in range(len(parts))]
        scaled = (unit for unit in map(find_unit, (*bracketed, *endings)) if unit and unit.name[0].isdigit())
        return next(scaled, None)
    bracketed += [text.partition(";")[0] for text in bracketed if ";" in text]
    # The unit may stand before the letter of a phase, or end a name that is written in one word.
    heading = re.sub(r"(?<=[a-z])(?=(?:[Kk]|M)[Ww]h?$)", " ", re.sub(r"(?<=[Ww]h) \((?:[ABC]|L[123])\)$", "", heading))
    parts = re.split(r"[\s_,]+", heading.strip())
    endings = ["".join(parts[-n:]) for n in (2, 1) if len(parts) > n or len(parts[-1]) > 1]
    # A bare number before a unit may be a plant's size, as in `PV 100 kW`.
    found = (find_unit(text) for text in (*bracketed, *endings) if not text[:1].isdigit())
    return next((unit for unit in found if unit), None)


def read_heading(name: str, unit_cell: str = "") -> Heading:
    text, stated = words(name), find_unit(unit_cell) or unit_in(unit_cell)
    unit = stated or unit_in(name)
    quantity = next((quantity for quantity, pattern in _QUANTITIES if re.search(pattern, text)), None)
    if unit and not stated and unit.inner == PRESSURE and "pressure" not in (quantity or ""):
        unit = None  # PA and MB are also places
    if not stated and quantity == "load" and re.search(r"\b1[,.]?0[0,.]* ?[kM]W", name, re.IGNORECASE):
        unit = unit if _SCALE.search(name) else None  # it may be a multiplier or the size of a plant
    hinted = next((quantity for quantity, pattern in _HINTS if re.search(pattern, text)), None)
    if quantity is None:
        if re.search(r"\b(wind|solar|hydro)\b", text) and unit and unit.inner in (POWER, SHARE):
            quantity = "output"
        elif re.match(r"wind\b", text):
            quantity = "wind_speed"
        elif re.search(r"irradia|insolation|solar radiation", text):
            quantity = "irradiance"
        elif hinted != "output":
            quantity = quantity_of_unit(unit)
    if unit and quantity in INNER_UNITS and unit.inner not in INNER_UNITS[quantity]:
        quantity = "output" if quantity == "wind_speed" and unit.inner in (POWER, SHARE) else None
    heading = Heading(name, quantity, unit)
    if hinted and quantity is None and (unit is None or unit.inner in INNER_UNITS[hinted]):
        heading.quantity, heading.is_hinted, quantity = hinted, True, hinted
    if quantity and quantity.startswith(("wind", "temperature", "pressure")):
        height = re.search(r"(\d+(?:\.\d+)?)[ _]?m(?:eters?|etres?)?(?![a-z/])|^[uv](\d+)$", name.lower())
        heading.height_m = float(height[1] or height[2]) if height else None
        if feet := re.search(r"(\d+(?:\.\d+)?)[ _]?f(?:ee)?t(?![a-z/])", name.lower()):
            heading.height_m = heading.height_m or float(round(0.3048 * float(feet[1])))
    return heading
