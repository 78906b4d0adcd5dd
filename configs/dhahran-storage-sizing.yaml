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
