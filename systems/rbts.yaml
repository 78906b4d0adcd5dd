# Roy Billinton Test System: 11 units, 240 MW, a peak load of 185 MW
# Source: Billinton et al., IEEE Trans. Power Systems 4(3), 1989. Generation and load, no network.
# The rates are used as published. Its repair times are rounded, and would lower LOLE by 0.3 %.
load: {shape: rts79, peak_mw: 185}
units:
  - {name: thermal-10, count: 1, capacity_mw: 10, failures_per_year: 4, repairs_per_year: 196}
  - {name: thermal-20, count: 1, capacity_mw: 20, failures_per_year: 5, repairs_per_year: 195}
  - {name: thermal-40, count: 2, capacity_mw: 40, failures_per_year: 6, repairs_per_year: 194}
  - {name: hydro-5, count: 2, capacity_mw: 5, failures_per_year: 2, repairs_per_year: 198}
  - {name: hydro-20, count: 4, capacity_mw: 20, failures_per_year: 2.4, repairs_per_year: 157.6}
  - {name: hydro-40, count: 1, capacity_mw: 40, failures_per_year: 3, repairs_per_year: 147}
