"""The reliability that a design must reach."""

from typing import Literal

from planner.config.model import Model, NonNegative


class Reliability(Model):
    """Limits on the risk of a design."""

    lole_h: NonNegative | None = None
    """Most hours of shortfall a year."""
    eens_mwh: NonNegative | None = None
    """Most energy not served a year."""

    @property
    def limits(self) -> dict[Literal["lole", "eens"], float]:
        """Those that are set, by metric."""
        given: dict[Literal["lole", "eens"], float | None] = {"lole": self.lole_h, "eens": self.eens_mwh}
        return {metric: limit for metric, limit in given.items() if limit is not None}


def excess(value: float, limit: float | None) -> float:
    """How far a value is above its limit, as a share of the limit; 0 within it."""
    return 0.0 if limit is None else max(value - limit, 0.0) / (limit or 1.0)
