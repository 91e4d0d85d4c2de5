"""The verdict on a ramp, for both of Blöchl's papers."""

from __future__ import annotations

from .. import TrendResults
from ._dense import Design, Ramp, search
from ._report import SEARCH_ERROR, Figure, agrees, half_digit

# Half the last digit of the most precise total loss that Blöchl prints.
LOSS_DIGIT = half_digit("1.16872")

NOTE = (
    "Each of our ramps must be the minimum that an independent search finds over every length and the slope, "
    f"whatever is printed. The slopes may differ by {SEARCH_ERROR:.1%}, which moves the total loss by less "
    "than 1e-7."
)
FLAT = f"The loss is flat at its minimum: the printed pair's total is within {LOSS_DIGIT:.0e} of the least."
NOT_MINIMAL = "The printed length is not the minimiser, though the printed slope is the best for that length."


def ramp_figures(
    labels: tuple[str, str], printed: tuple[int, str], fit: TrendResults, design: Design
) -> tuple[Figure, Figure]:
    """The length and the slope. The dense search alone decides whether a miss has a reason."""
    length, slope = printed
    found = search(design, Ramp(length, float(slope)))
    minimal = fit.ramp_length == found.best.length and agrees(fit.ramp_slope, found.best.slope)
    reason = ""
    if found.printed - found.least_at_printed_length <= LOSS_DIGIT:
        reason = FLAT if found.best.length == length else NOT_MINIMAL
    evidence = (
        f"total loss {found.printed:.7f} as printed, and {found.least:.7f} at the minimum, "
        f"({found.best.length}, {found.best.slope:.5g})"
    )
    return (
        Figure(labels[0], str(length), fit.ramp_length, 0, reason, confirmed=minimal),
        Figure(labels[1], slope, fit.ramp_slope, None, reason, evidence, confirmed=minimal),
    )
