"""The keys that the study acts on."""

from planner.core.usage import Usage
from planner.reliability.feeders.usage import local_sources
from planner.scenarios.usage import WeatherUsage, take_load_shape
from planner.studies.common.feeder_assessment import take_assessment
from planner.studies.distribution.method import Prepared
from planner.studies.distribution.options import DistributionStudy


def uses(study: DistributionStudy, prepared: Prepared, usage: Usage) -> None:
    system = study.system
    take_assessment(usage, system, study.solver)
    usage.take(study.economics, "lost_load_per_mwh", when=not prepared.feeders.damage.unpriced)
    if local_sources(system):
        take_load_shape(usage, system.load)
    for store in system.storage:
        usage.take(store, "initial_soc", when=store.node is not None)
    weather = WeatherUsage(usage, study.weather)
    for plant in system.wind_and_pv:
        if plant.node is not None:
            weather.plant(plant)
    weather.model(study.weather.for_sizing().model)
