"""Private. One model, or one filter, for many series."""
