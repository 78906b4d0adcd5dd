# IEEE Reliability Test System (1979): 32 units, 3405 MW, a peak load of 2850 MW
# Source: IEEE Trans. Power Apparatus and Systems PAS-98(6), 1979. Generation and load, no network.
load: {shape: rts79, peak_mw: 2850}
units:
  - {name: U12, count: 5, capacity_mw: 12, mttf_h: 2940, mttr_h: 60}
  - {name: U20, count: 4, capacity_mw: 20, mttf_h: 450, mttr_h: 50}
  - {name: U50, count: 6, capacity_mw: 50, mttf_h: 1980, mttr_h: 20}
  - {name: U76, count: 4, capacity_mw: 76, mttf_h: 1960, mttr_h: 40}
  - {name: U100, count: 3, capacity_mw: 100, mttf_h: 1200, mttr_h: 50}
  - {name: U155, count: 4, capacity_mw: 155, mttf_h: 960, mttr_h: 40}
  - {name: U197, count: 3, capacity_mw: 197, mttf_h: 950, mttr_h: 50}
  - {name: U350, count: 1, capacity_mw: 350, mttf_h: 1150, mttr_h: 100}
  - {name: U400, count: 2, capacity_mw: 400, mttf_h: 1100, mttr_h: 150}
