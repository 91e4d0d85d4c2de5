"""Private. pandas, dates and formulas to arrays on a regular time grid, and back."""
