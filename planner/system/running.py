"""How a unit may be run, and what running it costs and emits."""

from planner.core.model import Model, NonNegative, Share


class Running(Model):
    """Limits and costs of operation, for the studies that make schedules."""

    min_load: Share = 0
    """Least output of a running unit, as a share of its capacity."""
    always_on: bool = False
    """It runs, and burns its no-load fuel, in every step."""
    min_up_h: NonNegative = 0
    """Shortest run."""
    min_down_h: NonNegative = 0
    """Shortest rest."""
    cost_per_mwh: NonNegative = 0
    """Cost of each MWh generated, beyond the fuel and emissions that other keys price."""
    cost_per_h: NonNegative = 0
    """Cost of each hour that a unit runs."""
    om_per_mw_h: NonNegative = 0
    """Maintenance for each MW of capacity and hour that it runs."""
    om_per_mwh: NonNegative = 0
    """Maintenance for each MWh generated."""
    start_cost: NonNegative = 0
    """Cost of each start."""
    stop_cost: NonNegative = 0
    """Cost of each stop."""
    fuel_per_l: NonNegative = 0
    """Price of fuel."""
    no_load_l_per_mw_h: NonNegative = 0
    """Fuel for each MW of capacity and hour that it runs."""
    fuel_l_per_mwh: NonNegative = 0
    """Fuel for each MWh generated."""
    squared_l_per_mw_h: NonNegative = 0
    """Fuel for each MW of running capacity and hour, times the square of its load as a share."""
    co2_kg_per_mwh: NonNegative = 0
    """Carbon dioxide emitted."""
    so2_kg_per_mwh: NonNegative = 0
    """Sulphur dioxide emitted."""
    nox_kg_per_mwh: NonNegative = 0
    """Nitrogen oxides emitted."""

    @property
    def running_cost_per_mw_h(self) -> float:
        return self.om_per_mw_h + self.fuel_per_l * self.no_load_l_per_mw_h

    @property
    def output_cost_per_mwh(self) -> float:
        return self.cost_per_mwh + self.om_per_mwh + self.fuel_per_l * self.fuel_l_per_mwh

    @property
    def burns_fuel(self) -> bool:
        return bool(self.no_load_l_per_mw_h or self.fuel_l_per_mwh or self.squared_l_per_mw_h)

    @property
    def is_committed(self) -> bool:
        """Whether it matters in which steps the unit runs, beyond what it generates."""
        matters = self.min_load, self.running_cost_per_mw_h, self.cost_per_h, self.start_cost, self.stop_cost
        return any(matters) and not self.always_on
