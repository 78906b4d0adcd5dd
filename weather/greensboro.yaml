# Greensboro, North Carolina: a typical year inland, with light wind
# Source: NREL TMY3 station 723170, as pvlib ships it. The wind was measured at 10 m.
sites:
  - {name: greensboro, file: "pvlib:723170TYA.CSV"}
