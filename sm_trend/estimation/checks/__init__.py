"""Private. The warnings about a fit."""

LONGEST_FIXED = 1e8  # A larger number is shorter with an exponent.


def figure(value: float, digits: int = 5) -> str:
    """Write a number with at least `digits` significant digits, in fixed notation while that is short."""
    is_whole = 10 ** (digits - 1) <= abs(value) < LONGEST_FIXED
    return f"{value:.0f}" if is_whole else f"{value:.{digits}g}"
