# Turbines, diesel and a battery for an island, over every hour of a year
study: hybrid-sizing
system: island                  # or your own: {load: {file: load.csv, unit: kW}}
weather: sand-point

economics: {discount_rate: 0.05, project_years: 20, convention: annuity}

candidates:
  turbines:
    - {name: turbine, capacity_kw: 100, hub_height_m: 37, cut_in_m_s: 3, rated_m_s: 12, cut_out_m_s: 25,
       capital_per_kw: 4000, om_per_kw_year: 100, life_years: 20}
  diesel: {capital_per_kw: 600, life_years: 15, cost_per_kwh: 0.40}
  battery:
    capital_per_kw: 250
    capital_per_kwh: 300
    life_years: 15
    charge_efficiency: 0.95
    discharge_efficiency: 0.95
    min_soc: 0.2

solver: {gap: 1.0e-4}
