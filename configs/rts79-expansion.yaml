# The cheapest gas turbines, wind, PV and battery that keep the IEEE RTS within 300 MWh a year at a peak of 3,400 MW
# The prices are examples. Those of wind and PV stand for their cost less the fuel that they save.
study: expansion
seed: 1

system:
  base: rts79
  load: {peak_mw: 3400}

weather: sand-point

candidates:
  units:                      # with capacity_mw, whole units are built
    - {name: gas-turbine, capacity_mw: 100, max_count: 12, mttf_h: 950, mttr_h: 50, om_per_kw_year: 120}
  wind:                       # without it, any size
    - {name: wind, max_mw: 3000, hub_height_m: 80, om_per_kw_year: 25}
  pv:
    - {name: pv, max_mw: 3000, model: linear, losses: 0.1, om_per_kw_year: 20}
  storage:
    - {name: battery, max_mw: 2000, max_mwh: 16000, charge_efficiency: 0.85, om_per_kw_year: 20, om_per_kwh_year: 8}

objectives:
  reliability: {eens_mwh: 300}

solver:
  gap: 0.01
