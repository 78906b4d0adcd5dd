# The microgrid of Abdulgalil, Khalid and Alismail 2019: three units, 15 MW of wind and a 10 MW tie
# Source: its Tables 3 to 5. It gives no peak load; 100 MW is inferred from its costs.
load: {shape: rts79-365, peak_mw: 100, repeat: 2, growth: 0.05}
units:
  - {name: unit-1, capacity_mw: 20, min_load: 0.25, cost_per_h: 9, cost_per_mwh: 20, start_cost: 40, stop_cost: 20,
     ramp_up_mw_per_h: 15, ramp_down_mw_per_h: 15, min_up_h: 1, min_down_h: 1, mttf_h: 1200, mttr_h: 15}
  - {name: unit-2, capacity_mw: 30, min_load: 0.1, cost_per_h: 7, cost_per_mwh: 18, start_cost: 30, stop_cost: 20,
     ramp_up_mw_per_h: 15, ramp_down_mw_per_h: 15, min_up_h: 1, min_down_h: 1, mttf_h: 1100, mttr_h: 35}
  - {name: unit-3, capacity_mw: 40, min_load: 0.05, cost_per_h: 5, cost_per_mwh: 15, start_cost: 20, stop_cost: 20,
     ramp_up_mw_per_h: 20, ramp_down_mw_per_h: 20, min_up_h: 1, min_down_h: 1, mttf_h: 400, mttr_h: 25}
wind:
  - {name: wind, capacity_mw: 15, curve: linear, cut_in_m_s: 1, rated_m_s: 5, cut_out_m_s: 11, mttf_h: 1477.7, mttr_h: 25}
grid: {import_mw: 10, export_mw: 10, price_per_mwh: 20}
operation: {storage_end: free}
