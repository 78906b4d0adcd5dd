"""Several stores as one, for bounds."""

from collections.abc import Sequence

from planner.system.storage import Storage


def pooled_store(stores: Sequence[Storage]) -> Storage:
    """One store that can do all that these can together. It does not leak, and has the outages of the first."""
    usable_mwh = sum(store.usable_share * store.energy_mwh for store in stores)
    first_mwh = sum((store.first_soc - store.min_soc) * store.capacity_mwh for store in stores)
    best = {
        "power_mw": sum(store.rated_mw for store in stores),
        "charge_power_mw": sum(store.charge_limit_mw for store in stores),
        "charging_period_h": None,
        "energy_mwh": usable_mwh,
        "min_soc": 0.0,
        "max_soc": 1.0,
        "backup_soc": 0.0,
        "state_of_health": 1.0,
        "initial_soc": first_mwh / usable_mwh,
        "charge_efficiency": max(store.charge_efficiency for store in stores),
        "discharge_efficiency": max(store.discharge_efficiency for store in stores),
        "self_discharge_per_h": 0.0,
    }
    return stores[0].model_copy(update=best)
