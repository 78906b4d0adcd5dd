# The load of a made-up island: 290 to 610 kW, highest on winter evenings
# In hour t it is 450 + 100 cos(2π((t mod 24) − 18)/24) + 60 cos(2πt/8760) kW.
load: {file: island-load.txt}
