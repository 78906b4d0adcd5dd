# The distribution network at Bus 2 of the RBTS: 4 feeders, 22 load points, a peak of 20 MW
# Source: Allan, Billinton, Sjarief, Goel and So, IEEE Trans. Power Systems 6(2), 1991.
# Sn is the published section n, and Tn the transformer of load point n. Other node names are ours.
network:
  sections: rbts/bus2-sections.csv
  load_points: rbts/bus2-load-points.csv
  supplies: [SP]
  ties: [[N10, N14], [N24, N34]]
  switching_h: 1
  types:
    - {name: line, failures_per_km_year: 0.065, repair_h: 5}
    - {name: transformer, failures_per_year: 0.015, repair_h: 200}
