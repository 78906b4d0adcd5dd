"""The keys of a weather study."""

from typing import Annotated, Literal

from pydantic import Field

from planner.core.model import Model, Whole
from planner.scenarios.sites import Weather
from planner.study_files.study import StudyConfig
from planner.system.plants import WindPlant


class WeatherSolver(Model):
    """How many years to make."""

    years: Annotated[Whole, Field(ge=2, le=10_000)] = 200
    """Years that the statistics rest on."""
    written_years: Annotated[Whole, Field(ge=0, le=100)] = 3
    """How many of them go into synthetic.csv."""


class WeatherStudy(StudyConfig):
    """How well a model's years match the record. `model: record` means `synthetic` here."""

    study: Literal["weather"]
    weather: Weather
    """The sites and the model."""
    turbine: WindPlant = WindPlant(name="turbine", capacity_mw=1)
    """The turbine for capacity factors and calm spells."""
    solver: WeatherSolver = WeatherSolver()
    """The size of the sample."""
