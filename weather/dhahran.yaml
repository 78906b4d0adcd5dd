# Dhahran, Saudi Arabia: wind drawn hour by hour from a Weibull distribution for each month
# Source: Abdulgalil, Khalid and Alismail 2019, Table 1.
model: synthetic
wind_model: weibull
sites:
  - name: dhahran
    weibull:
      shape: [2.40, 2.45, 2.55, 2.40, 2.40, 2.60, 2.50, 2.30, 2.20, 2.05, 2.20, 2.00]
      scale_m_s: [4.77, 4.85, 5.15, 5.06, 5.52, 6.51, 5.54, 4.91, 4.18, 4.09, 4.38, 4.68]
