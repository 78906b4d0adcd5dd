# A battery at present-day prices for an island's diesel sets and wind farm, over three windy or calm fortnights
study: storage-sizing

system:
  load: {values_kw: [380, 360, 350, 350, 360, 400, 470, 520, 530, 520, 510, 510,
                     500, 500, 510, 540, 590, 640, 660, 630, 580, 520, 460, 410], repeat: 14}
  units:
    - {name: diesel, count: 3, capacity_kw: 300, min_load: 0.3, min_up_h: 2, start_cost: 5,
       fuel_per_l: 1.2, no_load_l_per_kw_h: 0.02, fuel_l_per_kwh: 0.25, mttf_h: 1000, mttr_h: 40}
  wind:
    - {name: wind, count: 9, capacity_kw: 100, hub_height_m: 37, mttf_h: 3000, mttr_h: 100}

weather: {base: sand-point, model: synthetic}
scenarios: {count: 3}

economics: {discount_rate: 0.05, lost_load_per_kwh: 10}

candidates:
  battery:                      # illustrative prices for a small lithium system
    capital_per_kw: 250
    capital_per_kwh: 300
    life_years: 15
    charge_efficiency: 0.95
    discharge_efficiency: 0.95
    min_soc: 0.1

solver:
  approaches: [no-storage, averaged-inputs, two-stage]
  gap: 0.02
