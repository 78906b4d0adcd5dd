"""The keys that act on the indices of a network."""

from planner.core.usage import Usage
from planner.system.network import Network
from planner.system.storage import Storage
from planner.system.system import Component, System
from planner.system.units import Unit
from planner.system.usage import take_outages, take_store


def take_network(usage: Usage, network: Network) -> None:
    usage.take(network, "supplies", "ties", "switching_h", "momentary_minutes", "without", "damage_load")
    types = {kind.name.lower(): kind for kind in network.types}
    for section in network.sections:
        usage.take(section, "start", "end", "from_device", "to_device", "feeder", "failures_per_year", "repair_h")
        gives_rate, gives_time = section.failures_per_year is None, section.repair_h is None
        usage.take(section, "type", when=gives_rate or gives_time)
        usage.take(section, "length_km", when=gives_rate)
        if kind := types.get((section.type or "").lower()):
            usage.take(kind, "failures_per_year", "failures_per_km_year", when=gives_rate)
            usage.take(kind, "repair_h", when=gives_time)
    for point in network.load_points:
        usage.take(point, "node", "customers", "average_mw", "sector")
        usage.take(point, "peak_mw", when=network.damage_load == "peak")
    sectors = {(point.sector or "").lower() for point in network.load_points}
    for damage in network.damage:
        usage.take(damage, "sector", "duration_h", "cost_per_mw", when=damage.sector.lower() in sectors)


def local_sources(system: System) -> list[Component]:
    """Those that stand in the network."""
    return [component for _, component in system.components() if component.node is not None]


def take_islands(usage: Usage, system: System, is_simulated: bool) -> None:
    """Without the output of plants. The analysis sees neither how long outages last nor how a store recharges."""
    for source in local_sources(system):
        usage.take(source, "node", "seamless")
        take_outages(usage, source, timed=is_simulated)
        if not isinstance(source, Storage):
            usage.take(source, "capacity_mw", "count")
        elif is_simulated:
            take_store(usage, source)
        else:
            usage.take(source, "power_mw", "charging_period_h", "energy_mwh", "min_soc", "discharge_efficiency")
            usage.take(source, "state_of_health")
            usage.take(source, "max_soc", when=source.charging_period_h or source.initial_soc >= source.max_soc)
        if isinstance(source, Unit):
            usage.take(source, "maintenance_weeks")
