# An island's diesel, wind, PV and battery under load following, with costs over 25 years
study: microgrid

system:
  base: island
  units:
    - {name: diesel, capacity_kw: 600, capital_per_kw: 600, om_per_kw_h: 0.02, life_running_h: 30000,
       fuel_per_l: 1.2, no_load_l_per_kw_h: 0.08, fuel_l_per_kwh: 0.25}
  wind:
    - {name: wind, count: 10, capacity_kw: 100, hub_height_m: 37, capital_per_kw: 4000, om_per_kw_year: 100, life_years: 20}
  pv:
    - {name: pv, capacity_kw: 300, model: linear, losses: 0.1, capital_per_kw: 1800, om_per_kw_year: 20, life_years: 25}
  storage:
    - {name: battery, energy_kwh: 1500, power_kw: 750, min_soc: 0.2, initial_soc: 0.5,
       charge_efficiency: 0.95, discharge_efficiency: 0.952380952381,
       capital_per_kwh: 400, om_per_kwh_year: 10, life_years: 15, life_cycles: 3000}

weather: sand-point
economics: {discount_rate: 0.05, project_years: 25}
solver: {method: load-following}    # or cycle-charging, or optimal

# To rank sizes:
# search:
#   - {name: wind, count: {from: 0, to: 20, step: 1}}
#   - {name: battery, energy_kwh: [500, 1500, 3000]}
# objectives: {max_unserved_kwh: 500}
