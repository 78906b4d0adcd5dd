# What to build and close in the three areas of RTS-96, as its load grows fastest in area A
# The prices, the growth and the weather are examples.
study: expansion
seed: 1

system:
  base: rts96
  units:                      # what it costs to keep the old combustion turbines
    - {name: A-U20, om_per_kw_year: 95}
    - {name: B-U20, om_per_kw_year: 95}
    - {name: C-U20, om_per_kw_year: 95}

weather: sand-point

candidates:
  units:                      # only area C has room for gas
    - {name: gas, area: C, capacity_mw: 150, max_count: 20, mttf_h: 950, mttr_h: 50,
       capital_per_kw: 900, om_per_kw_year: 15, life_years: 30}
  wind:
    - {name: wind, area: B, hub_height_m: 100, max_mw: 2000, om_per_kw_year: 25}
  storage:
    - {name: battery, area: A, max_mw: 1500, max_mwh: 12000, charge_efficiency: 0.85,
       capital_per_kw: 300, capital_per_kwh: 200, life_years: 15}
  ties:
    - {name: CA-2, from: C, to: A, capacity_mw: 250, max_count: 4, failures_per_year: 0.5, mttr_h: 11,
       capital_per_kw: 400, life_years: 50}
  retire: [A-U20, B-U20, C-U20]

periods:                      # each holds until the next, and the last until the project ends
  2030: {system.areas.A.load.peak_mw: 3300, system.areas.B.load.peak_mw: 3100}
  2035:
    system.areas.A.load.peak_mw: 3600
    system.ties.AB3.capacity_mw: 0          # an old line closes
    candidates.storage.battery.capital_per_kwh: 140
  2040:
    system.areas.A.load.peak_mw: 3900
    system.areas.B.load.peak_mw: 3300
    candidates.storage.battery.capital_per_kwh: 100

economics: {discount_rate: 0.05, project_years: 15}

objectives:
  reliability: {eens_mwh: 1000}

solver:
  gap: 0.05
