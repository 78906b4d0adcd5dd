# An invented campus of 6 GWh a year, on an invented time-of-use rate with demand charges
# The load in kW is 420, plus 520 times the occupancy, plus cooling and heating by the weather of `greensboro`, with
# noise of 3 %. Occupancy rises from 5:00 to 9:00, falls from 15:00 to 23:00, and is 30 % of that at weekends.
load: {file: campus/load.csv, step_minutes: 60}
grid:
  import_kw: 3000
  export_kw: 1000
  tariff:
    energyratestructure:        # per kWh
      - [{rate: 0.08, sell: 0.03}]
      - [{rate: 0.12, sell: 0.03}]
      - [{rate: 0.21, sell: 0.03}]
    energyweekdayschedule: [0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 2, 1, 0, 0]
    energyweekendschedule: [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]
    flatdemandstructure:        # per kW of the month's peak
      - [{rate: 12}]
      - [{rate: 19}]
    flatdemandmonths: [0, 0, 0, 0, 0, 1, 1, 1, 1, 0, 0, 0]
    lookbackpercent: 0.6
    lookbackrange: 11
    demandwindow: 60
    fixedchargefirstmeter: 450
