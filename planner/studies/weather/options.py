"""The keys of a weather study."""

from typing import Annotated, Literal

from pydantic import Field

from planner.core.model import Megawatts, Model, Whole
from planner.scenarios.sites import Weather
from planner.study_files.study import StudyConfig
from planner.system.candidate import Candidate
from planner.system.plants import WindCurve, WindPlant


class WeatherSolver(Model):
    """How many years to make."""

    years: Annotated[Whole, Field(ge=2, le=10_000)] = 200
    """Years that the statistics rest on."""
    written_years: Annotated[Whole, Field(ge=0, le=100)] = 3
    """How many of them go into synthetic.csv."""


class ReferenceTurbine(Candidate, WindCurve):
    """A turbine that stands at each site in turn."""

    built_as = WindPlant

    capacity_mw: Megawatts = 1
    """The rating that `power_curve` is for."""


class WeatherStudy(StudyConfig):
    """How well a model's years match the record. `model: record` means `synthetic` here."""

    study: Literal["weather"]
    weather: Weather
    """The sites and the model."""
    turbine: ReferenceTurbine = ReferenceTurbine()
    """The turbine for capacity factors and calm spells."""
    solver: WeatherSolver = WeatherSolver()
    """The size of the sample."""
