# Customer reliability at Bus 2 of the RBTS, with and without its fuses, disconnects and ties
study: distribution
system: rbts-bus2
# For your own network:
#   system:
#     network:
#       sections: sections.csv        # name,from,to,failures_per_year,repair_h,from_device,to_device
#       load_points: load_points.csv  # node,customers,average_mw,peak_mw,sector
#       supplies: [SP]

economics: {lost_load_per_kwh: 5.5}
solver: {method: analytical}    # or monte-carlo

cases:
  base: {}                      # case A: disconnects, fuses, ties, and transformers that are repaired
  B: {system.network.without: [disconnect, fuse], system.network.ties: []}
  C: {system.network.without: [disconnect], system.network.ties: []}
  D: {system.network.without: [fuse]}
  E: {system.network.types.transformer.repair_h: 10}
  F: {system.network.without: [fuse], system.network.ties: []}
  cables: &cables
    system.network.types.line: {failures_per_km_year: 0.04, repair_h: 30}
    system.network.switching_h: 3
  E-cables: {<<: *cables, system.network.types.transformer.repair_h: 10}

# Only `planner reproduce` reads these. Each tolerance is half a unit of the last printed digit.
published:
  - {source: &paper Allan et al. 1991, case: base, metric: saifi, value: 0.248, tolerance: 0.0005}
  - {source: *paper, case: base, metric: saidi, value: 3.61, tolerance: 0.005}
  - {source: *paper, case: base, metric: caidi, value: 14.55, tolerance: 0.005}
  - {source: *paper, case: base, metric: asai, value: 0.999588, tolerance: 0.0000005}
  - {source: *paper, case: base, metric: eens, value: 37.746, tolerance: 0.0005}
  - {source: *paper, case: E, metric: saifi, value: 0.248, tolerance: 0.0005}
  - {source: *paper, case: E, metric: saidi, value: 0.77, tolerance: 0.005}
  - {source: *paper, case: E, metric: caidi, value: 3.08, tolerance: 0.005}
  - {source: *paper, case: E, metric: asai, value: 0.999913, tolerance: 0.0000005}
  - {source: *paper, case: E, metric: eens, value: 8.844, tolerance: 0.0005}
  - {source: *paper, case: cables, metric: saifi, value: 0.159, tolerance: 0.0005}
  - {source: *paper, case: cables, metric: saidi, value: 5.02, tolerance: 0.005}
  - {source: *paper, case: cables, metric: caidi, value: 31.65, tolerance: 0.005}
  - {source: *paper, case: cables, metric: asai, value: 0.999427, tolerance: 0.0000005}
  - {source: *paper, case: cables, metric: eens, value: 54.655, tolerance: 0.0005}
  - {source: *paper, case: E-cables, metric: saifi, value: 0.159, tolerance: 0.0005}
  - {source: *paper, case: E-cables, metric: saidi, value: 2.17, tolerance: 0.005}
  - {source: *paper, case: E-cables, metric: caidi, value: 13.69, tolerance: 0.005}
  - {source: *paper, case: E-cables, metric: asai, value: 0.999752, tolerance: 0.0000005}
  - {source: *paper, case: E-cables, metric: eens, value: 25.753, tolerance: 0.0005}
