"""What a kind of study puts into the frame of the report."""

from collections.abc import Callable
from dataclasses import dataclass

from planner.results.report.drawing import Plot
from planner.results.report.view import View


@dataclass(frozen=True)
class Contents:
    answer: Callable[[View], str]
    """The answer in a sentence or two."""
    compared: tuple[str, ...] = ()
    """The metrics by which cases are compared, the most telling first."""
    plots: tuple[Plot, ...] = ()
    main_case: str | None = None
    """Of the variants that the study makes of a case, the one to show in detail."""
