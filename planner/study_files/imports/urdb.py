"""A rate from the Utility Rate Database becomes the keys of a tariff."""

import json
from pathlib import Path
from typing import Any

from planner.core import snapshot
from planner.core.errors import InputError
from planner.core.origins import Origin, folder_of, origin_of, placed
from planner.readers.text import decode, read_bytes
from planner.study_files.document import MAX_YAML_MB, Tree, read_document
from planner.study_files.merge import merge
from planner.system.tariff import Tariff

_BULK_NAMES = {
    "energyratestrux": "energyratestructure",
    "energyweekdaysched": "energyweekdayschedule",
    "energyweekendsched": "energyweekendschedule",
    "flatdemandstrux": "flatdemandstructure",
    "flatdemandunits": "flatdemandunit",
    "demandratestrux": "demandratestructure",
    "demandweekdaysched": "demandweekdayschedule",
    "demandweekendsched": "demandweekendschedule",
    "demandrateunits": "demandrateunit",
    "demandreactpwrcharge": "demandreactivepowercharge",
    "coincidentratestrux": "coincidentratestructure",
    "energykeyvals": "energyattrs",
    "demandkeyvals": "demandattrs",
    "fixedkeyvals": "fixedattrs",
}
"""The download of the whole database spells these fields otherwise than its API does."""

_DESCRIBING = """
    _id approved basicinformationcomments coincidentrateschedule coincidentrateunit coincidentrateunits
    coincidentsched country demandcomments demandhist demandmax demandmin description effectivedate eiaid enddate
    energycomments energyhist energymax energymin fixedchargeeaaddl is_default isdefault label latest_update name
    peakkwcapacityhistory peakkwcapacitymax peakkwcapacitymin peakkwhusagehistory peakkwhusagemax peakkwhusagemin
    phasewiring ratename revisions sector servicemax servicetype source sourceparent sourcereference startdate
    supercedes supersedes uri utility utilityname voltagecategory voltagemaximum voltageminimum
""".split()  # noqa: SIM905
"""They say whose rate it is, who may take it, or what a second meter costs."""
_MOST_DEPTH = 6


def inline_rate(node: Any) -> Any:
    """A tariff as a study gives it, with its file written out and its fields as `Tariff` spells them."""
    if isinstance(node, str | Path):
        node = {"base": node}
    if not isinstance(node, dict):
        return node
    own = _spelled(_unwrapped({key: value for key, value in node.items() if key != "base"}, "system.grid.tariff"))
    if node.get("base") is None:
        return own
    path = folder_of(node["base"]) / Path(str(node["base"]).replace("\\", "/")).expanduser()
    if not snapshot.is_file(path):
        raise InputError(f"{origin_of(node['base']) or 'study'}: system.grid.tariff: there is no file {path}")
    rate = {key: value for key, value in _spelled(_unwrapped(_read(path), str(path))).items() if value is not None}
    return merge(rate, {key: _patched(rate.get(key), value) for key, value in own.items()}, Tariff)


def _patched(given: Any, patch: Any) -> Any:
    """A path such as `flatdemandstructure.0.0.rate` changes one entry of the file's lists."""
    if not isinstance(patch, dict):
        return patch
    if isinstance(given, list) and all(str(key).isdigit() and int(key) < len(given) for key in patch):
        by_place = {int(key): value for key, value in patch.items()}
        return [_patched(item, by_place[place]) if place in by_place else item for place, item in enumerate(given)]
    return given | patch if isinstance(given, dict) else patch


def _read(path: Path) -> Any:
    if path.suffix.lower() in (".yaml", ".yml"):
        return read_document(path)
    try:
        found = json.loads(decode(read_bytes(path, MAX_YAML_MB), path).text, strict=False, object_pairs_hook=_distinct)
    except json.JSONDecodeError as error:
        cause = error.msg.removesuffix(" at").removesuffix(" starting")
        raise InputError(f"{path}:{error.lineno}: not valid JSON in column {error.colno}: {cause}") from None
    except (RecursionError, ValueError) as error:
        cause = str(error) if isinstance(error, InputError) else "holds no rate that can be read"
        raise InputError(f"{path}: {cause}") from None
    return _placed(found, Origin(path), _MOST_DEPTH)


def _distinct(pairs: list[tuple[str, Any]]) -> Tree:
    found: Tree = {}
    for key, value in pairs:
        if found.setdefault(key, value) not in [value]:  # NaN differs from itself
            raise InputError(f"{key}: is given twice, with different values")
    return found


def _placed(node: Any, origin: Origin, depth: int) -> Any:
    """With keys that know their file."""
    if isinstance(node, dict) and depth:
        return {placed(key, origin): _placed(value, origin, depth - 1) for key, value in node.items()}
    return [_placed(item, origin, depth - 1) for item in node] if isinstance(node, list) and depth else node


def _unwrapped(node: Any, where: str) -> Tree:
    """A reply of the API holds its rates in `items`."""
    if isinstance(node, dict) and "error" in node:
        raise InputError(f"{where}: holds an error of the database's API, and no rate")
    rates = node["items"] if isinstance(node, dict) and "items" in node else node
    if isinstance(rates, list):
        if len(rates) != 1:
            raise InputError(f"{where}: holds {len(rates)} rates; keep one, or download it alone by its label")
        rates = rates[0]
    if not isinstance(rates, dict):
        raise InputError(f"{where}: expected the fields of a rate, such as energyratestructure")
    return rates


def _spelled(rate: Tree) -> Tree:
    """Without the fields that are empty, or that describe the rate."""
    spelled: Tree = {}
    for written, value in rate.items():
        key = _BULK_NAMES.get(written.lower(), written.lower())
        if key in _DESCRIBING or value == "":
            continue
        if key.endswith("structure") and isinstance(value, list):
            value = [_tiers(period, key) for period in value]
        if spelled.setdefault(placed(key, origin_of(written)), value) not in [value]:
            raise InputError(f"{origin_of(written) or 'study'}: {written}: is given twice, with different values")
    return spelled


def _tiers(period: Any, structure: str) -> Any:
    if isinstance(period, dict) and len(period) == 1 and next(iter(period)).lower().endswith("tiers"):
        period = next(iter(period.values()))
    return [_tier(tier, structure) for tier in period] if isinstance(period, list) else period


def _tier(tier: Any, structure: str) -> Any:
    """Some tiers of demand repeat their unit, which the rate states for all."""
    if not isinstance(tier, dict):
        return tier
    own = {placed(key.lower(), origin_of(key)): value for key, value in tier.items() if value not in (None, "")}
    if structure != "energyratestructure" and str(own.get("unit")).lower() == "kw":
        del own["unit"]
    return own
