"""The reliability that a design must reach."""

from planner.config.model import Model, NonNegative


class Reliability(Model):
    """Limits on the risk of a design."""

    lole_h: NonNegative | None = None
    """Most hours of shortfall a year."""
    eens_mwh: NonNegative | None = None
    """Most energy not served a year."""


def excess(value: float, limit: float | None) -> float:
    """How far a value is above its limit, as a share of the limit; 0 within it."""
    return 0.0 if limit is None else max(value - limit, 0.0) / (limit or 1.0)
