"""Private. Formulas, evaluated by patsy in time order and without dropping a row.

formula     `read_formula`, and the `Formula` that a model keeps to build its regressors again
variables   the columns and the caller's variables that a formula uses, sorted by time
design      the calls to patsy, which turn terms and columns into a matrix
new_rows    the regressors of forecasts, of appended rows and of another sample
"""
