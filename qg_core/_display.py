"""How results put their numbers into words and tables."""

import html
import math
from collections.abc import Iterable
from fractions import Fraction


def percent(share: float | Fraction, scale: float | Fraction = 1) -> str:
    """Write a share with three digits, or enough to show ``scale`` and its gap to 100 %."""
    finest = min(scale, 1 - share)
    digits = 3
    if share > 0 and finest > 0:
        digits = min(15, max(3, 1 + math.ceil(math.log10(share / finest))))
    return f"{float(100 * share):.{digits}g} %"


def rate_range(low: float | Fraction, high: float | Fraction) -> str:
    """Describe a range of false alarm rates."""
    if low <= 0:
        return f"at most {percent(high)}"
    return f"between {percent(low, high - low)} and {percent(high, high - low)}"


def with_warnings(sentence: str, warnings: Iterable[str]) -> str:
    """Follow a sentence with one line for each warning."""
    return "\n".join([sentence, *(f"Warning: {warning}" for warning in warnings)])


def table(rows: dict[str, object], warnings: Iterable[str]) -> str:
    """Lay out labelled values, then warnings, as HTML."""
    cells = "".join(
        f'<tr><th style="text-align:left">{html.escape(label)}</th>'
        f'<td style="text-align:left">{html.escape(str(value))}</td></tr>'
        for label, value in [*rows.items(), *(("Warning", warning) for warning in warnings)]
    )
    return f"<table>{cells}</table>"
