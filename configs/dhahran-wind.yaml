# Ten years of wind from the monthly Weibull distributions of Abdulgalil, Khalid and Alismail 2019
study: weather
weather: dhahran

solver: {years: 10, written_years: 1}

# Only `planner reproduce` reads these. The mean of one year of such draws has a standard deviation of 0.022 m/s.
published:
  - {source: &t2 "Abdulgalil et al. 2019, Table 2", scope: dhahran, metric: mean_wind_speed, value: 4.4071, tolerance: 0.02,
     note: "The mean of its ten scenarios. The tolerance is two standard errors of the difference of two such means."}
  - {source: *t2, scope: dhahran, metric: mean_wind_speed, value: 4.4446376, tolerance: 0.066, evidence: approximate,
     note: &one "One scenario, in the order of the table, beside our mean of ten. The tolerance is three standard deviations."}
  - {source: *t2, scope: dhahran, metric: mean_wind_speed, value: 4.4169281, tolerance: 0.066, evidence: approximate, note: *one}
  - {source: *t2, scope: dhahran, metric: mean_wind_speed, value: 4.4102231, tolerance: 0.066, evidence: approximate, note: *one}
  - {source: *t2, scope: dhahran, metric: mean_wind_speed, value: 4.4032716, tolerance: 0.066, evidence: approximate, note: *one}
  - {source: *t2, scope: dhahran, metric: mean_wind_speed, value: 4.400709, tolerance: 0.066, evidence: approximate, note: *one}
  - {source: *t2, scope: dhahran, metric: mean_wind_speed, value: 4.4340644, tolerance: 0.066, evidence: approximate, note: *one}
  - {source: *t2, scope: dhahran, metric: mean_wind_speed, value: 4.389476, tolerance: 0.066, evidence: approximate, note: *one}
  - {source: *t2, scope: dhahran, metric: mean_wind_speed, value: 4.3762805, tolerance: 0.066, evidence: approximate, note: *one}
  - {source: *t2, scope: dhahran, metric: mean_wind_speed, value: 4.4285103, tolerance: 0.066, evidence: approximate, note: *one}
  - {source: *t2, scope: dhahran, metric: mean_wind_speed, value: 4.367096, tolerance: 0.066, evidence: approximate, note: *one}
