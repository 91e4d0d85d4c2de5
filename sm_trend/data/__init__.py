"""Private. From the caller's objects to float arrays on a regular calendar, and back.

What the rest of the package asks for:

sample       a model's series with its regressors and weights
columns      the one or many series of a filter function
indicators   other series on the calendar of endog, which may come more often
outlook      the caller's own forecasts
appending    a sample followed by new rows
formulas/    endog and the regressors, from a formula and a frame

What those are built on:

tables       any container to a float matrix with its labels
numbers      a column of any type to floats
frames       which columns of a frame hold the time
spacing      which faults in the labels are errors, and which only earn a warning
dates/       labels to the periods of a calendar

A *row* is a position in the caller's data, and a *period* is a position on the calendar. A parameter
called `argument` or `name` is what messages call the data. Types go by numpy's `dtype.kind`: "iu" are whole
numbers, "f" floats, "b" booleans, "M" dates, "m" durations, and "O" text or other objects.
"""
