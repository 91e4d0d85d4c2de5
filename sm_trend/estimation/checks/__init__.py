"""Private. The warnings about a fit."""

LONGEST_FIXED = 1e8  # A larger number is shorter with an exponent.
