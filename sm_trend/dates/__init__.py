"""Private. From labels to periods: parsing, calendars and future dates."""
