# What PV and a battery take off a campus's bill, and what surviving a two-day outage adds
# The prices are examples.
study: hybrid-sizing
system: campus
weather: greensboro

candidates:
  pv: {model: pvwatts, tilt_deg: 20, max_kw: 2500, capital_per_kw: 1600, om_per_kw_year: 18,
       investment_credit: 0.3, fade_per_year: 0.005}
  battery: {charge_efficiency: 0.95, discharge_efficiency: 0.95, min_soc: 0.1, max_soc: 0.95, wear_per_kwh: 0.01,
            capital_per_kw: 450, capital_per_kwh: 300, om_per_kw_year: 10, investment_credit: 0.3,
            life_years: 13, replacement_share: 0.5, fade_per_year: 0.015}

economics: {discount_rate: 0.06, project_years: 25, electricity_escalation: 0.015}

cases:
  resilient:
    candidates.diesel: {capacity_kw: 250, capital_per_kw: 900, om_per_kw_year: 20, fuel_per_l: 1.3,
                        fuel_l_per_kwh: 0.3, fuel_tank_l: 2000, mttf_h: 1100, mttr_h: 37,
                        start_failure_probability: 0.01}
    objectives.resilience: {hours: 48, critical_share: 0.4, probability: 0.95}
  least-cost:
