# Customer reliability at Bus 5 of the RBTS, with and without its fuses, disconnects and ties
study: distribution
system: rbts-bus5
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
  myhre: {system.network.without: [fuse], system.network.types.transformer.failures_per_year: 0}

# Only `planner reproduce` reads these. Each tolerance is half a unit of the last printed digit.
published:
  - {source: "S. Myhre, as quoted by S. Aaberg", case: myhre, metric: saifi, value: 0.4626, tolerance: 0.00005}
  - {source: "S. Myhre, as quoted by S. Aaberg", case: myhre, metric: saidi, value: 0.932, tolerance: 0.0005}
  - {source: "S. Myhre, as quoted by S. Aaberg", case: myhre, metric: caidi, value: 2.0147, tolerance: 0.00005}
  - {source: "S. Myhre, as quoted by S. Aaberg", case: myhre, metric: eens, value: 10.3164, tolerance: 0.00005}
