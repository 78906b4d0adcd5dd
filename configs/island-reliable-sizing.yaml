# The cheapest turbines, diesel sets and battery that are shown to fall short for at most 8 hours a year
study: hybrid-sizing
system: island                  # or your own: {load: {file: load.csv, unit: kW}}
weather:
  base: sand-point              # or your own: sites: [{name: home, file: weather.epw}]
  model: synthetic              # many years, from models fitted to the one on record

economics: {discount_rate: 0.05, project_years: 20, convention: annuity}

candidates:                     # illustrative prices and outage data
  turbines:
    - {name: turbine, capacity_kw: 100, hub_height_m: 37, cut_in_m_s: 3, rated_m_s: 12, cut_out_m_s: 25,
       capital_per_kw: 4000, om_per_kw_year: 100, life_years: 20, mttf_h: 3000, mttr_h: 100}
  diesel: {capacity_kw: 200, capital_per_kw: 600, life_years: 15, cost_per_kwh: 0.40, mttf_h: 950, mttr_h: 50}
  battery:
    capital_per_kw: 250
    capital_per_kwh: 300
    life_years: 15
    charge_efficiency: 0.95
    discharge_efficiency: 0.95
    min_soc: 0.2
    mttf_h: 4000
    mttr_h: 48

objectives:
  reliability: {lole_h: 8, confidence: 0.95}
