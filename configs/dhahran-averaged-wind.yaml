# Storage for the mean of ten wind scenarios: Algorithm 1 of Abdulgalil, Khalid and Alismail 2019
study: storage-sizing
system: dhahran                 # two years, the second 5 % higher
weather: dhahran

economics:
  convention: once              # the paper charges storage once, at about a thousandth of real prices
  lost_load_per_mwh: 1000       # a stand-in: the second year peaks above the units and the tie

candidates:
  battery: {capital_per_mw: 1200, capital_per_mwh: 300, initial_soc: 0, mttf_h: 150, mttr_h: 15}

scenarios: {count: 10, average: true}

solver: {gap: 0.003, near_optimal_share: 0, years: 0}

# Only `planner reproduce` reads these.
published:
  - {source: "Abdulgalil et al. 2019, Table 6", metric: total_cost, value: 14392584, tolerance: 71963, evidence: fitted,
     note: "The peak load is not given, and 100 MW was inferred from this figure. The tolerance is 0.5 %, since the
       paper's draws of the wind are not ours."}
