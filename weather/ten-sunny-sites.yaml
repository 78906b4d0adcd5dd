# Ten stand-in sites in three regions, each with a synthetic climate fitted to Miami
# The correlations are those of Mohamad, Teh and Abunima 2019, whose Thai records were not published.
model: synthetic
sun_model: markov
correlation: {within_region: 0.9, between_regions: 0.3}
sites:
  - {name: A, region: "3", file: &record "pvlib:12839.tm2"}
  - {name: B, region: "3", file: *record}
  - {name: C, region: "3", file: *record}
  - {name: D, region: "2", file: *record}
  - {name: E, region: "1", file: *record}
  - {name: F, region: "1", file: *record}
  - {name: G, region: "1", file: *record}
  - {name: H, region: "1", file: *record}
  - {name: I, region: "2", file: *record}
  - {name: J, region: "2", file: *record}
