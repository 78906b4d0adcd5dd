# What a wind farm, a PV plant and a battery are worth in firm megawatts on the IEEE RTS
extends: rts79-wind-storage

capacity_credit:
  resources: [wind-farm, solar-park, battery]
  each: true
  metric: eens

objectives:
  reliability: {lole_h: 2.4}    # also find the peak load that meets this

solver: {years: 20000}
