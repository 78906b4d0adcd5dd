"""The vocabulary of summary.csv: each metric's unit and meaning."""

METRICS: dict[str, tuple[str, str]] = {
    "lole": ("h/yr", "Hours in which supply is strictly below load"),
    "lole_daily_peak": ("d/yr", "Sum over days of the risk in each day's worst step"),
    "lold": ("d/yr", "Days with any shortfall"),
    "lolf": ("1/yr", "Runs of consecutive shortfall steps"),
    "lolf_continuous": ("1/yr", "Onsets of shortfall in continuous time, those within a step included"),
    "eens": ("MWh/yr", "Energy not served"),
    "neens": ("ppm", "Energy not served, in parts per million of the energy demanded"),
    "event_duration": ("h", "Mean length of a run of shortfall steps: `lole` / `lolf`"),
    "event_duration_continuous": ("h", "`lole` / `lolf_continuous`"),
    "event_depth": ("MW", "Mean over runs of the largest shortfall in each"),
    "event_energy": ("MWh", "Mean energy not served in a run: `eens` / `lolf`"),
    "cvar": ("MWh/yr", "Mean energy not served in the worst years, beyond `solver.cvar_level`"),
    "shortfall_probability": ("1", "Share of years with any shortfall"),
    "simulated_years": ("yr", "Size of the sample"),
}
