"""What all plots share: their style, and how they become files."""

import io
import logging
import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

from planner.results.report.view import View

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Okabe and Ito's colours, which the colour-blind can tell apart.
BLUE, ORANGE, GREEN, RED, SKY, PINK, YELLOW, GREY = COLOURS = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#56B4E9",
    "#CC79A7",
    "#F0E442",
    "#777777",
)
_STYLE: Any = {
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": f"cycler(color={list(COLOURS)})",
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-4, 6),
    "legend.frameon": False,
    "text.parse_math": False,
    "pdf.fonttype": 42,
    "svg.hashsalt": "planner",
}
_WIDTH_IN = 7.0

Draw = Callable[["Figure", View], str | None]
"""Draws a plot and returns its caption, or None if it has nothing to show."""


class Plot(NamedTuple):
    name: str
    needs: tuple[str, ...]
    height_in: float
    draw: Draw


class Drawn(NamedTuple):
    name: str
    caption: str
    files: dict[str, bytes]
    """By suffix."""


def plot(*needs: str, height_in: float = 3.0) -> Callable[[Draw], Plot]:
    """Make a drawing function a plot, which is drawn only if the case has these tables."""
    return lambda draw: Plot(draw.__name__, needs, height_in, draw)


def short(name: object, most: int = 28) -> str:
    text = " ".join(str(name).split()).lstrip("_")
    return text if len(text) <= most else f"{text[: most // 2 - 1]}…{text[-most // 2 :]}"


def money(largest: float) -> tuple[float, str]:
    """A divisor for an axis, and its word."""
    return next(
        ((size, word) for size, word in ((1e6, "millions"), (1e3, "thousands")) if abs(largest) >= 2 * size),
        (1.0, "currency"),
    )


def legend(figure: "Figure", axes: Any) -> None:
    """Above the axes, where it hides nothing."""
    handles, labels = axes.get_legend_handles_labels()
    if handles:
        figure.legend(
            handles,
            labels,
            loc="outside upper center",
            ncols=min(len(labels), max(70 // (max(map(len, labels)) + 4), 1)),
        )


def draw_all(plots: Iterable[Plot], view: View) -> Iterator[Drawn]:
    # Without a home folder, importing matplotlib says at length that it will use a temporary one.
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    import matplotlib as mpl
    from matplotlib.figure import Figure

    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        for name, needs, height, draw in plots:
            figure = Figure(figsize=(_WIDTH_IN, height), layout="constrained")
            if all(table in view.tables for table in needs) and (caption := draw(figure, view)):
                files = {}
                for suffix, stamp in (("svg", "Date"), ("pdf", "CreationDate")):
                    figure.savefig(buffer := io.BytesIO(), format=suffix, metadata={stamp: None})
                    files[suffix] = buffer.getvalue()
                yield Drawn(name, caption, files)
