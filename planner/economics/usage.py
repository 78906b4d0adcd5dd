"""The keys that act on the cost of owning things."""

from planner.core.usage import Usage
from planner.economics.costs import Economics
from planner.system.plants import Lossy, WindType
from planner.system.prices import Priced
from planner.system.storage import StorageType


def take_rates_of_interest(usage: Usage, economics: Economics) -> None:
    usage.take(economics, "discount_rate", "nominal_rate", "inflation", "project_years")


def take_convention(usage: Usage, economics: Economics) -> None:
    """What turns an investment into a yearly cost."""
    usage.take(economics, "convention")
    usage.take(economics, "salvage", when=economics.convention == "cash-flow")
    if economics.convention != "once":
        take_rates_of_interest(usage, economics)


def take_ownership(usage: Usage, item: Priced, convention: str) -> None:
    has_life = any(getattr(item, key, None) for key in ("life_years", "life_running_h", "life_cycles"))
    usage.take(item, "capital_per_mw", "investment_credit", "om_per_mw_year")
    usage.take(item, "life_years", when=convention != "once")
    usage.take(item, "replacement_share", when=convention == "sinking-fund" or (convention == "cash-flow" and has_life))
    take_fade(usage, item, convention)
    if isinstance(item, StorageType):
        usage.take(item, "capital_per_mwh", "om_per_mwh_year")
    if isinstance(item, WindType):
        usage.take(item, "capital_each", "om_each_year")


def take_fade(usage: Usage, item: Priced, convention: str) -> None:
    if isinstance(item, StorageType | Lossy) and convention != "once":
        usage.take(item, "fade_per_year")
        usage.take(item, "life_years", when=item.fade_per_year)


def take_escalation(usage: Usage, economics: Economics, grid: object, units: object) -> None:
    """For a study that pays a grid, or runs units."""
    usage.take(economics, "electricity_escalation", when=grid and economics.convention != "once")
    usage.take(economics, "fuel_escalation", when=units and economics.convention != "once")
