"""What a column's heading says of its quantity, unit and height."""

import re
import unicodedata
from dataclasses import dataclass

from planner.readers.series.units import IRRADIANCE, POWER, PRICE, SHARE, SPEED, TEMPERATURE, Unit, find_unit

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
    "load": (POWER,),
    "load_forecast": (POWER,),
    "output": (POWER, SHARE),
    "price": (PRICE,),
}
SUNLIGHT = ("ghi", "dni", "dhi", "poa")

# The first pattern that is found in the words of a heading names its quantity.
_QUANTITIES = (
    ("flag", r"\b(source|uncert\w*|flag|quality|is verified|int)\b"),
    ("coordinate", r"^(lat|latitude|lon|longitude|number|expver|unnamed \d+|index|id)$"),
    ("clear_sky", r"clear ?sky|clrsky|^etrn?\b|\btoa\b|terrestrial"),
    ("wind_direction", r"direction|\bw ?dir\b|^wd ?\d*|richtung"),
    ("wind_gust", r"gust|^wpgt\b|^[if]+g10$"),
    ("wind_u", r"^u ?\d+ ?m?$|u component"),
    ("wind_v", r"^v ?\d+ ?m?$|v component"),
    ("dew_point", r"dew|^dwpt\b|^d2m$"),
    ("humidity", r"humid|^rh(um|\d+m)?\b|^qv\d"),
    ("pressure", r"^pres(sure)?\b|\bpressure\b|^(ps|sp|msl)$"),
    ("price", r"price|tariff|\blmp\b|preis|prix"),
    ("load_forecast", r"(load|demand).*(forecast|ahead)|(forecast|ahead).*(load|demand)"),
    ("poa", r"^g i$|\bpoa\b|tilted|\bgti\b"),
    ("poa_part", r"^g[bdr] i$"),
    ("dni", r"\bdni\b|^gb n$|direct normal"),
    ("dhi", r"\bdhi\b|^gd h$|diffuse|sw diff"),
    (
        "ghi",
        r"\bghi\b|^g h$|global ?(horiz|rad|irr|strahl)|shortwave radiation|allsky sfc sw dwn|^ssrd$|^swgdn",
    ),
    ("other_temperature", r"(apparent|soil|cell|module|skin|wet ?bulb|sea surface) temp|^t2mwet|^skt$"),
    ("temperature", r"\btemp(erat\w+)?(\b|\d)|dry ?bulb|^tdry\b|^tamb\b|^t ?2 ?m\b"),
    ("wind_speed", r"wind ?(speed|spd|geschw)|^wspd|^ws(\b|\d)|^speed\b|vitesse|velocidad"),
    ("load", r"\b(load|demand|consumption|last|verbrauch|consommation|demanda|carga)\b"),
    (
        "output",
        r"generation|\boutput\b|^electricity$|^p$|\bp?pv|capacity factor|^cf\b|production|interchange",
    ),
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


def words(heading: str) -> str:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", heading)
    return re.sub(r"[\W_]+", " ", spaced.lower()).strip()


def quantity_of_unit(unit: Unit | None) -> str | None:
    return _BY_UNIT.get(unit.inner) if unit else None


def _unit_in(heading: str) -> Unit | None:
    bracketed = re.findall(r"[(\[{]\s*(?:in )?([^()\[\]{}]+)[)\]}]", heading)
    parts = re.split(r"[\s_,]+", heading.strip())
    endings = ["".join(parts[-n:]) for n in (2, 1) if len(parts) > n or len(parts[-1]) > 1]
    found = (find_unit(text) for text in (*bracketed, *endings) if text != "1")
    return next((unit for unit in found if unit), None)


def read_heading(name: str, unit_cell: str = "") -> Heading:
    text = words(name)
    unit = find_unit(unit_cell) or _unit_in(unicodedata.normalize("NFKC", name))
    quantity = next((quantity for quantity, pattern in _QUANTITIES if re.search(pattern, text)), None)
    if quantity is None:
        if re.search(r"\b(wind|solar|hydro)\b", text) and unit and unit.inner in (POWER, SHARE):
            quantity = "output"
        elif re.match(r"wind\b", text):
            quantity = "wind_speed"
        elif re.search(r"irradia|insolation|solar radiation", text):
            quantity = "irradiance"
        else:
            quantity = quantity_of_unit(unit)
    if unit and quantity in INNER_UNITS and unit.inner not in INNER_UNITS[quantity]:
        quantity = "output" if quantity == "wind_speed" and unit.inner in (POWER, SHARE) else None
    heading = Heading(name, quantity, unit)
    if quantity and quantity.startswith(("wind", "temperature")):
        height = re.search(r"(\d+(?:\.\d+)?)[ _]?m(?:eters?|etres?)?(?![a-z/])|^[uv](\d+)$", name.lower())
        heading.height_m = float(height[1] or height[2]) if height else None
    return heading
