# The Roy Billinton Test System with its lines, by DC power flow, and with a second line to its weakest bus
study: adequacy
system: rbts-network
solver: {years: 20000}

cases:
  as-built: {}
  second-line:
    system.ties.L10: {from: bus 5, to: bus 6, reactance_pu: 0.12, capacity_mw: 71, failures_per_year: 1, mttr_h: 10}
  at-peak:
    system.load: {values_mw: [185], repeat: 8760}
    solver.years: 4000
