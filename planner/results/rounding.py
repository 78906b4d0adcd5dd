"""Numbers as people read them."""

import math


def rounded(value: float, error: float | None = None, digits: int = 6) -> str:
    """So many significant digits, or as many as two of the error justify."""
    if not math.isfinite(value) or value == 0:
        return f"{value:g}"
    places = digits - 1 - math.floor(math.log10(abs(value)))
    if 0.99 < value < 1 and digits > 2:
        places = max(places, 2 - math.floor(math.log10(1 - value)))  # an availability is read by its distance from 1
    if error:
        places = min(places, 1 - math.floor(math.log10(error)))
    if places > 9:
        return f"{value:.3g}" if abs(value) < 0.5 else f"{value:.10g}"
    text = f"{value:,.{max(places, 0)}f}"
    return text if error or "." not in text else text.rstrip("0").rstrip(".")
