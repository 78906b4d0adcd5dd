# The IEEE RTS by convolution: the base case, other peaks, load uncertainty, derated states, maintenance
study: adequacy
system: rts79
solver: {method: analytical}    # or monte-carlo

cases:
  base: {}
  peak-2394: {system.load.peak_mw: 2394}
  peak-2622: {system.load.peak_mw: 2622}
  peak-3135: {system.load.peak_mw: 3135}
  uncertainty-2: {system.load.uncertainty: 0.02}
  uncertainty-5: {system.load.uncertainty: 0.05}
  derated:                      # three-state models of the largest units (Allan et al. 1986)
    system.units.U400: {outage_rate: 0.076923, derated: [{capacity_mw: 200, probability: 0.076923}]}
    system.units.U350: {outage_rate: 0.054687, derated: [{capacity_mw: 175, probability: 0.046875}]}
  maintenance:                  # after Allan et al. 1986, not checked against the print; a list for each unit
    system.units.U12.maintenance_weeks: [[9-10], [26-27], [33-34], [38-39], [41-42]]
    system.units.U20.maintenance_weeks: [[9-10], [12-13], [12-13], [33-34]]
    system.units.U50.maintenance_weeks: [[16-17], [21-22], [27-28], [31-32], [38-39], [41-42]]
    system.units.U76.maintenance_weeks: [[3-5], [15-17], [30-32], [34-36]]
    system.units.U100.maintenance_weeks: [[20-22], [27-29], [41-43]]
    system.units.U155.maintenance_weeks: [[6-9], [11-14], [26-29], [36-39]]
    system.units.U197.maintenance_weeks: [[8-11], [15-18], [40-43]]
    system.units.U350.maintenance_weeks: [31-35]
    system.units.U400.maintenance_weeks: [[10-15], [35-40]]

# Only `planner reproduce` reads these. Each tolerance is one unit of the last printed digit.
published:
  - {source: &book "Billinton and Allan 1996, Appendix 2", case: base, metric: lole, value: 9.39418, tolerance: 1.0e-5}
  - {source: *book, case: base, metric: lole_daily_peak, value: 1.36886, tolerance: 1.0e-5}
  - {source: *book, case: base, metric: eens, value: 1176, tolerance: 1}
  - {source: *book, case: peak-2394, metric: lole_daily_peak, value: 0.04756, tolerance: 1.0e-5}
  - {source: *book, case: peak-2622, metric: lole_daily_peak, value: 0.29734, tolerance: 1.0e-5}
  - {source: *book, case: peak-3135, metric: lole_daily_peak, value: 6.68051, tolerance: 1.0e-5}
  - {source: &paper "Allan, Billinton and Abdel-Gawad 1986", case: uncertainty-2, metric: lole_daily_peak, value: 1.45110, tolerance: 1.0e-5}
  - source: *paper
    case: uncertainty-5
    metric: lole_daily_peak
    value: 1.91130
    tolerance: 1.0e-5
    note: It differs by 0.000012, in the last printed digit. Preston's 2017 recomputation has 1.911295.
  - {source: *paper, case: derated, metric: lole_daily_peak, value: 0.88258, tolerance: 1.0e-5}
