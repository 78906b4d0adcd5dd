# The Roy Billinton Test System, by convolution
study: adequacy
system: rbts
solver: {method: analytical}

# Only `planner reproduce` reads these.
published:
  - {source: "Billinton et al. 1990", metric: eens, value: 9.8613, tolerance: 0.0001}
  - source: Billinton et al. 1990
    metric: lole
    value: 1.0919
    tolerance: 0.0001
    note: >-
      The source prints both 1.0919 and 1.0917, so its last digit is not exact. Convolution on the
      unrounded hourly loads gives 1.09156, and the same table gives the published EENS.
