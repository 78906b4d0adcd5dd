# Miami, Florida: a sunny typical year
# Source: NREL TMY2 station 12839, as pvlib ships it. The wind was measured at 10 m.
sites:
  - {name: miami, file: "pvlib:12839.tm2"}
