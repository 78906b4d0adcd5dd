"""What the rows of summary.csv measure."""

from collections.abc import Mapping
from typing import NamedTuple


class Metric(NamedTuple):
    unit: str
    meaning: str
    label: str = ""
    """For an axis, where the metric's own name would read badly."""


Metrics = Mapping[str, Metric]
"""The vocabulary of one kind of study, by name."""
