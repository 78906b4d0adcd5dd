# The distribution network at Bus 5 of the RBTS: 4 feeders, 26 load points, a peak of 20 MW
# Source: Billinton and Jonnavithula, IEEE Trans. Power Systems 11(4), 1996, through S. Aaberg's transcription.
# That has no fuses or transformers; one of each on every lateral is assumed, as at Bus 2.
# Sn is the published section n, and Tn the transformer of load point n. Other node names are ours.
network:
  sections: rbts/bus5-sections.csv
  load_points: rbts/bus5-load-points.csv
  supplies: [SP]
  ties: [[N10, N20], [N30, N41]]
  switching_h: 1
  types:
    - {name: line, failures_per_km_year: 0.065, repair_h: 5}
    - {name: transformer, failures_per_year: 0.015, repair_h: 200}
