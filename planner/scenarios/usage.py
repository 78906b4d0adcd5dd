"""The keys that act on the load, on the output of plants and on the weather."""

from collections.abc import Collection, Iterable, Mapping

from planner.core.usage import Usage
from planner.readers.series.regular import read_series
from planner.readers.series.units import POWER
from planner.readers.usage import file_keys, take_file
from planner.scenarios.air import air_quantities
from planner.scenarios.pv_power import needed_quantities
from planner.scenarios.sites import Site, Weather
from planner.system.grid import GridTie
from planner.system.load import Load
from planner.system.plants import PvType, WindCurve
from planner.system.series import Inflow, Profile
from planner.system.units import UnitType


def take_load_shape(usage: Usage, load: Load) -> None:
    take_file(usage, load)
    usage.take(load, "shape", "values_mw", "repeat")
    usage.take(load, "step_minutes", when=load.values_mw)
    usage.take(load, "growth", when=load.repeat > 1)


def take_load(usage: Usage, load: Load) -> None:
    """Without its uncertainty, which only an assessment of risk follows."""
    take_load_shape(usage, load)
    usage.take(load, "peak_mw", "scale")


def take_series(usage: Usage, series: Profile | Inflow | None) -> None:
    """Values that are written inline have the load's steps and the unit of their key."""
    if series is None:
        return
    take_file(usage, series)
    if isinstance(series, Inflow):
        usage.take(series, "values_mw")
    else:
        usage.take(series, "values")
        usage.take(series, "rated_mw", when=series.rated_mw and holds_power(series))


def holds_power(profile: Profile | None) -> bool:
    return bool(profile and profile.file and read_series(profile, "output").unit == POWER)


def take_prices(usage: Usage, grid: GridTie) -> None:
    usage.take(grid, "price_per_mwh")
    if grid.prices:
        take_file(usage, grid.prices)
    if tariff := grid.tariff:
        usage.take(tariff, "timezone", "energyratestructure", "fueladjustmentsmonthly")
        usage.take(tariff, "energyweekdayschedule", "energyweekendschedule")


def take_curve(usage: Usage, turbine: WindCurve) -> None:
    """What turns the wind at the hub into a share of capacity."""
    usage.take(turbine, "losses")
    for point in turbine.power_curve:
        usage.take(turbine, "capacity_mw")
        usage.take(point, "speed_m_s", "power_mw")
    if not turbine.power_curve:
        usage.take(turbine, "curve", "cut_in_m_s", "rated_m_s", "cut_out_m_s")
        usage.take(turbine, "exponent", when=turbine.curve == "power-law")


class WeatherUsage:
    """Gathers what the plants need of each site, and then takes the keys of the weather that gives it."""

    def __init__(
        self, usage: Usage, weather: Weather, sites: Iterable[Site] | None = None, has_dc_bus: bool = False
    ) -> None:
        """`sites` stand in for the weather's own."""
        self._usage, self._weather, self._has_dc_bus = usage, weather, has_dc_bus
        self._lookup = weather if sites is None else weather.model_copy(update={"sites": tuple(sites)})
        self._needs: dict[str, set[str]] = {}

    def plant(
        self, plant: WindCurve | PvType, sites: Collection[str | None] = (), hub_height_m: float | None = None
    ) -> None:
        """At these sites, or at its own. `hub_height_m` is for a turbine that gives none."""
        usage = self._usage
        usage.take(plant, "losses")
        if profile := getattr(plant, "profile", None):
            take_series(usage, profile)
            return
        if not sites:
            usage.take(plant, "site")
        for name in sites or [getattr(plant, "site", None)]:
            if isinstance(plant, WindCurve):
                self._turbine(plant, self._lookup.site(name), hub_height_m)
            else:
                self._pv(plant, self._lookup.site(name))

    def units(self, units: Iterable[UnitType]) -> None:
        """Their curves, and the temperature of their sites."""
        for unit in (unit for unit in units if unit.follows_temperature):
            self._usage.take(unit, "site")
            for rate in unit.outage_rate_by_temperature:
                self._usage.take(rate, "temperature_c", "outage_rate")
            for capacity in unit.capacity_by_temperature:
                self._usage.take(capacity, "temperature_c", "share")
            for name in unit.site or [None]:
                self.read(self._lookup.site(name), "temperature")

    def _turbine(self, turbine: WindCurve, site: Site, hub_height_m: float | None) -> None:
        usage, is_carried = self._usage, turbine.hub_height_m or hub_height_m
        take_curve(usage, turbine)
        usage.take(turbine, "hub_height_m")
        usage.take(site, "wind_scale")
        usage.take(site, "shear_exponent", when=is_carried)
        if is_carried or not site.weibull:  # the height also picks the column of a file
            usage.take(site.wind_speed if site.wind_speed.height_m else site, "height_m")
        self.read(site, "wind_speed")
        usage.take(turbine, "density_correction")
        if turbine.follows_density:
            usage.take(site, "elevation_m")
            for quantity in air_quantities(site):
                self.read(site, quantity)

    def _pv(self, plant: PvType, site: Site) -> None:
        usage, quantities = self._usage, needed_quantities(plant, site)
        is_turned = plant.has_a_plane and "ghi" in quantities
        usage.take(plant, "model")
        usage.take(plant, "noct_c", when=plant.model != "linear")
        usage.take(plant, "power_change_per_c", when=plant.has_a_plane)
        if plant.model == "pvwatts" and not self._has_dc_bus:
            usage.take(plant, "inverter_efficiency")
            usage.take(plant, "dc_ac_ratio", when=plant.inverter_efficiency < 1)
        usage.take(plant, "tracking", "ground_coverage_ratio", when=plant.model == "pvwatts" and is_turned)
        usage.take(plant, "tilt_deg", "azimuth_deg", when=is_turned)
        usage.take(site, "latitude", when=is_turned)
        if plant.model == "fill-factor":
            usage.take(plant.panel, "open_circuit_v", "short_circuit_a", "voltage_drop_v_per_c", "current_rise_a_per_c")
        for quantity in quantities:
            self.read(site, quantity)

    def read(self, site: Site, quantity: str) -> None:
        """Each fact of the file comes from the quantity's own block if it is there, and else from the site."""
        self._needs.setdefault(site.name, set()).add(quantity)
        if quantity == "wind_speed" and site.weibull:
            self._usage.take(site.weibull, "shape", "scale_m_s")
            return
        own = getattr(site, quantity, site.ghi)
        self._usage.take(own, "column", "unit")
        self._usage.take(site, "longitude")  # it gives the local clock
        for key in file_keys(site.source(quantity)):
            self._usage.take(own if key in own.model_fields_set else site, key)

    def model(self, followed: str) -> None:
        """Last, once all plants are in. `followed` is the model that the study runs on."""
        usage, weather, needs = self._usage, self._weather, self._needs
        is_followed = weather.model == followed and (needs or followed != "synthetic")
        usage.take(weather, "model", when=is_followed)
        usage.take(weather, "block_days", "window_days", when=followed == "bootstrap")
        if followed == "synthetic":
            self._synthetic(needs)

    def _synthetic(self, needs: Mapping[str, set[str]]) -> None:
        usage, weather = self._usage, self._weather
        windy = [name for name, quantities in needs.items() if "wind_speed" in quantities]
        sunny = [name for name, quantities in needs.items() if quantities & {"ghi", "poa"}]
        usage.take(weather, "wind_model", when=windy)
        usage.take(weather, "max_order", when=windy and weather.wind_model == "arma")
        usage.take(weather, "sun_model", when=sunny)
        for names in (windy, sunny if weather.has_markov_sun(len(sunny)) else []):
            if weather.correlation and len(names) > 1:
                usage.take(weather.correlation, "within_region", "between_regions")
                for name in names:
                    usage.take(self._lookup.site(name), "region")
