"""The metrics of summary.csv."""

from planner.results.metrics import Metric

METRICS = {
    "mean_wind_speed": Metric("m/s", "Of a site's synthetic years, at the height of its record"),
    "mean_irradiance": Metric("W/m2", "Of a site's synthetic years"),
    "wind_capacity_factor": Metric("1", "Mean output of the study's turbine at a site, as a share of its capacity"),
    "mean_error": Metric("1", "Largest relative difference of a site's synthetic mean from its record"),
    "monthly_mean_error": Metric("1", "The same for monthly means"),
    "standard_deviation_error": Metric("1", "The same for standard deviations"),
    "autocorrelation_error": Metric("1", "Largest difference in an autocorrelation up to 24 h"),
    "correlation_error": Metric("1", "Largest difference in a correlation between two sites"),
    "anomaly_correlation_error": Metric("1", "The same for their departures from the mean of the month and hour"),
    "worst_shortfall_error": Metric("1", "Largest difference in a year's worst shortfall over 1, 3 or 7 days"),
}
