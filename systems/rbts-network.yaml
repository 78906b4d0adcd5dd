# Roy Billinton Test System with its network: 6 buses, 9 lines and 11 units
# Source: Billinton et al., IEEE Trans. Power Systems 4(3), 1989. A bus's weight is its peak load in MW.
base: rbts
operation: {transfers: dc-flow}
areas:
  - {name: bus 1}
  - {name: bus 2, load_weight: 20}
  - {name: bus 3, load_weight: 85}
  - {name: bus 4, load_weight: 40}
  - {name: bus 5, load_weight: 20}
  - {name: bus 6, load_weight: 20}
units:
  - {name: thermal-10, area: bus 1}
  - {name: thermal-20, area: bus 1}
  - {name: thermal-40, area: bus 1}
  - {name: hydro-5, area: bus 2}
  - {name: hydro-20, area: bus 2}
  - {name: hydro-40, area: bus 2}
ties:
  - {name: L1, from: bus 1, to: bus 3, reactance_pu: 0.18, capacity_mw: 85, failures_per_year: 1.5, mttr_h: 10}
  - {name: L2, from: bus 2, to: bus 4, reactance_pu: 0.6, capacity_mw: 71, failures_per_year: 5, mttr_h: 10}
  - {name: L3, from: bus 1, to: bus 2, reactance_pu: 0.48, capacity_mw: 71, failures_per_year: 4, mttr_h: 10}
  - {name: L4, from: bus 3, to: bus 4, reactance_pu: 0.12, capacity_mw: 71, failures_per_year: 1, mttr_h: 10}
  - {name: L5, from: bus 3, to: bus 5, reactance_pu: 0.12, capacity_mw: 71, failures_per_year: 1, mttr_h: 10}
  - {name: L6, from: bus 1, to: bus 3, reactance_pu: 0.18, capacity_mw: 85, failures_per_year: 1.5, mttr_h: 10}
  - {name: L7, from: bus 2, to: bus 4, reactance_pu: 0.6, capacity_mw: 71, failures_per_year: 5, mttr_h: 10}
  - {name: L8, from: bus 4, to: bus 5, reactance_pu: 0.12, capacity_mw: 71, failures_per_year: 1, mttr_h: 10}
  - {name: L9, from: bus 5, to: bus 6, reactance_pu: 0.12, capacity_mw: 71, failures_per_year: 1, mttr_h: 10}
