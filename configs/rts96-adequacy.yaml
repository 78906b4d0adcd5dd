# Three areas of the IEEE RTS-96: with their ties, as one node, and each alone
study: adequacy
system: rts96
solver: {years: 200000}

cases:
  ties: {}
  unlimited: {system.operation.transfers: unlimited}
  isolated: {system.operation.transfers: none}
  exact: {system.operation.transfers: unlimited, solver: {method: analytical}}

published:
  - {source: &p "Preston 2017, three pooled areas", case: exact, metric: lole, value: 0.138914, tolerance: 5.0e-7}
  - {source: *p, case: exact, metric: lole_daily_peak, value: 0.037999, tolerance: 5.0e-7}
  - {source: *p, case: exact, metric: eens, value: 24, tolerance: 0.5}
