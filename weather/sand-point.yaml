# Sand Point, Alaska: a typical year on a windy island
# Source: NREL TMY3 station 703165, as pvlib ships it. The wind was measured at 10 m.
sites:
  - {name: sand-point, file: "pvlib:703165TY.csv"}
