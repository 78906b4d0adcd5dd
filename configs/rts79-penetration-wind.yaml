# Replace units of the IEEE RTS by wind and size a battery, as Mohamad, Teh and Abunima 2019 do
# The lines marked "paper" select its conventions. Delete them to get what a planner should use:
# the full year, a stationary start, annual costs, and emissions priced by the energy generated.
study: penetration

system:
  base: rts79-priced
  operation: {policy: pooled}                   # paper: its policy 1
  units:                                        # paper: its emission factors as printed, in tonnes
    - {name: U12, co2_kg_per_mwh: 1362.5e+3}
    - {name: U20, co2_kg_per_mwh: 1638.0e+3}
    - {name: U76, co2_kg_per_mwh: 1840.0e+3}
    - {name: U100, co2_kg_per_mwh: 1362.5e+3}
    - {name: U155, co2_kg_per_mwh: 1840.0e+3}
    - {name: U197, co2_kg_per_mwh: 1362.5e+3}
    - {name: U350, co2_kg_per_mwh: 1840.0e+3}

weather: ten-windy-sites                       # a stand-in climate

economics:
  lost_load_per_mwh: 5270
  co2_per_kg: 0.005
  convention: once                              # paper: capital and one year's maintenance

candidates:
  wind:
    curve: quadratic                            # its speeds are not given; 3, 12 and 25 m/s stand in
    hub_height_m: 80
    capital_per_kw: 1267                        # the price that its Table 1 uses; the text swaps the two
    failures_per_year: 1.51
    repairs_per_year: 125.14
  battery:
    capital_per_kwh: 357                        # the paper's Table 2 leaves out maintenance
    min_soc: 0.2
    charging_period_h: 4

objectives:
  emissions: by-capacity                        # paper: Eq. 15
  preferences:                                  # those of its Table 3
    - {name: society-first, social_cost: 0.8, utility_cost: 0.5, renewable_cost: 0.5}
    - {name: utility-first, social_cost: 0.5, utility_cost: 0.8, renewable_cost: 0.5}
    - {name: renewables-first, social_cost: 0.5, utility_cost: 0.5, renewable_cost: 0.8}

solver:
  population: 200
  generations: 150
  horizon: peak-day                             # paper
  start: all-up                                 # paper: step 2.1
  years: 1000                                   # paper: a peak day is quick, so these four can be large
  weather_years: 200
  final_years: 10000
  final_weather_years: 500

plans:                                          # evaluated by the same code as the search's own
  - {name: table-1, wind: &plan {U12: 3, U20: 2, U76: 2, U100: 2, U155: 1, U197: 2, U400: 1}}
  - {name: table-2, wind: *plan, battery_share: 0.60}

# Only `planner reproduce` reads these. Each tolerance is half a unit of the last printed digit.
published:
  - {source: &t1 "Mohamad et al. 2019, Table 1", scope: table-1, metric: renewable_cost, value: 1744.7e+6, tolerance: 0.05e+6,
     evidence: fitted, note: "The text swaps the prices of wind and PV. The one that gives this figure is used."}
  - {source: *t1, scope: table-1, metric: penetration, value: 0.4044, tolerance: 0.00005, evidence: fitted,
     note: "The mix of units was chosen to have the paper's 1377 MW."}
  - {source: *t1, scope: table-1, metric: utility_cost, value: 2286.9e+6, tolerance: 0.05e+6, evidence: fitted,
     note: &mix "The mix of units was found from this figure. The paper lists 18 units, and no 18 give it."}
  - {source: &t2 "Mohamad et al. 2019, Table 2", scope: table-2, metric: utility_cost, value: 2581.9e+6, tolerance: 0.05e+6, evidence: fitted, note: *mix}
  - {source: *t1, scope: table-1, metric: social_cost, value: 38.52e+6, reproducible: false,
     note: &weather "The Thai weather and the turbine's speeds were not published; ours are stand-ins."}
  - {source: *t2, scope: table-2, metric: social_cost, value: 34.23e+6, reproducible: false, note: *weather}
