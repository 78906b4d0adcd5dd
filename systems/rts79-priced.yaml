# The IEEE RTS with the prices of Mohamad, Teh and Abunima 2019, and a site for each generator bus
# Sites A to J are buses 1, 2, 7, 13, 15, 16, 18, 21, 22 and 23. The paper prices the hydro units as
# combustion turbines. Its emission factors (1362.5 for oil, 1638 for gas, 1840 for coal) cannot be tonnes
# per MWh as printed; here they are read as pounds. `cost_per_mwh` is a stand-in that only sets the merit order.
base: rts79
units:
  - {name: U12, site: E, <<: &oil {capital_per_kw: 409, om_per_kw_year: 10.22, co2_kg_per_mwh: 618, cost_per_mwh: 60}}
  - {name: U20, site: [A, A, B, B], <<: *oil, co2_kg_per_mwh: 743, cost_per_mwh: 90}
  - {name: U50, site: I, <<: *oil, co2_kg_per_mwh: 0, cost_per_mwh: 0}
  - {name: U76, site: [A, A, B, B], <<: &coal {capital_per_kw: 1154, om_per_kw_year: 24.52, co2_kg_per_mwh: 835, cost_per_mwh: 25}}
  - {name: U100, site: C, <<: *oil}
  - {name: U155, site: [E, F, J, J], <<: *coal}
  - {name: U197, site: D, <<: *oil}
  - {name: U350, site: J, <<: *coal}
  - {name: U400, site: [G, H], capital_per_kw: 2117, om_per_kw_year: 58.48, cost_per_mwh: 10}
