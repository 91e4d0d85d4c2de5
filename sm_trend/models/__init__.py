"""Private. Thin statsmodels classes, one a file."""
