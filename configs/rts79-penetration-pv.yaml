# Replace units of the IEEE RTS by PV and size a battery, as Mohamad, Teh and Abunima 2019 do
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

weather: ten-sunny-sites                       # a stand-in climate

economics:
  lost_load_per_mwh: 5270
  co2_per_kg: 0.005
  convention: once                              # paper: capital and one year's maintenance

candidates:
  pv:
    model: fill-factor
    capital_per_kw: 1178                        # the price that its Table 1 uses; the text swaps the two
    failures_per_year: 4.56
    repairs_per_year: 109.5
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
  - {name: no-change}
  - {name: table-1, pv: &plan {U12: 2, U20: 2, U50: 1, U76: 1, U155: 3, U197: 3, U400: 1}}
  - {name: table-2, pv: *plan, battery_share: 0.59}

# Only `planner reproduce` reads these. Each tolerance is half a unit of the last printed digit.
published:
  - {source: "Mohamad et al. 2019, Fig. 5 and Eq. 16", scope: no-change, metric: utility_cost, value: 3799.8e+6, tolerance: 0.05e+6,
     evidence: fitted, note: "The paper gives no price for hydro. Pricing it as combustion turbines gives this figure."}
  - {source: &t1 "Mohamad et al. 2019, Table 1", scope: table-1, metric: utility_cost, value: 1996.5e+6, tolerance: 0.05e+6, evidence: fitted,
     note: &mix "The paper's numbers for its units follow no known order, so the mix was found from its MW and this cost."}
  - {source: *t1, scope: table-1, metric: renewable_cost, value: 1939.0e+6, tolerance: 0.05e+6, evidence: fitted,
     note: "The text swaps the prices of wind and PV. The one that gives this figure is used."}
  - {source: *t1, scope: table-1, metric: penetration, value: 0.4834, tolerance: 0.00005, evidence: fitted, note: *mix}
  - {source: &t2 "Mohamad et al. 2019, Table 2", scope: table-2, metric: utility_cost, value: 2343.2e+6, tolerance: 0.05e+6,
     evidence: fitted, note: "It rests on the same mix, and on leaving out the battery's maintenance, as this figure implies."}
  - {source: *t1, scope: table-1, metric: social_cost, value: 36.01e+6, reproducible: false,
     note: &weather "The Thai weather was not published; ours is a stand-in."}
  - {source: *t2, scope: table-2, metric: social_cost, value: 30.20e+6, reproducible: false, note: *weather}
  - {source: "Mohamad et al. 2019, Fig. 7", scope: table-2, metric: policy_order_holds, value: 1, evidence: direction,
     note: "1 means that EENS rises from policy 1 to 3 to 2. Policy 1 is lowest here too, but 2 and 3 tie. Eqs. 10 and
       11 charge the battery only while neither side is short, and on the peak day PV is short by night and the
       units by day. Both policies then spend the first charge and no more, also for committed shares of 0.1 to 0.7.
       The paper gives neither its weather nor that share."}
  - {source: "Mohamad et al. 2019, Figs. 8 and 9", scope: table-2, metric: period_order_holds, value: 1, evidence: direction,
     note: "1 means that a longer charging period raises EENS and lowers ESES. Stand-in weather."}
