"""Private. Formulas by patsy, and the regressors of future periods."""
