# 500 MW of wind at four sites of the IEEE RTS, after Jadidoleslam and Ghaseminezhad 2022
study: wind-siting
system: rts79

economics: {discount_rate: 0.08, convention: annuity, lost_load_per_mwh: 6300}

candidates:
  turbines: twelve-turbines     # a shipped table; or your own CSV file
  sites:
    - {name: Borujen, min_mw: 20, max_mw: 200}
    - {name: Moghar, min_mw: 20, max_mw: 200}
    - {name: Moorche-khort, min_mw: 20, max_mw: 200}
    - {name: Varzane, min_mw: 20, max_mw: 200}

scenarios:                      # or leave this out, and give hourly wind in a weather block
  table: isfahan-scenarios
  speed_base_m_s: 22.2222222222 # 80 km/h. The paper gives no base; see the note on its indices below

objectives: {total_mw: 500}    # `max_types: 1` allows one type at a site

solver:
  method: exact                 # the paper uses sfla
  gap: 1.0e-6
  compare: [sfla, pso, ga]
  population: 60
  memeplexes: 6
  evaluations: 4000
  repeats: 10

cases:
  case1:
    plans.paper.lots:
      - {site: Borujen, turbine: W4, count: 81}
      - {site: Moghar, turbine: W12, count: 10}
      - {site: Moorche-khort, turbine: W12, count: 59}
      - {site: Varzane, turbine: W8, count: 100}
  case2:
    objectives.minimise: lost_load_cost
    plans.paper.lots:
      - {site: Borujen, turbine: W4, count: 87}
      - {site: Moghar, turbine: W4, count: 10}
      - {site: Moorche-khort, turbine: W4, count: 53}
      - {site: Varzane, turbine: W4, count: 100}

# Only `planner reproduce` reads these. Each tolerance is half a unit of the last printed digit.
published:
  - {source: &table "Jadidoleslam and Ghaseminezhad 2022, Table 10", case: case1, scope: paper, metric: investment_cost, value: 51826840, tolerance: 10,
     note: &cut "The paper cuts this figure off at 10 $ and does not round it, so the tolerance is one unit."}
  - {source: *table, case: case1, scope: paper, metric: maintenance_cost, value: 15100000, tolerance: 5}
  - {source: *table, case: case1, scope: paper, metric: lole, value: 3.8, reproducible: false, evidence: fitted,
     note: &base "The per-unit base of the wind is not given, and 80 km/h is fitted. It suits the paper's indices if each
       block has its hourly loads: the EENS of case 1 is then 6.05 MWh on the RBTS and 428.2 on the RTS, though case 3
       stays a quarter too low. On the 48 printed loads, which we use, 68 km/h fits best, and still misses the ten
       indices by 16 % in the root mean square. Those loads flatten the peak: without wind they give the RTS 7.70 h/yr
       against the true 9.39."}
  - {source: *table, case: case1, scope: paper, metric: eens, value: 423.18, reproducible: false, evidence: fitted, note: *base}
  - {source: *table, case: case2, scope: paper, metric: investment_cost, value: 52460110, tolerance: 10, note: *cut}
  - {source: *table, case: case2, scope: paper, metric: maintenance_cost, value: 15000000, tolerance: 5}
  - {source: *table, case: case2, scope: paper, metric: lole, value: 3.25, reproducible: false, evidence: fitted, note: *base}
  - {source: *table, case: case2, scope: paper, metric: eens, value: 352.08, reproducible: false, evidence: fitted, note: *base}
