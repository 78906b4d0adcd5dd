"""Small studies that between them give every key of every kind, with values at which each one can matter."""

import numpy as np
import openpyxl

LOAD = [0.1, 0.05, 5.5, 7.0, 4.0, 9.5, 6.0, 2.5]
SHARES = [0.1, 0.9, 0.6, 1.0, 0.3, 0.0, 0.5, 0.8]
PRICES = {"capital_per_mw": 9e4, "om_per_mw_year": 900, "life_years": 11, "replacement_share": 0.8}
PRICES["investment_credit"] = 0.1
STORE_PRICES = PRICES | {"capital_per_mwh": 2e4, "om_per_mwh_year": 300}
TIMES = {"mttf_h": 40, "mttr_h": 8}
RATES = {"failures_per_year": 200, "repairs_per_year": 1100}
PARTS = {"series": [{"name": "a", **TIMES}, {"parallel": [RATES, {"outage_rate": 0.2, "mttr_h": 6}]}]}
FACTS = {
    "sheet": "Data",
    "timezone": "UTC",
    "day_first": True,
    "hour_ending": False,
    "decimal": "point",
    "step_minutes": 60,
    "first_day": "2021-01-01",
    "last_day": "2021-01-01",
    "max_gap_h": 2,
    "encoding": "cp1250",
}
COLUMN = {"column": "flow", "unit": "kW"}

RUNNING = {
    "min_load": 0.3,
    "always_on": False,
    "cost_per_mwh": 40,
    "cost_per_h": 9,
    "om_per_mw_h": 2,
    "om_per_mwh": 3,
    "start_cost": 12,
    "stop_cost": 7,
    "fuel_per_l": 0.5,
    "no_load_l_per_mw_h": 20,
    "fuel_l_per_mwh": 100,
    "squared_l_per_mw_h": 12,
    "co2_kg_per_mwh": 600,
    "so2_kg_per_mwh": 1,
    "nox_kg_per_mwh": 2,
    "min_up_h": 0,
    "min_down_h": 0,
}
DERATED = {"derated": [{"capacity_mw": 1, "probability": 0.15, "duration_h": 5}]}
UNIT = {"name": "gas", "count": 2, "capacity_mw": 2.2, "node": "A", "site": "hill"} | RUNNING | PRICES | TIMES | DERATED
IN_AN_OUTAGE = {"start_failure_probability": 0.05, "fuel_tank_l": 900}
UNIT |= IN_AN_OUTAGE | {"seamless": True}
OTHER_UNIT = {"name": "oil", "capacity_mw": 1.7, "cost_per_mwh": 170, "co2_kg_per_mwh": 900, "node": "A"} | PARTS
CURVE = {"hub_height_m": 50, "curve": "power-law", "exponent": 2.5, "cut_in_m_s": 3, "rated_m_s": 12, "cut_out_m_s": 25}
CURVE["density_correction"] = "iec"
TURBINE = CURVE | PRICES | RATES | {"capacity_mw": 0.8, "losses": 0.1, "capital_each": 4000, "om_each_year": 100}
TURBINE["fade_per_year"] = 0.01
POINTS = [{"speed_m_s": 4, "power_mw": 0.1}, {"speed_m_s": 14, "power_mw": 0.5}, {"speed_m_s": 30, "power_mw": 0.5}]
PANEL = {"open_circuit_v": 30, "short_circuit_a": 8, "voltage_drop_v_per_c": 0.1, "current_rise_a_per_c": 0.004}
PV = {"model": "pvwatts", "tilt_deg": 30, "azimuth_deg": 170, "power_change_per_c": -0.005, "noct_c": 45, "losses": 0.1}
PV |= {"dc_ac_ratio": 1.6, "inverter_efficiency": 0.95, "tracking": "fixed", "ground_coverage_ratio": 0.5}
PV |= PRICES | TIMES | {"panel": PANEL, "fade_per_year": 0.01}
INLINE = {"values": SHARES, "rated_mw": 3} | FACTS | COLUMN
STORE = {
    "charge_efficiency": 0.9,
    "discharge_efficiency": 0.85,
    "min_soc": 0.1,
    "max_soc": 0.9,
    "backup_soc": 0.2,
    "initial_soc": 0.5,
    "state_of_health": 0.95,
    "fade_per_year": 0.01,
    "wear_per_mwh": 2,
    "self_discharge_per_h": 0.004,
} | STORE_PRICES
NETWORK = {
    "supplies": ["S"],
    "switching_h": 1,
    "momentary_minutes": 5,
    "ties": [["B", "C"]],
    "without": ["fuse"],
    "damage_load": "average",
    "types": [{"name": "wire", "failures_per_year": 0.3, "failures_per_km_year": 0.4, "repair_h": 9}],
    "sections": [
        {"name": "a", "from": "S", "to": "A", "type": "wire", "length_km": 2, "feeder": "north"}
        | {"from_device": "breaker", "to_device": "disconnect"},
        {"name": "b", "from": "S", "to": "B", "failures_per_year": 1, "repair_h": 4}
        | {"from_device": "breaker", "to_device": "disconnect"},
        {"name": "c", "from": "S", "to": "C", "failures_per_year": 1, "repair_h": 4, "from_device": "breaker"},
        {"name": "d", "from": "C", "to": "D", "failures_per_year": 1, "repair_h": 4, "from_device": "fuse"},
    ],
    "load_points": [
        *({"node": "A", "customers": 5, "average_mw": 0.13, "peak_mw": 2, "sector": "shop"} for _ in range(60)),
        {"node": "B", "customers": 9, "average_mw": 1, "peak_mw": 2, "sector": "farm"},
        {"node": "C", "customers": 7, "average_mw": 1, "peak_mw": 2, "sector": "farm"},
    ],
    "damage": [
        {"sector": "shop", "duration_h": 2, "cost_per_mw": 900},
        {"sector": "farm", "duration_h": 3, "cost_per_mw": 200},
        {"sector": "shop", "duration_h": 6, "cost_per_mw": 1000},
    ],
}
SYSTEM = {
    "load": {"values_mw": LOAD, "step_minutes": 180, "peak_mw": 10, "scale": 1.05, "uncertainty": 0.05}
    | {"repeat": 1, "growth": 0.1},
    "units": [UNIT, OTHER_UNIT],
    "wind": [
        {"name": "farm", "count": 4, "site": "hill", "node": "A", "seamless": False} | TURBINE,
        {"name": "old", "capacity_mw": 0.5, "site": "hill", "node": "A", "power_curve": POINTS},
        {"name": "logged", "capacity_mw": 0.2, "node": "A", "profile": {"values": SHARES[::-1]}},
    ],
    "pv": [
        {"name": "roof", "count": 2, "capacity_mw": 1.5, "site": "hill", "node": "A", "seamless": False} | PV,
        {"name": "shed", "capacity_mw": 1, "site": "hill", "node": "A", "model": "fill-factor", "panel": PANEL},
        {"name": "metered", "capacity_mw": 0.6, "node": "A", "profile": INLINE},
    ],
    "storage": [
        {"name": "cells", "node": "A", "power_mw": 1.2, "energy_mwh": 7, "charge_power_mw": 0.9} | STORE | TIMES,
        {"name": "tank", "node": "A", "seamless": False, "charging_period_h": 7, "energy_mwh": 2},
    ],
    "grid": {"import_mw": 0.9, "export_mw": 0.4, "export_price_per_mwh": 30, "co2_kg_per_mwh": 300}
    | {"price_per_mwh": [60, 20, 150, 160, 140, 400, 130, 120]}
    | TIMES,
    "network": NETWORK,
    "operation": {
        "policy": "load-following",
        "storage_reserve": 0.3,
        "renewable_commitment": 0.3,
        "storage_end": "initial",
        "reserve_mw": 0,
        "reserve_share": 0,
    },
}
SITE = {"name": "hill", "file": "day.csv", "timezone": "UTC", "latitude": 20, "longitude": 1, "height_m": 10}
SITE |= {"shear_exponent": 0.2, "wind_scale": 1.1, "region": "north", "elevation_m": 200}
IDLE_SITE = {
    "name": "idle",
    "file": "day.csv",
    "wind_speed": {"height_m": 10} | COLUMN,
    **dict.fromkeys(("ghi", "poa", "temperature", "pressure"), COLUMN),
} | FACTS
WEATHER = {
    "sites": [SITE, SITE | {"name": "dale", "file": "other.csv"}, IDLE_SITE],
    "model": "record",
    "block_days": 3,
    "window_days": 2,
    "wind_model": "weibull",
    "max_order": 2,
    "sun_model": "analogue",
    "correlation": {"within_region": 0.8, "between_regions": 0.2},
}
WEIBULL = {"height_m": 10, "elevation_m": 300, "weibull": {"shape": 2, "scale_m_s": 7}}
PARAMETERS = WEATHER | {
    "model": "synthetic",
    "sites": [{"name": name, "region": name[0]} | WEIBULL for name in ("hill", "heath", "dune")],
}
ECONOMICS = {
    "discount_rate": 0.06,
    "project_years": 20,
    "convention": "cash-flow",
    "salvage": True,
    "lost_load_per_mwh": 900,
    "co2_per_kg": 0.03,
    "so2_per_kg": 1,
    "nox_per_kg": 1,
    "electricity_escalation": 0.01,
    "fuel_escalation": 0.02,
}
HOURS = [0] * 12 + [1] * 12
TIERS = [[{"rate": 9}], [{"rate": 14}]]
RATE = {"energyratestructure": [[{"rate": 0.11}]], "flatdemandstructure": TIERS[:1]}
ON_A_TARIFF = {"system.grid.tariff": RATE, "system.grid.export_mw": 0}
WHOLE_RATE = {
    "timezone": "America/Denver",
    "energyratestructure": [[{"rate": 0.05, "sell": 0.01}], [{"rate": 0.2}]],
    **{f"{kind}{days}schedule": HOURS for kind in ("energy", "demand") for days in ("weekday", "weekend")},
    "fueladjustmentsmonthly": [0.01] * 12,
    **{"flatdemandstructure": TIERS, "flatdemandmonths": [0] * 6 + [1] * 6, "flatdemandunit": "kW"},
    **{"demandratestructure": TIERS, "demandrateunit": "kW", "demandunits": "kW", "demandwindow": 1440},
    **{"lookbackpercent": 0.9, "lookbackrange": 2, "lookbackmonths": [False] * 3 + [True] + [False] * 8},
    **{"demandratchetpercentage": [0.5] * 12, "fixedchargefirstmeter": 50, "fixedchargeunits": "$/day"},
    **{"fixedmonthlycharge": 9, "mincharge": 3e5, "minchargeunits": "$/month", "minmonthlycharge": 3e5},
    **{"annualmincharge": 5e6, "dgrules": "Net Metering", "usenetmetering": True},
}
OLDER_FIELDS = dict.fromkeys(("flatdemandunit", "lookbackpercent", "fixedchargefirstmeter", "mincharge", "dgrules"))
OUTAGE = {"hours": 9, "critical_share": 0.6, "order": "units-first", "samples": 1000}
NOMINAL = {"discount_rate": None, "nominal_rate": 0.08, "inflation": 0.02}
SAMPLING = {"years": 300, "target_error": 0.5, "variance_reduction": True, "start": "stationary", "cvar_level": 0.9}
BATTERY = {"name": "new", "node": "A", "max_mw": 1, "max_mwh": 3, "capital_per_mw": 500, "capital_per_mwh": 400}
BATTERY = STORE | TIMES | BATTERY
WITHOUT_STORES = {"system.storage": None}
TIED_BY_RAMPS = {
    "system.units.gas": {"count": 1, "capacity_mw": 4, "min_load": 0.8, "min_up_h": 3, "min_down_h": 3},
    "system.units.oil": {"ramp_up_mw_per_h": 0.2, "ramp_down_mw_per_h": 0.2},
    "system.operation": {"reserve_mw": 0.1, "reserve_share": 0.01},
}
UNFOLLOWED = {
    "system.units.gas.life_running_h": 9000,
    "system.units.spare": {"capacity_mw": 0.4, "node": "A", "maintenance_weeks": [1]},
    "system.units.oil": {"ramp_up_mw_per_h": 0.2, "ramp_down_mw_per_h": 0.2},
    "system.storage.cells.life_cycles": 500,
    "system.operation": {"reserve_mw": 0.4, "reserve_share": 0.03},
}
CURVES = {
    "site": "hill",
    "outage_rate_by_temperature": [
        {"temperature_c": 12, "outage_rate": 0.1},
        {"temperature_c": 28, "outage_rate": 0.4},
    ],
    "capacity_by_temperature": [{"temperature_c": 12, "share": 0.9}, {"temperature_c": 28, "share": 0.5}],
}
DEPENDENT = {
    "system.units.cold": {"capacity_mw": 1.5, "node": "A", "cost_per_mwh": 90, "maintenance_weeks_per_year": 2}
    | CURVES
    | TIMES,
    "system.common_outages.pipe": {"members": ["cold", "oil"]} | TIMES,
}
AS_A_NETWORK = {
    "system.operation.transfers": "dc-flow",
    "system.load": {"values_mw": LOAD, "step_minutes": 180, "scale": 2},
    **{f"system.areas.{name}.load": None for name in "ab"},
    **{f"system.areas.{name}.load_weight": 1 + place for place, name in enumerate("abc")},
    **{f"system.areas.{name}.position": [place, place % 2] for place, name in enumerate("abc")},
    **{f"system.ties.{name}.reactance_pu": 0.1 for name in "tsr"},
}
OTHER_LIMITS = {"lold_d": 0.5, "neens_ppm": 2e4}
ON_FILES = {
    "system.load": {"file": "day.csv", "column": "load", "timezone": "UTC"},
    "system.grid.prices": {"file": "day.csv", "column": "price", "unit": "$/MWh", "timezone": "UTC"},
    "system.grid.import_mw": 6,
    "system.wind": None,
    "system.pv": None,
    "system.pv.metered": {"capacity_mw": 1, "profile": {"file": "day.csv", "column": "flow", "rated_mw": 2}},
    "system.pv.metered.profile.timezone": "UTC",
}
WORKBOOK = (
    FACTS | COLUMN | {"file": "book.xlsx", "decimal": "comma", "first_day": "2021-02-01", "last_day": "2021-02-01"}
)
ON_PARAMETERS = {
    "weather": PARAMETERS,
    "weather.sites.hill.file": None,
    "weather.sites.idle": None,
    "weather.sites.dale": None,
    "system.pv": None,
    "system.wind": None,
    **{f"system.wind.{site}": {"capacity_mw": 3, "site": site, "node": "A"} for site in ("hill", "heath", "dune")},
}
THERMAL = {"load": SYSTEM["load"] | {"values_mw": [1, 6, 0.5, 7, 3, 9, 1, 5]}, "units": [UNIT, OTHER_UNIT]}
THERMAL |= {"grid": SYSTEM["grid"]}
"""Units have all the load here, so that each of their limits binds."""
WITHOUT_COMMITMENT = {"system.units.gas": None, "system.wind.farm.count": 1}
"""A linear programme is much quicker to solve some hundred times."""


def write_files(folder):
    rng, hours = np.random.default_rng(1), np.arange(72)
    sun = 800 * np.maximum(np.sin((hours % 24 - 5.5) * np.pi / 12), 0)
    columns = {
        "wind_speed (m/s)": rng.uniform(2, 13, 72),
        "ghi (W/m2)": sun,
        "temperature (C)": rng.uniform(10, 30, 72),
        "load (MW)": rng.uniform(2, 10, 72),
        "flow (kW)": rng.uniform(0, 600, 72),
        "price": rng.uniform(20, 300, 72),
    }
    times = np.datetime64("2021-01-01T00:00") + hours * np.timedelta64(60, "m")
    rows = [",".join([str(times[h]), *(f"{column[h]:.2f}" for column in columns.values())]) for h in hours]
    (folder / "day.csv").write_text("\n".join([",".join(["time", *columns]), *rows[:24]]))
    others = [row[:16] + later[16:] for row, later in zip(rows[:24], rows[24:], strict=False)]
    (folder / "other.csv").write_text("\n".join([",".join(["time", *columns]), *others]))
    book = openpyxl.Workbook()
    for sheet in (book.create_sheet("Data"), book.create_sheet("Other")):
        sheet.append(["time", "flow", "spare"])
        for hour in hours[(hours != 5) & (hours != 6)].tolist():
            sheet.append([f"{hour // 24 + 1:02}/02/2021 {hour % 24:02}:00", f"{rng.integers(3000, 9000)},5", 1])
    book.save(folder / "book.xlsx")
    (folder / "days.csv").write_text("\n".join([",".join(["time", *columns]), *rows]))


def _adequacy():
    study = {"study": "adequacy", "system": SYSTEM, "weather": WEATHER, "solver": {"method": "monte-carlo"} | SAMPLING}
    odds = {"failure_probability": {"values": [0.2] * 8}, "repair_probability": {"values": [0.5] * 8}}
    tie = {"from": "a", "to": "b", "capacity_mw": 1, "reverse_mw": 0.7}
    areas = {
        "load": {"scale": 1.1},
        "areas": [
            {"name": "a", "load": {"values_mw": LOAD, "step_minutes": 180}},
            {"name": "b", "load": {"values_mw": LOAD[::-1], "step_minutes": 180}},
            {"name": "c"},
        ],
        "units": [
            {"name": "u", "area": "a", "count": 3, "capacity_mw": 2.1} | odds,
            {"name": "v", "area": "b", "count": 3, "capacity_mw": 3, "profile": {"values": SHARES}} | TIMES,
        ],
        "wind": [{"name": "w", "area": "a", "capacity_mw": 1, "profile": {"values": SHARES}} | odds],
        "pv": [{"name": "p", "area": "b", "capacity_mw": 1, "profile": {"values": SHARES}} | odds],
        "grid": {"import_mw": 0.5, "area": "a"} | odds,
        "storage": [
            {"name": "dam", "area": "b", "power_mw": 1, "energy_mwh": 5, "fill_mw": 0.3, "release_mw": 0.4}
            | {"inflow": {"values_mw": SHARES, "unit": "kW"}, "initial_soc": 0.2}
            | odds
        ],
        "demand_response": [
            {"name": "dr", "area": "a", "mode": "shift", "power_mw": 1, "energy_mwh": 4, "payback_mw": 0.4}
            | {"payback_h": 6, "interest_per_h": 0.02, "profile": {"values": SHARES}}
            | odds
        ],
        "ties": [
            {"name": "t", "profile": {"values": SHARES}, "reverse_profile": {"values": SHARES[::-1]}} | tie | odds,
            {"name": "s", "from": "a", "to": "c", "capacity_mw": 1},
            {"name": "r", "from": "c", "to": "b", "capacity_mw": 0.2} | TIMES,
        ],
        "interfaces": [tie | {"capacity_mw": 0.6, "reverse_mw": 0.4}],
        "operation": {"transfers": "limited"},
    }
    of_areas = {"study": "adequacy", "system": areas, "solver": SAMPLING}
    small = {"load": {"values_mw": LOAD}, "units": [UNIT, OTHER_UNIT, {"name": "firm", "capacity_mw": 1}]}
    questions = {
        "capacity_credit": {"resources": ["oil", "firm"], "each": False, "metric": "eens"},
        "objectives": {"reliability": {"lole_h": 2, "eens_mwh": 3}},
    }
    dated = {"file": "days.csv", "timezone": "UTC"}
    resampled = {"model": "bootstrap", "block_days": 1, "window_days": 1, "sites": [SITE | dated]}
    yield "simulation", study, UNFOLLOWED
    yield "+dependent", study, DEPENDENT | {"solver.explain": True}
    yield "policy", study, {"system.operation": {"policy": "pooled", "storage_reserve": 0}, "solver.start": "all-up"}
    yield "convolution", study, WITHOUT_STORES | {"solver.method": "analytical"}
    yield "+dependent", study, WITHOUT_STORES | DEPENDENT | {"solver.method": "analytical"}
    yield "areas", of_areas, {}
    limits = {"lole_h": 9, "eens_mwh": 30, "lold_d": 0.9, "neens_ppm": 2e5}
    by_area = limits | {"area": ["a"], "areas": [{"name": "b"} | limits]}
    yield (
        "+limits of areas",
        of_areas,
        {"solver": {"years": 20, "target_error": None}, "objectives.reliability": by_area},
    )
    yield "+network", of_areas, AS_A_NETWORK
    yield "isolated", of_areas, {"system.operation.transfers": "none"}
    yield "+credit in an area", of_areas, {"solver.years": 20, "capacity_credit": {"resources": "w", "area": "a"}}
    yield "+questions", {"study": "adequacy", "system": small, "solver": {"method": "analytical"}} | questions, {}
    yield "+files", study, ON_FILES
    yield "+tariff", study, ON_A_TARIFF
    yield "+workbook", study | {"system": small}, {"system.load": WORKBOOK}
    yield "+parameters", study, ON_PARAMETERS | WITHOUT_STORES | {"solver": {"years": 6, "target_error": None}}
    yield "+shape", study | {"system": small}, {"system.load": {"shape": "rts79", "peak_mw": 5}}
    yield "+repeats", study | {"system": small}, {"system.load": {"repeat": 2, "growth": 0.1}}
    yield (
        "+bootstrap",
        study | {"weather": resampled},
        {"system.load": dated | {"column": "load"}, "system.pv.metered": None, "system.wind.logged": None},
    )


def _microgrid():
    study = {
        "study": "microgrid",
        "system": SYSTEM,
        "weather": WEATHER,
        "economics": ECONOMICS,
        "converter": {"capacity_mw": 2.5, "efficiency": 0.95, "coupling": "ac"} | PRICES,
        "objectives": {"minimise": "npc", "max_unserved_mwh": 1e4},
        "solver": {"method": "load-following", "gap": 1e-6, "time_limit_s": 60, "setpoint_soc": 0.7}
        | {"compared_rates": [0.03], "network": {"method": "analytical", "years": 100, "repair_times": "fixed"}},
    }
    worn = {"system.units.gas.life_running_h": 9000, "system.storage.cells.life_cycles": 200}
    bare = {"system.network": None}
    search = [
        {"name": "gas", "count": [1, 2], "capacity_mw": [2, 3]},
        {"name": "cells", "power_mw": [1], "energy_mwh": [4]},
    ]
    yield "following", study, worn
    yield "+dependent", study, DEPENDENT
    yield "+search", study, {"search": search, "solver.network.method": "monte-carlo", "economics": NOMINAL}
    yield "+prices", study, ON_FILES
    seasons = np.interp(np.arange(730), [0, 100, 400, 729], [9, 0.5, 4, 1]) * np.resize([0.5, 1], 730)
    billed = {"load": {"values_mw": seasons.tolist(), "step_minutes": 720}}
    billed["grid"] = {"import_mw": 20, "export_mw": 9, "tariff": WHOLE_RATE}
    billed["pv"] = [{"name": "roof", "capacity_mw": 3, "profile": {"values": [1, 0] * 365}}]
    yield "+tariff", {"study": "microgrid", "system": billed, "solver": {"compared_rates": []}}, {}
    yield "+older", {"study": "microgrid", "system": billed}, {"system.grid.tariff": OLDER_FIELDS}
    yield "+outage", study, bare | {"resilience": OUTAGE, "converter.coupling": "dc"}
    yield "+parameters", study, ON_PARAMETERS
    yield (
        "cycling",
        study,
        worn | bare | {"solver.method": "cycle-charging", "system.operation": None, "system.wind.farm.count": 2},
    )
    yield "+dark", study, bare | {"solver.method": "cycle-charging", "system.operation": None, "system.pv": None}
    yield (
        "optimal",
        study,
        bare | WITHOUT_COMMITMENT | {"solver.method": "optimal", "system.storage.cells.life_cycles": 200},
    )
    yield (
        "+ramps",
        study | {"system": THERMAL},
        TIED_BY_RAMPS | {"solver.method": "optimal", "system.units.gas.life_running_h": 9000},
    )
    # Running wears this unit out, which the optimiser does not weigh, so a rule that rests it costs less in all.
    frail = {"name": "frail", "capacity_mw": 4, "capital_per_mw": 1e6, "life_running_h": 500, "cost_per_mwh": 50}
    store = {"name": "cells", "power_mw": 3, "energy_mwh": 6, "charge_efficiency": 0.8, "initial_soc": 0.5}
    rested = {"load": {"values_mw": [1] * 12}, "units": [frail], "storage": [store]}
    rested["operation"] = {"policy": "load-following", "storage_reserve": 0.3, "storage_end": "free"}
    yield "+rested", study | {"system": rested}, {"solver.method": "optimal"}


def _distribution():
    study = {"study": "distribution", "system": SYSTEM, "weather": WEATHER, "economics": ECONOMICS}
    study["solver"] = {"method": "analytical", "years": 50, "repair_times": "fixed"}
    yield "analysis", study, UNFOLLOWED
    yield "+dependent", study, DEPENDENT
    yield "simulation", study, {"solver.method": "monte-carlo", "system.network.damage_load": "peak"}
    yield "+files", study, ON_FILES | {"economics": NOMINAL, "system.pv.metered.node": "A"}
    yield "+tariff", study, ON_A_TARIFF
    yield "+parameters", study, ON_PARAMETERS


def _hybrid_sizing():
    place = {"site": "hill", "node": "A"}
    candidates = {
        "hub_height_m": 40,
        "turbines": [
            {"name": "big", "max_count": 2} | TURBINE | place,
            {"name": "small", "capacity_mw": 0.5, "max_count": 1, "power_curve": POINTS, "capital_per_mw": 1e4} | place,
            {"name": "known", "capacity_mw": 0.3, "max_count": 1, "profile": {"values": SHARES}},
        ],
        "pv": {"name": "sun", "max_mw": 1, "count": 2, "capacity_mw": 1} | PV | place,
        "diesel": {"name": "sets", "node": "A", "capacity_mw": 2, "max_mw": 2, "maintenance_weeks": [2]}
        | RUNNING
        | PRICES
        | TIMES
        | DERATED
        | IN_AN_OUTAGE,
        "battery": BATTERY,
    }
    study = {"study": "hybrid-sizing", "system": SYSTEM, "weather": WEATHER, "economics": ECONOMICS}
    study |= {
        "candidates": candidates,
        "objectives": {"max_types": 2, "min_count": 1, "min_type_share": 0.05}
        | {"max_unserved_mwh": 5000, "min_renewable_share": 0.1, "max_co2_kg": 3e7},
        "solver": {"method": "single-model", "gap": 1e-6, "time_limit_s": 60, "name": "highs", "write_model": None}
        | {"time": "full", "days": 1, "keep_extreme_days": True, "compare_one_type": False}
        | {"years": 100, "weather_years": 5, "final_years": 100},
    }
    diesel = candidates.pop("diesel")
    battery = {"battery": {"capital_per_mwh": 9e4, "capital_per_mw": 1e4}}
    plain = {key: study[key] for key in ("study", "economics", "solver")}
    sets = plain | {"system": THERMAL | {"units": [OTHER_UNIT]}, "candidates": {"diesel": diesel | {"max_mw": 8}}}
    stored = sets | {"candidates": battery}
    target = {"objectives.reliability": {"lole_h": 1, "eens_mwh": 2, "confidence": 0.9}, "candidates.diesel.max_mw": 30}
    days = {"system.load": {"file": "days.csv", "column": "load"}, "solver.time": "clustered-days"}
    metered = {"capital_per_mw": 1, "max_mw": 1, "capacity_mw": 1, "profile": {"file": "day.csv", "column": "flow"}}
    limits = {"objectives": {"max_unserved_mwh": 1, "max_co2_kg": 4e7}, "economics.lost_load_per_mwh": 1}
    yield "plants", study, WITHOUT_COMMITMENT | {"objectives.max_co2_kg": 9e7, "objectives.max_unserved_mwh": 5e4}
    yield "+diesel", sets, {"candidates.diesel": {"min_up_h": 6, "min_down_h": 6}}
    yield "+limits", sets, limits
    yield "+units", stored | {"system": THERMAL}, TIED_BY_RAMPS | {"candidates.battery.max_mwh": 0.1}
    yield "+days", stored, days | {"economics": NOMINAL, "solver": {"write_model": "lp", "keep_extreme_days": False}}
    yield "+tied", stored, {"candidates.battery.charging_period_h": 3}
    yield "+metered", stored, ON_FILES | {"candidates.pv": metered, "candidates.pv.profile.timezone": "UTC"}
    yield "+target", sets, target
    cold = DEPENDENT | {"weather": WEATHER, "candidates.diesel": CURVES | {"derated": []}}
    yield "+cold", sets, cold
    yield "+cold target", sets, cold | target | {"objectives.reliability": OTHER_LIMITS}
    yield "+tariff", stored, ON_A_TARIFF
    yield "+bus", stored, {"candidates.converter": {"efficiency": 0.95, "max_mw": 0.3} | PRICES}
    outage = OUTAGE | {"probability": 0.6, "confidence": 0.9}
    simple = {
        "min_load": 0,
        "cost_per_h": 0,
        "om_per_mw_h": 0,
        "start_cost": 0,
        "stop_cost": 0,
        "no_load_l_per_mw_h": 0,
    }
    backed = {"system.storage.cells": {"power_mw": 1, "energy_mwh": 3, "backup_soc": 0.9}, "candidates.diesel": simple}
    yield "+outage", sets, backed | {"objectives.resilience": outage}
    yield "+parameters", study, ON_PARAMETERS | {"system.units.gas": None, "candidates.pv": None, "objectives": None}


def _storage_sizing():
    study = {"study": "storage-sizing", "system": SYSTEM, "weather": WEATHER, "economics": ECONOMICS}
    study |= {
        "candidates": {"battery": BATTERY},
        "scenarios": {"count": 2, "average": False},
        "objectives": {"max_saifi": 200, "max_saidi_h": 400},
        "solver": {"method": "single-model", "gap": 1e-6, "time_limit_s": 60, "approaches": ["two-stage"]}
        | {"near_optimal_share": 0, "years": 100},
    }
    given = [
        {"name": "calm", "probability": 0.4, "sites": [SITE | {"wind_scale": 0.5}]},
        {"name": "gusty", "probability": 0.6, "sites": [SITE]},
    ]
    linear = {"system.units.gas": None}
    lean = study | {"system": THERMAL | {"units": [OTHER_UNIT], "wind": [{"name": "farm", "capacity_mw": 5}]}}
    yield "one scenario", study, WITHOUT_COMMITMENT
    yield "+units", study | {"system": THERMAL}, TIED_BY_RAMPS | {"candidates.battery.max_mwh": 0.1}
    yield "+dependent", lean, DEPENDENT | {"system.wind": None}
    yield "+given", lean, {"scenarios.given": given, "economics": NOMINAL, "candidates.battery.charging_period_h": 4}
    yield "+parameters", study, linear | ON_PARAMETERS | WITHOUT_STORES | {"solver.years": 0}
    yield "+files", study, linear | ON_FILES
    yield "+tariff", lean, ON_A_TARIFF | {"system.wind": None}


def _penetration():
    study = {"study": "penetration", "system": SYSTEM, "weather": WEATHER, "economics": ECONOMICS}
    battery = {"name": "new", "charging_period_h": 4, "charge_power_mw": 0.2, "max_share": 1, "steps": 2}
    wishes = {"name": "mine", "social_cost": 0.8, "utility_cost": 0.5, "renewable_cost": 0.5}
    study |= {
        "candidates": {
            "wind": TURBINE | {"count": 2},
            "pv": PV | {"count": 2, "capacity_mw": 1},
            "battery": STORE | TIMES | battery | {"compared_periods_h": [2]},
        },
        "objectives": {"minimise": ["social_cost", "utility_cost", "renewable_cost"], "emissions": "by-energy"}
        | {"reliability": {"lole_h": 100, "eens_mwh": 500}, "min_penetration": 0.1, "max_costs": {"utility_cost": 1e7}}
        | {"preferences": [wishes], "distance_power": 2},
        "plans": [{"name": "both", "pv": {"gas": 1}, "wind": {"gas": 1}, "battery_share": 0.5}],
        "solver": {"method": "nsga2", "horizon": "year", "start": "stationary", "years": 4, "final_years": 40}
        | {"weather_years": 2, "final_weather_years": 3}
        | {"population": 4, "generations": 2, "stall_generations": 1, "tolerance": 1e-9},
    }
    known = {"profile": {"values": SHARES}}
    yield "by energy", study, UNFOLLOWED
    yield "+dependent", study, DEPENDENT | {"objectives.reliability": OTHER_LIMITS}
    longer = {"system.load.repeat": 2, "system.pv": None, "system.wind": None, "system.units.gas.count": 7}
    longer |= {"weather.sites.hill.file": "days.csv", "solver": {"generations": 4, "tolerance": 0.2}}
    longer |= {"candidates.battery": None, "plans": None}
    tastes = [wishes | {"name": f"taste {n}", "social_cost": n / 8, "renewable_cost": 1 - n / 9} for n in range(8)]
    yield "+search", study, longer
    yield "+brief", study, longer | {"solver": {"generations": 2}, "objectives.preferences": tastes}
    yield "+more", study, {"economics": NOMINAL, "candidates.pv": known, "candidates.wind": known}
    yield "+files", study, ON_FILES
    yield "+tariff", study, ON_A_TARIFF
    yield "+curve", study, {"candidates.wind": {"capacity_mw": 0.5, "power_curve": POINTS}}
    yield "+parameters", study, ON_PARAMETERS | {"candidates.pv": None, "plans": None}


def _wind_siting():
    study = {"study": "wind-siting", "system": SYSTEM, "economics": ECONOMICS | {"lost_load_per_mwh": 1e4 / 365}}
    study |= {
        "weather": WEATHER,
        "candidates": {
            "turbines": [
                {"name": "big"} | TURBINE,
                {"name": "small", "capacity_mw": 0.5, "power_curve": POINTS, "capital_per_mw": 1e5},
            ],
            "sites": [{"name": "hill", "min_mw": 0.5, "max_mw": 3}, {"name": "dale", "max_mw": 1}],
        },
        "scenarios": {"speed_base_m_s": 10, "blocks": 2, "clusters": 1, "peak_hours": 3},
        "objectives": {"minimise": "annual_cost", "budget": 2.5e5, "max_types": 2},
        "plans": [{"name": "mine", "lots": [{"site": "hill", "turbine": "big", "count": 2}]}],
        "solver": {"method": "exact", "gap": 1e-6, "time_limit_s": 60, "analyses": ["mean-wind"], "repeats": 2}
        | {"population": 8, "evaluations": 20, "memeplexes": 2},
    }
    empty = {"system.storage.cells.energy_mwh": 0, "system.storage.tank.energy_mwh": 0}
    table = [
        {"hours": 4000, "load_pu": 0.9, "hill": 0.5, "dale": 0.2, "moor": 1},
        {"hours": 4760, "load_pu": 0.6, "hill": 1, "dale": 1},
    ]
    no_plants = {"system.wind": None, "system.pv": None}
    yield "series", study, UNFOLLOWED | empty
    yield "+dependent", study, empty | DEPENDENT
    yield "+types", study, empty | {"candidates.sites.hill": {"min_mw": 1.3, "max_mw": 1.3}}
    by_the_year = {"economics.lost_load_per_mwh": 1e4, "scenarios.table": table}
    yield "table", study, UNFOLLOWED | empty | no_plants | by_the_year | {"economics.convention": "once"}
    more = {"solver.compare": ["sfla"], "economics": NOMINAL}
    yield "+total", study, empty | {"objectives": {"total_mw": 1.3, "budget": None}, "candidates.sites.dale.max_mw": 0}
    yield "+tariff", study, empty | ON_A_TARIFF
    yield "+searches", study, empty | more | ON_FILES
    yield "+wider", study, empty | more | {"candidates.sites.hill.max_mw": 20, "objectives.budget": 2e6}


def _expansion():
    odds = {"failure_probability": {"values": [0.2] * 8}, "repair_probability": {"values": [0.5] * 8}}
    cheap, place = {"capital_per_mw": 100, "om_per_mw_year": 10}, {"site": "hill", "area": "a"}
    unit = (
        RUNNING | PRICES | TIMES | DERATED | IN_AN_OUTAGE | {"capacity_mw": 2, "max_count": 1, "max_mw": 6, "area": "a"}
    )
    candidates = {
        "units": [{"name": "sets", "maintenance_weeks": [2]} | unit],
        "wind": [{"name": "big", "max_count": 1, "max_mw": 2} | TURBINE | cheap | place],
        "pv": [{"name": "sun", "capacity_mw": 1, "max_count": 1, "max_mw": 2} | PV | cheap | place],
        "storage": [{key: value for key, value in BATTERY.items() if key != "node"} | {"area": "a"}],
        "ties": [
            {"name": "line", "from": "a", "to": "b", "capacity_mw": 0.5, "max_count": 1, "max_mw": 1} | PRICES | TIMES
        ],
        "retire": ["u"],
    }
    limits = {"lole_h": 30, "eens_mwh": 90, "lold_d": 2, "neens_ppm": 9e5}
    standard = limits | {"confidence": 0.9, "area": ["a"], "areas": [{"name": "b"} | limits]}
    adequacy = {name: study for name, study, _ in _adequacy()}
    study = adequacy["areas"] | {"study": "expansion", "candidates": candidates, "economics": ECONOMICS}
    study |= {
        "objectives": {"reliability": standard, "max_co2_kg": 9e7, "min_renewable_share": 0.01, "reserve_margin": 0.1}
    }
    study |= {"weather": WEATHER, "solver": {"gap": 0.05, "years": 32, "final_years": 100, "start": "stationary"}}
    known = {"capacity_mw": 0.5, "max_count": 1, "area": "a", "profile": {"values": SHARES}} | odds
    others = {f"candidates.{table}.known": known | {"name": f"known {table}"} for table in ("units", "wind", "pv")}
    others |= {"candidates.storage.tied": {"area": "b", "max_mwh": 1, "charging_period_h": 2} | odds}
    others |= {"candidates.wind.curve": {"capacity_mw": 0.5, "max_count": 1, "power_curve": POINTS} | place}
    node = study | {"system": SYSTEM, "candidates": {"retire": ["oil"]}, "objectives": {}}
    yield "areas", study, {}
    yield "+others", study, others | {"periods": {"2030": {}}, "economics": NOMINAL}
    yield "+network", study, AS_A_NETWORK | {"candidates.ties": None}
    yield "+node", node, UNFOLLOWED
    chilled = {"capacity_mw": 1, "max_count": 1, "capital_per_mw": 1} | CURVES | TIMES
    yield "+dependent", node, DEPENDENT | {"candidates.units.chilled": chilled}
    yield "+files", node, ON_FILES
    yield "+tariff", node, ON_A_TARIFF
    yield "+parameters", node, ON_PARAMETERS | WITHOUT_STORES | {"solver": {"years": 1}, "system.units.gas": None}


def _weather():
    study = {"study": "weather", "weather": PARAMETERS, "solver": {"years": 2, "written_years": 1}}
    record = {"name": "real", "file": "pvlib:703165TY.csv", "shear_exponent": 0.2, "wind_scale": 1.1, "latitude": 55}
    yield "parameters", study, {"turbine": CURVE | {"losses": 0.1, "capacity_mw": 1, "fade_per_year": 0.01}}
    yield "+curve", study, {"turbine": {"capacity_mw": 0.5, "power_curve": POINTS}}
    idle = {key: value for key, value in IDLE_SITE.items() if key not in ("name", "file")}
    yield "+idle", study, {"weather.sites.hill": idle | {"longitude": 3}}
    yield "+record", study | {"weather": WEATHER | {"model": "bootstrap", "sites": [record]}}, {}


STUDIES = {
    "adequacy": _adequacy,
    "expansion": _expansion,
    "weather": _weather,
    "penetration": _penetration,
    "wind-siting": _wind_siting,
    "hybrid-sizing": _hybrid_sizing,
    "storage-sizing": _storage_sizing,
    "microgrid": _microgrid,
    "distribution": _distribution,
}
"""By kind: the name of each variant, a study and its overrides. One named `+...` adds to the method before it."""
