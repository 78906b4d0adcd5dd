# One type of turbine against several, from a catalogue of 35, after Rakhshani, Mehrjerdi and Iqbal 2020
# The paper's wind, load, and diesel and battery data are lost, so all of those are stand-ins.
study: hybrid-sizing
system:
  load: {shape: rts79, peak_kw: 1500}
weather: sand-point

economics: {discount_rate: 0.05, project_years: 15, convention: annuity}

candidates:
  turbines: turbine-catalogue   # a shipped table; or your own CSV file
  hub_height_m: 37
  diesel:
    capital_per_kw: 600
    om_per_kw_year: 15
    fuel_per_l: 1.2
    no_load_l_per_kw_h: 0.08
    fuel_l_per_kwh: 0.25
    always_on: true             # the paper's Eq. 10 burns no-load fuel in every hour
  battery:
    capital_per_kw: 250
    capital_per_kwh: 300
    om_per_kw_year: 5
    om_per_kwh_year: 5
    charge_efficiency: 0.95
    discharge_efficiency: 0.95

objectives: {max_types: 4, min_count: 5, min_type_share: 0.2}

solver:
  time: monthly-days            # the paper's twelve days
  keep_extreme_days: false
  compare_one_type: true
  gap: 0.001

cases:                          # sensitivity.csv then holds the paper's Tables 7 and 8
  monthly-days: {}
  full-year: {solver.time: full, solver.gap: 0.005}
  load-0.92: {system.load.scale: 0.92}
  load-0.94: {system.load.scale: 0.94}
  load-0.96: {system.load.scale: 0.96}
  load-0.98: {system.load.scale: 0.98}
  load-1.02: {system.load.scale: 1.02}
  load-1.04: {system.load.scale: 1.04}
  load-1.06: {system.load.scale: 1.06}
  load-1.08: {system.load.scale: 1.08}
  wind-0.92: {weather.sites.sand-point.wind_scale: 0.92}
  wind-0.94: {weather.sites.sand-point.wind_scale: 0.94}
  wind-0.96: {weather.sites.sand-point.wind_scale: 0.96}
  wind-0.98: {weather.sites.sand-point.wind_scale: 0.98}
  wind-1.02: {weather.sites.sand-point.wind_scale: 1.02}
  wind-1.04: {weather.sites.sand-point.wind_scale: 1.04}
  wind-1.06: {weather.sites.sand-point.wind_scale: 1.06}
  wind-1.08: {weather.sites.sand-point.wind_scale: 1.08}

# Only `planner reproduce` reads these.
published:
  - {source: &t5 "Rakhshani et al. 2020, Table 5", case: monthly-days, metric: type_saving, value: 0.04466, reproducible: false,
     note: &lost "The paper's wind and load (Figs. 7 and 8) and its diesel and battery data (Table 3) are missing, so
       neither its dollar figures nor its saving can be matched. Ours are for Sand Point wind and stand-in prices."}
  - {source: *t5, case: full-year, metric: type_saving, value: 0.04466, reproducible: false, note: *lost}
  - {source: *t5, case: monthly-days, metric: npc, value: 20183010, reproducible: false, note: *lost}
  - {source: *t5, case: monthly-days, scope: one-type, metric: npc, value: 21084370, reproducible: false, note: *lost}
