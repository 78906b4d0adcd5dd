# 40 MW of wind at two sites of the RBTS, after Jadidoleslam and Ghaseminezhad 2022
study: wind-siting
system: rbts

economics: {discount_rate: 0.08, convention: annuity, lost_load_per_mwh: 6300}

candidates:
  turbines: twelve-turbines     # a shipped table; or your own CSV file
  sites:
    - {name: Borujen, min_mw: 10, max_mw: 40}
    - {name: Moghar, min_mw: 10, max_mw: 40}

scenarios:                      # or leave this out, and give hourly wind in a weather block
  table: isfahan-scenarios
  speed_base_m_s: 22.2222222222 # 80 km/h. The paper gives no base; see the note on its indices below

objectives: {total_mw: 40}    # `max_types: 1` allows one type at a site

solver:
  method: exact                 # the paper uses sfla
  gap: 1.0e-6
  compare: [sfla, pso, ga]
  population: 40
  memeplexes: 4
  evaluations: 2500
  repeats: 20

cases:
  case1:
    plans.paper.lots:
      - {site: Borujen, turbine: W12, count: 11}
      - {site: Moghar, turbine: W12, count: 9}
  case2:
    objectives.minimise: lost_load_cost
    plans.paper.lots:
      - {site: Borujen, turbine: W4, count: 11}
      - {site: Moghar, turbine: W4, count: 9}
  case3:
    system.load.peak_mw: 200
    plans.paper.lots:
      - {site: Borujen, turbine: W8, count: 15}
      - {site: Moghar, turbine: W12, count: 5}

# Only `planner reproduce` reads these. Each tolerance is half a unit of the last printed digit.
published:
  - {source: &table "Jadidoleslam and Ghaseminezhad 2022, Table 7", case: case1, scope: paper, metric: investment_cost, value: 4121870, tolerance: 5}
  - {source: *table, case: case1, scope: paper, metric: maintenance_cost, value: 1200000, tolerance: 5}
  - {source: *table, case: case1, scope: paper, metric: lole, value: 0.81, reproducible: false, evidence: fitted,
     note: &base "The per-unit base of the wind is not given, and 80 km/h is fitted. It suits the paper's indices if each
       block has its hourly loads: the EENS of case 1 is then 6.05 MWh on the RBTS and 428.2 on the RTS, though case 3
       stays a quarter too low. On the 48 printed loads, which we use, 68 km/h fits best, and still misses the ten
       indices by 16 % in the root mean square. Those loads flatten the peak: without wind they give the RTS 7.70 h/yr
       against the true 9.39."}
  - {source: *table, case: case1, scope: paper, metric: eens, value: 6.48, reproducible: false, evidence: fitted, note: *base}
  - {source: *table, case: case2, scope: paper, metric: investment_cost, value: 4196810, tolerance: 5}
  - {source: *table, case: case2, scope: paper, metric: maintenance_cost, value: 1200000, tolerance: 5}
  - {source: *table, case: case2, scope: paper, metric: lole, value: 0.467, reproducible: false, evidence: fitted, note: *base}
  - {source: *table, case: case2, scope: paper, metric: eens, value: 4.343, reproducible: false, evidence: fitted, note: *base}
  - {source: *table, case: case3, scope: paper, metric: investment_cost, value: 4121870, tolerance: 5}
  - {source: *table, case: case3, scope: paper, metric: maintenance_cost, value: 1215000, tolerance: 5}
  - {source: *table, case: case3, scope: paper, metric: lole, value: 3.198, reproducible: false, evidence: fitted, note: *base}
  - {source: *table, case: case3, scope: paper, metric: eens, value: 28.23, reproducible: false, evidence: fitted, note: *base}
