"""Private. From the labels of rows to the periods of a calendar.

Labels are either read correctly or reported. They pass through these modules in turn:

spellings   one label, or the name of a column, to what it may mean
text        a column of text, or a year and its period in two columns, to dates
parsing     labels of any type to dates, in every *reading* that they allow
frequency   one reading to a `Placement`: a calendar, and each row's period in it
placement   any labels to a `Placement`, by a choice among the readings, or as counts or plain rows
timeline    a `Placement` to a model's periods, and the keys that name them
keys        the dates of any argument, or a mask, to the periods that they name
future      the labels of later rows to the periods after the sample

Three more serve them all:

calendars   the kinds of calendar, which label periods and find dates
fiscal      the warnings for fiscal years that meet the calendar year
problems    the errors, and their remedies
"""
