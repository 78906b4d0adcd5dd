# Every approach of Abdulgalil, Khalid and Alismail 2019 beside a true two-stage programme (slow)
study: storage-sizing
system: dhahran                 # two years, the second 5 % higher
weather: dhahran

economics:
  convention: once              # the paper charges storage once, at about a thousandth of real prices
  lost_load_per_mwh: 1000       # a stand-in: the second year peaks above the units and the tie

candidates:
  battery: {capital_per_mw: 1200, capital_per_mwh: 300, initial_soc: 0, mttf_h: 150, mttr_h: 15}

scenarios: {count: 10}

# No size can meet the paper's limits of 1e-10 on SAIFI and SAIDI, so they are reported and not enforced.
solver:
  approaches: [no-storage, each-scenario, averaged-inputs, averaged-outputs, two-stage]
  gap: 0.003

published:
  - {source: &t6 "Abdulgalil et al. 2019, Table 6", case: averaged-inputs, metric: planned_cost, value: 14392584,
     tolerance: 71963, evidence: fitted, note: "The peak load is not given, and 100 MW was inferred from this figure."}
  - {source: *t6, case: scenario-1, metric: planned_cost, value: 14634417, tolerance: 73172, evidence: approximate, note: &apart "Five of the paper's scenarios cost 1.7 % more than the other five, with no like step in mean wind (Table 2). Ours lie within 0.2 % of one another."}
  - {source: *t6, case: scenario-2, metric: planned_cost, value: 14652256, tolerance: 73261, evidence: approximate, note: *apart}
  - {source: *t6, case: scenario-3, metric: planned_cost, value: 14648323, tolerance: 73242, evidence: approximate, note: *apart}
  - {source: *t6, case: scenario-4, metric: planned_cost, value: 14399562, tolerance: 71998, evidence: approximate,
     note: &draws "Within 0.5 %, since the paper's draws of the wind are not ours. The peak load is inferred."}
  - {source: *t6, case: scenario-5, metric: planned_cost, value: 14393281, tolerance: 71966, evidence: approximate, note: *draws}
  - {source: *t6, case: scenario-6, metric: planned_cost, value: 14380885, tolerance: 71904, evidence: approximate, note: *draws}
  - {source: *t6, case: scenario-7, metric: planned_cost, value: 14414730, tolerance: 72074, evidence: approximate, note: *draws}
  - {source: *t6, case: scenario-8, metric: planned_cost, value: 14691930, tolerance: 73460, evidence: approximate, note: *apart}
  - {source: *t6, case: scenario-9, metric: planned_cost, value: 14645580, tolerance: 73228, evidence: approximate, note: *apart}
  - {source: *t6, case: scenario-10, metric: planned_cost, value: 14429380, tolerance: 72147, evidence: approximate, note: *draws}
  - {source: *t6, case: averaged-inputs, metric: storage_power, value: 16.59, tolerance: 0.83, evidence: approximate,
     note: &flat "The cost is flat near the optimum: sizes from 13 to 16 MW differ by 0.01 %, far less than the gap."}
  - {source: *t6, case: averaged-inputs, metric: storage_energy, value: 128.84, tolerance: 6.4, evidence: approximate, note: *flat}
  - {source: &a2 "Abdulgalil et al. 2019, Algorithm 2", case: averaged-outputs, metric: storage_power, value: 15.87, tolerance: 0.79, evidence: approximate, note: *flat}
  - {source: *a2, case: averaged-outputs, metric: storage_energy, value: 111.24, tolerance: 5.6, evidence: approximate, note: *flat}
  # Table 7 gives each scenario in per cent below the averaged one. Here they are ratios.
  - {source: &t7 "Abdulgalil et al. 2019, Table 7", case: scenario-1, versus: averaged-inputs, metric: planned_cost, value: 1.016803, tolerance: 0.005, evidence: approximate, note: *apart}
  - {source: *t7, case: scenario-2, versus: averaged-inputs, metric: planned_cost, value: 1.018042, tolerance: 0.005, evidence: approximate, note: *apart}
  - {source: *t7, case: scenario-3, versus: averaged-inputs, metric: planned_cost, value: 1.017769, tolerance: 0.005, evidence: approximate, note: *apart}
  - {source: *t7, case: scenario-4, versus: averaged-inputs, metric: planned_cost, value: 1.000485, tolerance: 0.005, evidence: approximate, note: *draws}
  - {source: *t7, case: scenario-5, versus: averaged-inputs, metric: planned_cost, value: 1.000048, tolerance: 0.005, evidence: approximate, note: *draws}
  - {source: *t7, case: scenario-6, versus: averaged-inputs, metric: planned_cost, value: 0.999187, tolerance: 0.005, evidence: approximate, note: *draws}
  - {source: *t7, case: scenario-7, versus: averaged-inputs, metric: planned_cost, value: 1.001539, tolerance: 0.005, evidence: approximate, note: *draws}
  - {source: *t7, case: scenario-8, versus: averaged-inputs, metric: planned_cost, value: 1.020799, tolerance: 0.005, evidence: approximate, note: *apart}
  - {source: *t7, case: scenario-9, versus: averaged-inputs, metric: planned_cost, value: 1.017578, tolerance: 0.005, evidence: approximate, note: *apart}
  - {source: *t7, case: scenario-10, versus: averaged-inputs, metric: planned_cost, value: 1.002557, tolerance: 0.005, evidence: approximate, note: *draws}
  - {source: *t7, case: scenario-1, versus: averaged-inputs, metric: storage_power, value: 0.710936, reproducible: false, evidence: approximate,
     note: &own "The size for one scenario rests on its draws of the wind, and on where a solver stops in a flat cost."}
  - {source: *t7, case: scenario-2, versus: averaged-inputs, metric: storage_power, value: 0.698916, reproducible: false, evidence: approximate, note: *own}
  - {source: *t7, case: scenario-3, versus: averaged-inputs, metric: storage_power, value: 0.714004, reproducible: false, evidence: approximate, note: *own}
  - {source: *t7, case: scenario-4, versus: averaged-inputs, metric: storage_power, value: 1.204079, reproducible: false, evidence: approximate, note: *own}
  - {source: *t7, case: scenario-5, versus: averaged-inputs, metric: storage_power, value: 1.203461, reproducible: false, evidence: approximate, note: *own}
  - {source: *t7, case: scenario-6, versus: averaged-inputs, metric: storage_power, value: 1.190800, reproducible: false, evidence: approximate, note: *own}
  - {source: *t7, case: scenario-7, versus: averaged-inputs, metric: storage_power, value: 1.194598, reproducible: false, evidence: approximate, note: *own}
  - {source: *t7, case: scenario-8, versus: averaged-inputs, metric: storage_power, value: 0.698388, reproducible: false, evidence: approximate, note: *own}
  - {source: *t7, case: scenario-9, versus: averaged-inputs, metric: storage_power, value: 0.704568, reproducible: false, evidence: approximate, note: *own}
  - {source: *t7, case: scenario-10, versus: averaged-inputs, metric: storage_power, value: 1.248912, reproducible: false, evidence: approximate, note: *own}
  - {source: *t7, case: scenario-1, versus: averaged-inputs, metric: storage_energy, value: 0.669284, reproducible: false, evidence: approximate, note: *own}
  - {source: *t7, case: scenario-2, versus: averaged-inputs, metric: storage_energy, value: 0.650091, reproducible: false, evidence: approximate, note: *own}
  - {source: *t7, case: scenario-3, versus: averaged-inputs, metric: storage_energy, value: 0.663599, reproducible: false, evidence: approximate, note: *own}
  - {source: *t7, case: scenario-4, versus: averaged-inputs, metric: storage_energy, value: 1.004634, reproducible: false, evidence: approximate, note: *own}
  - {source: *t7, case: scenario-5, versus: averaged-inputs, metric: storage_energy, value: 1.058826, reproducible: false, evidence: approximate, note: *own}
  - {source: *t7, case: scenario-6, versus: averaged-inputs, metric: storage_energy, value: 1.078221, reproducible: false, evidence: approximate, note: *own}
  - {source: *t7, case: scenario-7, versus: averaged-inputs, metric: storage_energy, value: 1.051736, reproducible: false, evidence: approximate, note: *own}
  - {source: *t7, case: scenario-8, versus: averaged-inputs, metric: storage_energy, value: 0.662391, reproducible: false, evidence: approximate, note: *own}
  - {source: *t7, case: scenario-9, versus: averaged-inputs, metric: storage_energy, value: 0.654571, reproducible: false, evidence: approximate, note: *own}
  - {source: *t7, case: scenario-10, versus: averaged-inputs, metric: storage_energy, value: 1.140825, reproducible: false, evidence: approximate, note: *own}
  - {source: *t7, case: scenario-1, metric: total_cost, versus: averaged-inputs, value: 1.0168,
     reproducible: false, note: "The paper compares costs under different winds. Under the same ten, ours differ by less than the gap."}
  - {source: &t8 "Abdulgalil et al. 2019, Table 8", case: two-stage, metric: unavailability_ratio, value: 0.0909, tolerance: 0.0001}
  - {source: *t8, case: two-stage, metric: annual_cost, versus: no-storage, value: 0.99838}
  - {source: *t8, case: no-storage, metric: asui, value: 5.22e-5, reproducible: false, evidence: independent,
     note: &rates "The paper's own rates, in parallel, do not give its indices."}
  - {source: *t8, case: two-stage, metric: asui, value: 4.7454e-6, reproducible: false, evidence: independent, note: *rates}
  - {source: *t8, case: two-stage, metric: saifi, value: 5.7054e-13, reproducible: false, evidence: independent, note: *rates}
  - {source: *t8, case: two-stage, metric: saidi, value: 6.5613e-11, reproducible: false, evidence: independent, note: *rates}
