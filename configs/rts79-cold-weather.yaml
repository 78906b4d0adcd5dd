# The IEEE RTS with outage rates that follow the temperature, a gas pipeline that can fail, wind and a battery
study: adequacy
weather: greensboro             # a typical year, from -17 to 36 °C
system:
  base: rts79
  units:
    - {name: U12, outage_rate_by_temperature: steam}
    - {name: U20, outage_rate_by_temperature: combustion-turbine}
    - {name: U50, outage_rate_by_temperature: hydro}
    - {name: U76, outage_rate_by_temperature: steam}
    - {name: U100, outage_rate_by_temperature: steam}
    - {name: U155, outage_rate_by_temperature: steam}
    - {name: U197, outage_rate_by_temperature: steam}
    - {name: U350, outage_rate_by_temperature: steam}
    - {name: U400, outage_rate_by_temperature: nuclear}
  common_outages:               # an invented one
    - {name: pipeline, members: [U20, U100], failures_per_year: 0.5, mttr_h: 48}
  wind:
    - {name: wind, count: 100, capacity_mw: 3, hub_height_m: 120, rated_m_s: 11}
  storage:
    - {name: battery, power_mw: 100, energy_mwh: 400, charge_efficiency: 0.85}
  operation: {reserve_share: 0.06}
objectives:
  reliability: {lold_d: 0.1}
solver: {years: 20000}

sweep:                          # the marginal credit of wind falls as more is built
  system.wind.wind.count: [100, 300, 600]
