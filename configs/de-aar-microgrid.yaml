# Six mixes of diesel, PV, wind and battery on RBTS Bus 5, after Adefarati and Bansal 2017
# Its weather and its modified network were not published. Stand-ins: Miami's typical year; Bus 5 fed by the
# diesel plant, with transformers replaced in 10 h; each local source at the end of a feeder, which it takes over
# without a break; a battery of two hours.
study: microgrid

system:
  base: rbts-bus5
  load:                         # the RTS spring and autumn weekend day at a peak of 20 MW, all year
    values_mw: [15, 14.6, 13.8, 13.2, 13, 13, 13.6, 14.8, 16.6, 17.8, 18.4, 18.8, 18.2, 18, 18, 17.2, 17, 17.6, 18.4, 20, 19.4, 19, 18, 17]
    repeat: 365
  network:
    supplies: [plant]
    sections: [{name: diesel-plant, from: plant, to: SP, to_device: breaker, failures_per_year: 0.032, repair_h: 400.15}]
    types: [{name: transformer, repair_h: 10}]
  units:
    - name: diesel              # one unit, since the paper applies Eq. 3 to the total output
      capacity_mw: 24.32
      capital_per_kw: 1521
      life_years: 3.54          # not stated: inferred from Table 5, like the discount rate
      om_per_kwh: 0.058         # as Table 5 implies; the text has 0.01258
      fuel_per_l: 0.91          # the next three are Eq. 3's c, b and a, in litres
      no_load_l_per_mw_h: 1.625217
      fuel_l_per_mwh: 228.802198
      squared_l_per_mw_h: 65.311226
      co2_kg_per_kwh: 0.6569395
      so2_kg_per_kwh: 0.0003595
      nox_kg_per_kwh: 0.0066911
      series:
        - {name: mechanical, failures_per_year: 0.016, repairs_per_year: 21.9}
        - {name: electrical, failures_per_year: 0.016, repairs_per_year: 21.9}
  wind:
    - name: wind
      node: N20
      seamless: true
      count: 6
      capacity_mw: 2
      hub_height_m: 80
      curve: linear             # Eq. 14 gives no exponent
      cut_in_m_s: 4
      rated_m_s: 16
      capital_per_kw: 651
      om_per_kw_year: 20
      series:
        - {name: turbine, failures_per_year: 0.05, repairs_per_year: 20}
        - {name: rectifier, failures_per_year: 0.152, repairs_per_year: 55.253}
        - &inverter {name: inverter, failures_per_year: 0.143, repairs_per_year: 52.143}
  pv:
    - name: pv
      node: N10
      seamless: true
      capacity_mw: 12
      model: fill-factor
      noct_c: 45
      panel: {open_circuit_v: 38.3, short_circuit_a: 8.62, voltage_drop_v_per_c: 0.1245, current_rise_a_per_c: 0.00431}
      capital_per_kw: 550
      om_per_kw_year: 10
      series:
        - {name: array, failures_per_year: 0.04, repairs_per_year: 18.25}
        - {name: booster, failures_per_year: 0.0657, repairs_per_year: 62.5}    # Table 4 omits it; inferred
        - *inverter
  storage:
    - name: battery
      node: N41
      seamless: true
      power_mw: 2
      energy_mwh: 3.8           # Table 3 keeps the charge between 40 and 95 %, here of 4 MWh
      min_soc: 0.42105263       # 40 / 95
      charge_efficiency: 0.7225 # 85 % in the cells, and 85 % in the rectifier
      discharge_efficiency: 1
      capital_per_kwh: 131.579  # 300 $ for 200 Ah, taken at 12 V, of which 95 % is used
      om_per_kwh_year: 4.386
      life_years: 5
      series:
        - {name: cells, failures_per_year: 0.0312, repairs_per_year: 51.9571}
        - {name: charger, failures_per_year: 0.125, repairs_per_year: 45.203}
        - *inverter

converter: {capacity_mw: 14, capital_per_kw: 300, om_per_kw_year: 3, life_years: 15}
weather: miami

economics:
  convention: sinking-fund      # the paper's Eqs. 52 and 55
  discount_rate: 0.0506
  lost_load_per_kwh: 5.5
  co2_per_kg: 0.017
  so2_per_kg: 1.8
  nox_per_kg: 1.086

solver: {method: optimal}       # as in the paper; or load-following, or cycle-charging

cases:
  case1: {system.remove: [pv, wind, battery], converter: null}
  case2: {system.remove: [wind, battery], converter.capacity_mw: 12}
  case3: {system.remove: [wind]}
  case4: {system.remove: [pv, battery], converter: null}
  case5: {system.remove: [pv], converter.capacity_mw: 2}
  case6: {}
  # The same with the output that the paper's emissions imply, held level: 57 % for wind and 43 % for PV.
  fitted2:
    system.remove: [wind, battery]
    converter.capacity_mw: 12
    system.pv.pv.profile.values: &pv [0.43, 0.43, 0.43, 0.43, 0.43, 0.43, 0.43, 0.43, 0.43, 0.43, 0.43, 0.43,
      0.43, 0.43, 0.43, 0.43, 0.43, 0.43, 0.43, 0.43, 0.43, 0.43, 0.43, 0.43]
  fitted3: {system.remove: [wind], system.pv.pv.profile.values: *pv}
  fitted4:
    system.remove: [pv, battery]
    converter: null
    system.wind.wind.profile.values: &wind [0.57, 0.57, 0.57, 0.57, 0.57, 0.57, 0.57, 0.57, 0.57, 0.57, 0.57, 0.57,
      0.57, 0.57, 0.57, 0.57, 0.57, 0.57, 0.57, 0.57, 0.57, 0.57, 0.57, 0.57]
  fitted5: {system.remove: [pv], converter.capacity_mw: 2, system.wind.wind.profile.values: *wind}
  fitted6: {system.pv.pv.profile.values: *pv, system.wind.wind.profile.values: *wind}

# Only `planner reproduce` reads these. A tolerance is half a unit of the last printed digit, unless a note says more.
published:
  - {source: &t4 "Adefarati and Bansal 2017, Table 4", case: case6, scope: diesel, metric: failure_rate, value: 0.032, tolerance: 0.0005}
  - {source: *t4, case: case6, scope: diesel, metric: repair_rate, value: 21.892, tolerance: 0.0005}
  - {source: *t4, case: case6, scope: battery, metric: failure_rate, value: 0.2992, tolerance: 0.00005}
  - {source: *t4, case: case6, scope: battery, metric: repair_rate, value: 48.9, tolerance: 0.05}
  - {source: *t4, case: case6, scope: wind, metric: failure_rate, value: 0.345, tolerance: 0.0005}
  - {source: *t4, case: case6, scope: wind, metric: repair_rate, value: 43.040, tolerance: 0.01,
     note: "Eq. 44 on the printed rates gives 43.046. Half a unit of their last digits moves that by more than 0.01."}
  - {source: *t4, case: case6, scope: pv, metric: failure_rate, value: 0.2487, tolerance: 0.00005, evidence: fitted,
     note: &booster "The table omits the DC/DC booster. Its two rates were inferred from these figures."}
  - {source: *t4, case: case6, scope: pv, metric: repair_rate, value: 41.473, tolerance: 0.0005, evidence: fitted, note: *booster}
  - {source: &t5 "Adefarati and Bansal 2017, Table 5", case: case1, metric: fuel_cost, value: 36803000, tolerance: 500}
  - {source: *t5, case: case1, metric: maintenance_cost, value: 8476468, tolerance: 0.5, evidence: fitted,
     note: "It takes 0.058 $/kWh, inferred from this figure, and not the stated 0.01258."}
  - {source: *t5, case: case1, metric: emission_cost, value: 2788700, tolerance: 50}
  - {source: *t5, case: case1, metric: annual_cost, value: 69527000, reproducible: false, evidence: fitted,
     note: "The discount rate and the diesel's life in years are not stated. 5.06 % and 3.54 are inferred from the table."}
  - {source: &t6 "Adefarati and Bansal 2017, Table 6", case: case1, metric: fuel, value: 40442000, tolerance: 500}
  - {source: *t6, case: case1, metric: co2, value: 96009000, tolerance: 500}
  - {source: *t6, case: case1, metric: nox, value: 977870, tolerance: 12.3,
     note: &factor "The tolerance adds 7.3 kg, which is half a unit of the factor's last digit times the energy."}
  - {source: *t6, case: case1, metric: so2, value: 52538, tolerance: 7.8, note: *factor}
  - {source: &t7 "Adefarati and Bansal 2017, Table 7", case: case1, metric: eens, value: 22.818, reproducible: false,
     note: "The modified network and the rule for local sources were not published."}
  - {source: &text "Adefarati and Bansal 2017, section 5", case: case1, metric: saifi, value: 0.8654, reproducible: false,
     note: &often "The network was not published. Ours has each source at the end of a feeder, where it takes over
       without a break. That place was chosen so that the sources can prevent interruptions."}
  - {source: *t5, case: case2, versus: case1, metric: annual_cost, value: 0.7922}
  - {source: *t5, case: case3, versus: case1, metric: annual_cost, value: 0.7877}
  - {source: *t5, case: case4, versus: case1, metric: annual_cost, value: 0.7213}
  - {source: *t5, case: case5, versus: case1, metric: annual_cost, value: 0.7174}
  - {source: *t5, case: case6, versus: case1, metric: annual_cost, value: 0.5368}
  - {source: *t6, case: case2, versus: case1, metric: fuel, value: 0.6674}
  - {source: *t6, case: case3, versus: case1, metric: fuel, value: 0.6527}
  - {source: *t6, case: case4, versus: case1, metric: fuel, value: 0.5582}
  - {source: *t6, case: case5, versus: case1, metric: fuel, value: 0.5444}
  - {source: *t6, case: case6, versus: case1, metric: fuel, value: 0.2612}
  - {source: *t6, case: fitted2, versus: case1, metric: fuel, value: 0.6674, tolerance: 0.0200, evidence: fitted,
     note: &level "Within 3 %. Wind and PV give a level 57 and 43 % of their capacity, as the paper's emissions imply. No
       fixed PV plant reaches 43 %, with the sun down for half the year. The paper's battery also saves 4.4 MWh a day
       where there is no surplus to store, and ours saves nothing."}
  - {source: *t6, case: fitted3, versus: case1, metric: fuel, value: 0.6527, tolerance: 0.0196, evidence: fitted, note: *level}
  - {source: *t6, case: fitted4, versus: case1, metric: fuel, value: 0.5582, tolerance: 0.0167, evidence: fitted, note: *level}
  - {source: *t6, case: fitted5, versus: case1, metric: fuel, value: 0.5444, tolerance: 0.0163, evidence: fitted, note: *level}
  - {source: *t6, case: fitted6, versus: case1, metric: fuel, value: 0.2612, tolerance: 0.0078, evidence: fitted, note: *level}
  - {source: *t6, case: case2, versus: case1, metric: co2, value: 0.6902}
  - {source: *t6, case: case3, versus: case1, metric: co2, value: 0.6792}
  - {source: *t6, case: case4, versus: case1, metric: co2, value: 0.5887}
  - {source: *t6, case: case5, versus: case1, metric: co2, value: 0.5777}
  - {source: *t6, case: case6, versus: case1, metric: co2, value: 0.2744}
  - {source: *t7, case: case2, versus: case1, metric: eens, value: 0.7900}
  - {source: *t7, case: case3, versus: case1, metric: eens, value: 0.6257}
  - {source: *t7, case: case4, versus: case1, metric: eens, value: 0.8079}
  - {source: *t7, case: case5, versus: case1, metric: eens, value: 0.6610}
  - {source: *t7, case: case6, versus: case1, metric: eens, value: 0.4510}
  - {source: *t7, case: case2, versus: case1, metric: ecost, value: 0.9013}
  - {source: *t7, case: case3, versus: case1, metric: ecost, value: 0.5860}
  - {source: *t7, case: case4, versus: case1, metric: ecost, value: 0.8574}
  - {source: *t7, case: case5, versus: case1, metric: ecost, value: 0.5627}
  - {source: *t7, case: case6, versus: case1, metric: ecost, value: 0.4640}
  - {source: *text, case: case2, versus: case1, metric: saifi, value: 0.7377, note: *often}
  - {source: *text, case: case3, versus: case1, metric: saifi, value: 0.6572, note: *often}
  - {source: *text, case: case4, versus: case1, metric: saifi, value: 0.7650, note: *often}
  - {source: *text, case: case5, versus: case1, metric: saifi, value: 0.6844, note: *often}
  - {source: *text, case: case6, versus: case1, metric: saifi, value: 0.4200, note: *often}
