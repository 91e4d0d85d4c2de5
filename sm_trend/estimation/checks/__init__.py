"""Private. The warnings about a fit."""


def figure(value: float, digits: int = 5) -> str:
    """A number with at least `digits` significant digits, in fixed notation while that is short."""
    return f"{value:.0f}" if 10 ** (digits - 1) <= abs(value) < 1e8 else f"{value:.{digits}g}"
