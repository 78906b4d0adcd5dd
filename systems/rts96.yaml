# IEEE Reliability Test System (1996): three copies of RTS-79, joined by five lines
# Sources: IEEE Trans. Power Systems 14(3), 1999; the lines' continuous ratings and outages are from RTS-GMLC
# (DOE/NREL/ALLIANCE). The loads coincide. The transformer in series with CA-1 and the optional DC link are left out.
areas:
  - {name: A, load: {shape: rts79, peak_mw: 2850}}
  - {name: B, load: {shape: rts79, peak_mw: 2850}}
  - {name: C, load: {shape: rts79, peak_mw: 2850}}
ties:
  - {name: AB1, from: A, to: B, capacity_mw: 175, failures_per_year: 0.44, mttr_h: 10}
  - {name: AB2, from: A, to: B, capacity_mw: 500, failures_per_year: 0.47, mttr_h: 11}
  - {name: AB3, from: A, to: B, capacity_mw: 500, failures_per_year: 0.46, mttr_h: 11}
  - {name: CA-1, from: C, to: A, capacity_mw: 500, failures_per_year: 0.52, mttr_h: 11}
  - {name: CB-1, from: C, to: B, capacity_mw: 500, failures_per_year: 0.53, mttr_h: 11}
units:
  - {name: A-U12, area: A, count: 5, capacity_mw: 12, mttf_h: 2940, mttr_h: 60}
  - {name: A-U20, area: A, count: 4, capacity_mw: 20, mttf_h: 450, mttr_h: 50}
  - {name: A-U50, area: A, count: 6, capacity_mw: 50, mttf_h: 1980, mttr_h: 20}
  - {name: A-U76, area: A, count: 4, capacity_mw: 76, mttf_h: 1960, mttr_h: 40}
  - {name: A-U100, area: A, count: 3, capacity_mw: 100, mttf_h: 1200, mttr_h: 50}
  - {name: A-U155, area: A, count: 4, capacity_mw: 155, mttf_h: 960, mttr_h: 40}
  - {name: A-U197, area: A, count: 3, capacity_mw: 197, mttf_h: 950, mttr_h: 50}
  - {name: A-U350, area: A, count: 1, capacity_mw: 350, mttf_h: 1150, mttr_h: 100}
  - {name: A-U400, area: A, count: 2, capacity_mw: 400, mttf_h: 1100, mttr_h: 150}
  - {name: B-U12, area: B, count: 5, capacity_mw: 12, mttf_h: 2940, mttr_h: 60}
  - {name: B-U20, area: B, count: 4, capacity_mw: 20, mttf_h: 450, mttr_h: 50}
  - {name: B-U50, area: B, count: 6, capacity_mw: 50, mttf_h: 1980, mttr_h: 20}
  - {name: B-U76, area: B, count: 4, capacity_mw: 76, mttf_h: 1960, mttr_h: 40}
  - {name: B-U100, area: B, count: 3, capacity_mw: 100, mttf_h: 1200, mttr_h: 50}
  - {name: B-U155, area: B, count: 4, capacity_mw: 155, mttf_h: 960, mttr_h: 40}
  - {name: B-U197, area: B, count: 3, capacity_mw: 197, mttf_h: 950, mttr_h: 50}
  - {name: B-U350, area: B, count: 1, capacity_mw: 350, mttf_h: 1150, mttr_h: 100}
  - {name: B-U400, area: B, count: 2, capacity_mw: 400, mttf_h: 1100, mttr_h: 150}
  - {name: C-U12, area: C, count: 5, capacity_mw: 12, mttf_h: 2940, mttr_h: 60}
  - {name: C-U20, area: C, count: 4, capacity_mw: 20, mttf_h: 450, mttr_h: 50}
  - {name: C-U50, area: C, count: 6, capacity_mw: 50, mttf_h: 1980, mttr_h: 20}
  - {name: C-U76, area: C, count: 4, capacity_mw: 76, mttf_h: 1960, mttr_h: 40}
  - {name: C-U100, area: C, count: 3, capacity_mw: 100, mttf_h: 1200, mttr_h: 50}
  - {name: C-U155, area: C, count: 4, capacity_mw: 155, mttf_h: 960, mttr_h: 40}
  - {name: C-U197, area: C, count: 3, capacity_mw: 197, mttf_h: 950, mttr_h: 50}
  - {name: C-U350, area: C, count: 1, capacity_mw: 350, mttf_h: 1150, mttr_h: 100}
  - {name: C-U400, area: C, count: 2, capacity_mw: 400, mttf_h: 1100, mttr_h: 150}
