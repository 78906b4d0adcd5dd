# The IEEE RTS with a wind farm, a PV plant and a battery, on a real year of weather
study: adequacy
seed: 1

system:
  base: rts79                 # 32 units and the RTS load; the keys below are added to it
  wind:
    - name: wind-farm
      count: 100              # turbines, which fail independently
      capacity_mw: 3
      hub_height_m: 80
      cut_in_m_s: 3
      rated_m_s: 12
      cut_out_m_s: 25
      losses: 0.1
      failures_per_year: 1.51       # outage data: Mohamad, Teh and Abunima 2019
      repairs_per_year: 125.14
  pv:
    - name: solar-park
      capacity_mw: 150
      tilt_deg: 45
      losses: 0.14
      failures_per_year: 4.56
      repairs_per_year: 109.5
  storage:
    - name: battery
      power_mw: 200
      energy_mwh: 800
      charge_efficiency: 0.85

weather: sand-point           # or your own: {sites: [{name: home, file: my-weather.epw}]}

solver:
  method: monte-carlo
  years: 100000               # or target_error: 0.01
