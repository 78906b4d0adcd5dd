"""Bills from NREL's Utilityrate5, given the same rate as matrices."""

import numpy as np

_UNITS = {"kWh": 0, "kWh/kW": 1, "kWh daily": 2}
_NO_END = 1e38


def _from_one(schedule):
    return (np.array(schedule) + 1).tolist()


def sam_bills(rate, load_kw, generation_kw):
    """By month, in a year that follows one like it."""
    from PySAM import Utilityrate5

    model = Utilityrate5.new()
    model.Lifetime.assign({"analysis_period": 1, "inflation_rate": 0, "system_use_lifetime_output": 0})
    model.SystemOutput.assign({"gen": list(generation_kw), "degradation": [0]})
    model.Load.assign({"load": list(load_kw), "load_escalation": [0]})
    energy = [
        [
            period + 1,
            place + 1,
            tier.get("max", _NO_END),
            _UNITS[tier["unit"]],
            tier["rate"] + tier["adj"],
            tier["sell"],
        ]
        for period, own in enumerate(rate["energyratestructure"])
        for place, tier in enumerate(own)
    ]
    seasons, everywhere = rate.get("flatdemandstructure", [[{"rate": 0}]]), [[0] * 24] * 12
    flat = [
        [month, place + 1, tier.get("max", _NO_END), tier["rate"]]
        for month, season in enumerate(rate.get("flatdemandmonths", [0] * 12))
        for place, tier in enumerate(seasons[season])
    ]
    by_period = [
        [period + 1, place + 1, tier.get("max", _NO_END), tier["rate"]]
        for period, own in enumerate(rate.get("demandratestructure", [[{"rate": 0}]]))
        for place, tier in enumerate(own)
    ]
    is_yearly = rate.get("minchargeunits") == "$/year"
    steps_an_hour = len(load_kw) // 8760
    months = np.repeat(np.arange(12), np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]) * 24 * steps_an_hour)
    net_kw = np.maximum(load_kw - generation_kw, 0)
    model.ElectricityRates.assign(
        {
            "en_electricity_rates": 1,
            "rate_escalation": [0],
            "ur_metering_option": 0 if rate["dgrules"] == "Net Metering" else 2,
            "ur_nm_yearend_sell_rate": rate["energyratestructure"][0][0]["sell"],
            "ur_nm_credit_month": 11,
            "ur_nm_credit_rollover": 0,
            "ur_monthly_fixed_charge": rate.get("fixedchargefirstmeter", 0),
            "ur_monthly_min_charge": 0 if is_yearly else rate.get("mincharge", 0),
            "ur_annual_min_charge": rate.get("mincharge", 0) if is_yearly else 0,
            "ur_ec_tou_mat": energy,
            "ur_ec_sched_weekday": _from_one(rate["energyweekdayschedule"]),
            "ur_ec_sched_weekend": _from_one(rate["energyweekendschedule"]),
            "ur_dc_enable": 1,
            "ur_dc_flat_mat": flat,
            "ur_dc_tou_mat": by_period,
            "ur_dc_sched_weekday": _from_one(rate.get("demandweekdayschedule", everywhere)),
            "ur_dc_sched_weekend": _from_one(rate.get("demandweekendschedule", everywhere)),
            "ur_enable_billing_demand": int("lookbackpercent" in rate),
            "ur_billing_demand_minimum": 0,
            "ur_billing_demand_lookback_period": rate.get("lookbackrange", 0),
            "ur_billing_demand_lookback_percentages": [[100 * rate.get("lookbackpercent", 0), 1]] * 12,
            "ur_dc_billing_demand_periods": [[period, 1] for period in sorted({row[0] for row in by_period})],
            "ur_yearzero_usage_peaks": [net_kw[months == month].max() for month in range(12)],
            "ur_en_ts_sell_rate": 0,
            "ur_en_ts_buy_rate": 0,
            "ur_sell_eq_buy": 0,
        }
    )
    model.execute()
    return np.array(model.Outputs.year1_monthly_utility_bill_w_sys)
