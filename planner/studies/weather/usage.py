"""The keys that the study acts on."""

from planner.core.usage import Usage
from planner.scenarios.usage import WeatherUsage
from planner.studies.weather.method import Fitted
from planner.studies.weather.options import WeatherStudy


def uses(study: WeatherStudy, fitted: Fitted, usage: Usage) -> None:
    weather = WeatherUsage(usage, study.weather)
    for record in fitted.climate.record:
        for quantity in record.series:
            weather.read(record.site, quantity)
        if record.site.weibull or "wind_speed" in record.series:
            weather.plant(study.turbine, [record.site.name])
    weather.model(study.weather.model if fitted.resampler else "synthetic")
    usage.take(study.weather, "model")
    usage.take(study.solver, "years", "written_years")
