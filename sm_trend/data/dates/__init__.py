"""Private. From labels to periods.

Labels are either read correctly or reported. They pass through these modules in turn:

words, spellings   the tables: what a word means, and how one label may be written
text, levels       a column of text, or a year and its period in two columns, to dates
parsing            labels of any type to dates, in every reading that they allow
frequency          dates to one of the `calendars`, with `units` and `clocks`
undated            counts of periods, durations, and warnings about all other labels
placement          any labels to a calendar, and each row's period in it
timeline, future   a model's periods, the keys that name them, and the rows that follow them

`problems` has the errors and their remedies, `certainty` says when a warning must do instead, and `fiscal`
warns where fiscal years meet the calendar.
"""
