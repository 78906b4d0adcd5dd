# Synthetic years of wind, sun and temperature for Sand Point, set against the real one
study: weather

weather:
  base: sand-point            # or your own: sites: [{name: home, file: [2019.csv, 2020.csv]}]
  model: synthetic            # or bootstrap, or historical-years
  wind_model: arma            # or weibull

turbine: {hub_height_m: 80}   # for capacity factors and calm spells

solver:
  years: 200
  written_years: 3            # these go into synthetic.csv
